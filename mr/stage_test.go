package mr

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"maps"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"kerf/internal/fault"
)

func wantGathered(t *testing.T, rt *Runtime, p gatherParams, tasks, length int) {
	t.Helper()
	if got := run(t, rt, gather, p.From.Partitions, p); !reflect.DeepEqual(got, gathered(tasks, p.From.Partitions, length)) {
		t.Error("the partitions do not hold what was emitted, in the order of the tasks")
	}
}

func TestShuffleKeepsTheOrderOfTasks(t *testing.T) {
	onEveryEngine(t, func(t *testing.T, options Options) {
		rt := start(t, options)
		for _, length := range []int{3, 2000, 1} { // in a message, in files, and in the driver
			data := NewDataset[numbers](rt, 4)
			if got := run(t, rt, scatter, 5, scatterParams{To: data, Length: length}); !slices.Equal(got, []int{0, 1, 2, 3, 4}) {
				t.Errorf("results are %v", got)
			}
			wantGathered(t, rt, gatherParams{From: data}, 5, length)
			batches, err := data.All(rt, 3)
			if err != nil || len(batches) != 10 || !reflect.DeepEqual(batches[9], scattered(4, 3, 1, length)) {
				t.Errorf("the driver reads %d batches, %v", len(batches), err)
			}
			wantGathered(t, rt, gatherParams{From: data, Drain: true}, 5, length)
			if left := slices.Concat(run(t, rt, gather, 4, gatherParams{From: data})...); len(left)+len(spillFiles(rt)) > 0 {
				t.Errorf("draining left %d values and the files %v", len(left), spillFiles(rt))
			}
		}
		if got := rt.Counters()["scattered"]; got != 15 {
			t.Errorf("counted %d tasks", got)
		}
	})
}

func TestADatasetGrowsOverRounds(t *testing.T) {
	onEveryEngine(t, func(t *testing.T, options Options) {
		rt := start(t, options)
		data, want := NewDataset[numbers](rt, 2), []int64(nil)
		for _, length := range []int{2, 3000, 2} {
			run(t, rt, scatter, 3, scatterParams{To: data, Length: length})
			want = append(want, gathered(3, 2, length)[1]...)
			if got := run(t, rt, gather, 2, gatherParams{From: data}); !slices.Equal(got[1], want) {
				t.Errorf("got %d values, want %d", len(got[1]), len(want))
			}
		}
		data.Drop(rt)
		if rt.store.loaded != 0 || len(spillFiles(rt)) > 0 {
			t.Errorf("dropping left %d bytes and the files %v", rt.store.loaded, spillFiles(rt))
		}
	})
}

func TestTasksSeeEveryChangeToASide(t *testing.T) {
	onEveryEngine(t, func(t *testing.T, options Options) {
		rt := start(t, options)
		values := make([]int32, 30_001)
		side := ColumnOf(rt, values)
		// Rounds of few tasks leave workers behind, by little or by much.
		for round, tasks := range []int{7, 1, 1, 7, 2, 1, 1, 7, 7, 0, 7} {
			step := []int{1000, 977, 1, len(values) - 1}[round%4]
			for i := 0; i < len(values) && round > 0 && round != 8; i += step {
				values[i] = int32(round*i) - 5
			}
			for _, got := range run(t, rt, weighSide, tasks, sideParams(side, "")) {
				if got != weigh(values) {
					t.Fatalf("round %d sees other values", round)
				}
			}
		}
		for _, empty := range []Column[int32]{{}, ColumnOf[int32](rt, nil)} {
			if got := run(t, rt, weighSide, 1, sideParams(empty, "")); got[0] != 0 {
				t.Errorf("an empty side weighs %d", got[0])
			}
		}
	})
}

var histogram = RegisterJob("test/histogram", Steps[int32, int32, int64, map[int32]int64]{
	Map: func(_ *Task, records int32, out *Emitter[int32, int64]) error {
		for i := range records {
			out.Emit(i%10, int64(i))
		}
		return nil
	},
	Combine: func(a, b int64) int64 { return a + b },
	Reduce: func(t *Task, _ int32, groups iter.Seq2[int32, []int64]) (map[int32]int64, error) {
		sums := map[int32]int64{}
		for key, values := range groups {
			t.Count("values", int64(len(values)))
			for _, value := range values {
				sums[key] += value
			}
		}
		return sums, nil
	},
})

func TestAJobCombinesShufflesAndReduces(t *testing.T) {
	onEveryEngine(t, func(t *testing.T, options Options) {
		rt := start(t, options)
		shares, err := histogram.Run(rt, 4, 3, 1000)
		got, want := map[int32]int64{}, map[int32]int64{}
		for _, share := range shares {
			maps.Copy(got, share)
		}
		for i := range int32(1000) {
			want[i%10] += 4 * int64(i)
		}
		if err != nil || !maps.Equal(got, want) || rt.Counters()["values"] != 4*10 {
			t.Errorf("got %v from %d values, %v", got, rt.Counters()["values"], err)
		}
	})
}

func TestGroupsComeInOrder(t *testing.T) {
	records := []record[int32, int8]{{7, 0, 3}, {-2, 1, 9}, {7, 2, 1}, {7, 3, 2}}
	var got []string
	for key, values := range groupByKey(records) {
		got = append(got, fmt.Sprint(key, values))
	}
	if !slices.Equal(got, []string{"-2 [9]", "7 [3 1 2]"}) {
		t.Errorf("got %q", got)
	}
}

func TestAFailedAttemptLeavesNothing(t *testing.T) {
	onEveryEngine(t, func(t *testing.T, options Options) {
		var attempts atomic.Int32
		flaky := newHook(t, func(t *Task) error {
			if t.Index == 2 && attempts.Add(1) < maxAttempts {
				return errors.New("a hiccup")
			}
			return nil
		})
		rt := start(t, options)
		data := NewDataset[numbers](rt, 2)
		run(t, rt, scatter, 4, scatterParams{data, 1000, flaky})
		wantGathered(t, rt, gatherParams{From: data}, 4, 1000)
		if got := rt.Counters()["scattered"]; got != 4 || attempts.Load() != maxAttempts {
			t.Errorf("counted %d tasks after %d attempts", got, attempts.Load())
		}
	})
}

func TestTheErrorIsTheFirstTasks(t *testing.T) {
	cases := []struct {
		fail func() error
		kind fault.Kind
		want string
	}{
		{func() error { return fault.BadInput("line 3") }, fault.KindBadInput, "line 3"},
		{func() error { return errors.New("no disk") }, fault.KindOther, "test/scatter, task 1: no disk"},
		{func() error { panic("a bug") }, fault.KindOther, "test/scatter, task 1: internal error: a bug"},
	}
	onEveryEngine(t, func(t *testing.T, options Options) {
		rt := start(t, options)
		for _, c := range cases {
			hook := newHook(t, func(t *Task) error {
				if t.Index == 1 {
					time.Sleep(5 * time.Millisecond) // so that later tasks fail sooner
					return c.fail()
				} else if t.Index > 1 {
					return fault.Unbalanced("a later task")
				}
				return nil
			})
			data := NewDataset[numbers](rt, 1)
			_, err := scatter.Run(rt, 6, scatterParams{data, 5000, hook})
			if err == nil || fault.KindOf(err) != c.kind || !strings.HasPrefix(err.Error(), c.want) {
				t.Errorf("got %v, want %s", err, c.want)
			}
			if got := run(t, rt, gather, 1, gatherParams{From: data}); len(got[0]) > 0 || len(rt.Counters()) > 0 {
				t.Errorf("a failed round left %d values and the counters %v", len(got[0]), rt.Counters())
			}
		}
	})
}

func TestCancellingStopsARound(t *testing.T) {
	onEveryEngine(t, func(t *testing.T, options Options) {
		ctx, cancel := context.WithCancelCause(t.Context())
		cause := errors.New("enough")
		var begun atomic.Int32
		hook := newHook(t, func(t *Task) error {
			begun.Add(1)
			cancel(cause)
			<-t.Context().Done()
			return t.Context().Err()
		})
		rt := startWith(ctx, t, options)
		for range 2 {
			if _, err := scatter.Run(rt, 100, scatterParams{NewDataset[numbers](rt, 1), 1, hook}); !errors.Is(err, cause) {
				t.Errorf("got %v", err)
			}
		}
		if begun.Load() > 7 {
			t.Errorf("%d tasks began", begun.Load())
		}
	})
}

func TestProgressAndStatsCountEachTask(t *testing.T) {
	onEveryEngine(t, func(t *testing.T, options Options) {
		var heard []string
		options.Progress = func(stage string, done, total int) { heard = append(heard, fmt.Sprint(stage, " ", done, total)) }
		rt := start(t, options)
		run(t, rt, weighSide, 2, sideParams(Column[int32]{}, ""))
		run(t, rt, weighSide, 1, sideParams(Column[int32]{}, ""))
		if want := []string{"test/weigh 1 2", "test/weigh 2 2", "test/weigh 1 1"}; !slices.Equal(heard, want) {
			t.Errorf("heard %q", heard)
		}
		if stats := rt.Stats()["test/weigh"]; stats.Rounds != 2 || stats.Tasks != 3 {
			t.Errorf("stats are %+v", stats)
		}
	})
}

func BenchmarkEmptyRound(b *testing.B) {
	for _, name := range []string{"local, 7 workers", "wire"} {
		b.Run(name, func(b *testing.B) {
			rt, _ := New(b.Context(), engines[name])
			defer func() { _ = rt.Close() }()
			params := gatherParams{From: NewDataset[numbers](rt, 2)}
			for b.Loop() {
				if _, err := gather.Run(rt, 2, params); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
