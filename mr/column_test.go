package mr

import (
	"errors"
	"slices"
	"sync/atomic"
	"testing"
)

type stepParams struct {
	Of    Column[int32]
	Round int32
	Whole bool
	Hook  hookName
}

// stepColumn has each task change some values of its own share, from their old ones. All of them
// also set the last value, of which the last task's must stay.
var stepColumn = Register("test/step", func(t *Task, p stepParams) (int64, error) {
	length := p.Of.Len(t)
	from, to := t.Share(length)
	own := p.Of.Range(t, from, to)
	if p.Round == 0 {
		p.Of.Fill(t, from, slices.Repeat([]int32{7}, to-from))
	} else {
		var indices, values []int32
		for i := range own {
			if at := int32(from + i); at%(100*p.Round) == 0 {
				indices, values = append(indices, at), append(values, own[i]*3+p.Round)
			}
		}
		p.Of.Set(t, indices, values)
	}
	p.Of.Set(t, []int32{int32(length - 1)}, []int32{int32(t.Index)})
	if p.Whole {
		return weigh(p.Of.Values(t)), p.Hook.call(t)
	}
	return 0, p.Hook.call(t)
})

// stepAndCheck runs a round, and does the same to want.
func stepAndCheck(t *testing.T, rt *Runtime, tasks int, p stepParams, want []int32) {
	t.Helper()
	for _, got := range run(t, rt, stepColumn, tasks, p) {
		if p.Whole && got != weigh(want) {
			t.Fatalf("round %d sees other values", p.Round)
		}
	}
	for at := range want {
		if p.Round == 0 {
			want[at] = 7
		} else if int32(at)%(100*p.Round) == 0 {
			want[at] = want[at]*3 + p.Round
		}
	}
	want[len(want)-1] = int32(tasks - 1)
}

func wantColumn(t *testing.T, rt *Runtime, column Column[int32], want []int32) {
	t.Helper()
	if got, err := column.Read(rt); err != nil || !slices.Equal(got, want) {
		t.Errorf("the driver reads other values: %v", err)
	}
}

func TestTasksSeeEachOthersChangesToAColumn(t *testing.T) {
	onEveryEngine(t, func(t *testing.T, options Options) {
		rt := start(t, options)
		want := make([]int32, 150_002)
		column := NewColumn[int32](rt, len(want))
		for round, tasks := range []int{7, 7, 1, 14, 2, 1, 7, 7, 3} {
			stepAndCheck(t, rt, tasks, stepParams{Of: column, Round: int32(round), Whole: round%3 == 2}, want)
			if round == 4 {
				fill(t, rt, mebi/4).Drop(rt) // a round without the column, which may evict it
			}
			if round == 6 {
				wantColumn(t, rt, column, want)
			}
		}
		wantColumn(t, rt, column, want)
		if column.Drop(rt); rt.store.loaded != 0 || rt.store.pinned != 0 || len(spillFiles(rt)) > 0 {
			t.Errorf("dropping left %d and %d bytes, and the files %v", rt.store.loaded, rt.store.pinned, spillFiles(rt))
		}
	})
}

func TestAFailedAttemptChangesNoColumn(t *testing.T) {
	onEveryEngine(t, func(t *testing.T, options Options) {
		rt := start(t, options)
		var failed atomic.Bool
		hook := newHook(t, func(*Task) error {
			if !failed.Swap(true) {
				return errors.New("a bad moment")
			}
			return nil
		})
		want := make([]int32, 1002)
		column := NewColumn[int32](rt, len(want))
		stepAndCheck(t, rt, 4, stepParams{Of: column, Round: 1, Hook: hook}, want)
		wantColumn(t, rt, column, want)
	})
}

func TestTheOthersRebuildALostOwnersRange(t *testing.T) {
	cluster := newTestCluster(3)
	rt := start(t, Options{Workers: 3, Cluster: cluster.Cluster})
	want := make([]int32, 30_002)
	column := NewColumn[int32](rt, len(want))
	kill := once(t, 2, func(*Task) { cluster.workers[1].Close() })
	for round := range int32(6) {
		p := stepParams{Of: column, Round: round}
		if round == 3 {
			p.Hook = kill
		}
		stepAndCheck(t, rt, 6, p, want)
	}
	if wantColumn(t, rt, column, want); rt.ClusterStats().Reissued == 0 {
		t.Error("no task was taken over")
	}
}

func TestAColumnPassesTheDriverBy(t *testing.T) {
	const length, workers = 400_002, 4
	rt := start(t, Options{Workers: workers, Cluster: InProcess()})
	var largest atomic.Int64
	hook := newHook(t, func(t *Task) error {
		t.store.mu.Lock()
		defer t.store.mu.Unlock()
		largest.Store(max(largest.Load(), t.store.pinned))
		return nil
	})
	want, column := make([]int32, length), NewColumn[int32](rt, length)
	stepAndCheck(t, rt, 8, stepParams{Of: column, Hook: hook}, want)
	before := rt.Stats()["test/step"].Remote
	stepAndCheck(t, rt, 8, stepParams{Of: column, Round: 50, Hook: hook}, want)
	after := rt.Stats()["test/step"].Remote
	if moved := after.FileBytes - before.FileBytes; moved > length/20 || after.MessageBytes > length/10 {
		t.Errorf("a few changes cost %d bytes, and the messages %d", moved, after.MessageBytes)
	}
	// A worker that is late may have its tasks taken over, so some hold two shares.
	if rt.store.pinned+rt.store.loaded > 0 || largest.Load() > 4*length*3/workers {
		t.Errorf("the driver holds %d bytes, and a worker %d", rt.store.pinned+rt.store.loaded, largest.Load())
	}
}

func TestAShardKeepsItsWorkerHoweverShardsAreGrouped(t *testing.T) {
	for workers := 1; workers < 12; workers++ {
		rt := start(t, Options{Workers: workers, Cluster: InProcess()})
		for shards := 1; shards < 500; shards += 7 {
			task := Task{Tasks: rt.TasksFor(shards, 1)}
			for task.Index = range task.Tasks {
				for shard, end := task.Share(shards); shard < end; shard++ {
					if rankOf(shard, shards, workers) != rankOf(task.Index, task.Tasks, workers) {
						t.Fatalf("shard %d of %d changes worker among %d", shard, shards, workers)
					}
				}
			}
		}
	}
}
