package mr

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"kerf/mr/internal/scratch"
)

// A testCluster is a cluster whose workers a test starts and harms.
type testCluster struct {
	goroutineWorkers
	*Cluster
	ctx     context.Context
	spec    launchSpec
	workers []*testWorker
}

// A testWorker is a worker that can be silenced, as if its machine had died.
type testWorker struct {
	*pipe
	dumb atomic.Bool
}

func (a *testWorker) Send(message []byte) {
	if !a.dumb.Load() {
		a.pipe.Send(message)
	}
}

// driverEnd is the driver's end of a testWorker's link.
type driverEnd struct {
	*pipe
	of *testWorker
}

func (a driverEnd) Silence() time.Duration {
	if a.of.dumb.Load() {
		return time.Hour
	}
	return 0
}

// newTestCluster returns a cluster in which only the first few ranks are taken at the start.
func newTestCluster(present int) *testCluster {
	tr := &testCluster{Cluster: InProcess()}
	tr.tuning.arrivalGap, tr.tuning.lag, tr.tuning.reportEvery = 50*time.Millisecond, 40*time.Millisecond, 0
	tr.launch = func(ctx context.Context, spec launchSpec) (application, error) {
		tr.ctx, tr.spec = ctx, spec
		for rank := range present {
			tr.enter(rank)
		}
		return tr, nil
	}
	return tr
}

func (tr *testCluster) enter(rank int) {
	near, far := newPipe()
	a, name := &testWorker{pipe: far}, fmt.Sprint("worker-", len(tr.workers))
	tr.workers = append(tr.workers, a)
	tr.Go(func() {
		w := &worker{link: a, dir: scratch.Join(tr.spec.dir.Location(), name), rank: rank, cores: 1, tuning: tr.tuning}
		if sendEvent(tr.ctx, tr.spec.events, arrival{rank, name, driverEnd{near, a}}) {
			_ = w.serve(tr.ctx)
		}
	})
}

// once returns a hook that does harm the first time that a task runs.
func once(t *testing.T, index int, harm func(*Task)) hookName {
	var done atomic.Bool
	return newHook(t, func(t *Task) error {
		if t.Index == index && !done.Swap(true) {
			harm(t)
		}
		return nil
	})
}

func TestTheOthersTakeOverAWorkersTasks(t *testing.T) {
	harms := map[string]func(tr *testCluster, t *Task){
		"killed":   func(tr *testCluster, _ *Task) { tr.workers[1].Close() },
		"silent":   func(tr *testCluster, _ *Task) { tr.workers[1].dumb.Store(true) },
		"stuck":    func(_ *testCluster, t *Task) { <-t.Context().Done() },
		"replaced": func(tr *testCluster, t *Task) { tr.enter(1); <-t.Context().Done() },
	}
	for name, harm := range harms {
		for _, stage := range []string{"map", "reduce"} {
			t.Run(name+" in the "+stage, func(t *testing.T) {
				t.Parallel()
				tr := newTestCluster(3)
				rt := start(t, Options{Workers: 3, Cluster: tr.Cluster})
				hook := map[string]hookName{stage: once(t, 4, func(t *Task) { harm(tr, t) })}
				data := NewDataset[numbers](rt, 9)
				run(t, rt, scatter, 9, scatterParams{data, 500, hook["map"]})
				wantGathered(t, rt, gatherParams{From: data}, 9, 500)
				wantGathered(t, rt, gatherParams{data, true, hook["reduce"]}, 9, 500)
				if rt.ClusterStats().Reissued == 0 || rt.Counters()["scattered"] != 9 {
					t.Errorf("stats are %+v, counters %v", rt.ClusterStats(), rt.Counters())
				}
			})
		}
	}
}

func TestALateWorkerCatchesUp(t *testing.T) {
	tr := newTestCluster(1)
	rt := start(t, Options{Workers: 2, Cluster: tr.Cluster})
	values, data := make([]int32, 1000), NewDataset[numbers](rt, 4)
	side := ColumnOf(rt, values)
	run(t, rt, scatter, 2, scatterParams{To: data, Length: 2000})
	for round := 0; rt.ClusterStats().WorkerTasks["worker-1"] < 4; round++ {
		if values[round%1000]++; round == 3 {
			tr.enter(1)
		}
		if got := run(t, rt, weighSide, 2, sideParams(side, "")); got[0] != weigh(values) || got[1] != got[0] {
			t.Fatalf("round %d: got %v", round, got)
		}
		wantGathered(t, rt, gatherParams{From: data}, 2, 2000)
	}
}

func TestATaskThatFailsOnOneWorkerGoesToAnother(t *testing.T) {
	var broken atomic.Pointer[store]
	hook := newHook(t, func(t *Task) error {
		if broken.CompareAndSwap(nil, t.store); broken.Load() == t.store {
			return errors.New("a bad disk")
		}
		return nil
	})
	rt := start(t, Options{Workers: 2, Cluster: InProcess()})
	run(t, rt, weighSide, 6, sideParams(Column[int32]{}, hook))
	if tasks := rt.ClusterStats().WorkerTasks; len(tasks) != 1 {
		t.Errorf("tasks ran on %v", tasks)
	}
}

func TestARunWithoutWorkersStopsAndSaysWhy(t *testing.T) {
	for present, want := range []string{"no worker came within 20ms (see --wait): the workers are goroutines", "the queue was closed"} {
		tr := newTestCluster(present)
		if present == 0 {
			tr.tuning.wait = 20 * time.Millisecond
		}
		rt := start(t, Options{Workers: 1, Cluster: tr.Cluster})
		hook := once(t, 0, func(*Task) {
			sendEvent(tr.ctx, tr.spec.events, departure{errors.New(want)})
			tr.workers[0].Close()
		})
		if _, err := weighSide.Run(rt, 2, sideParams(Column[int32]{}, hook)); err == nil || err.Error() != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestAWorkerWritesOneFileARoundAndKeepsItsShare(t *testing.T) {
	cluster := InProcess()
	cluster.tuning.reportEvery = time.Hour
	rt := start(t, Options{Workers: 1, Cluster: cluster})
	data := NewDataset[numbers](rt, 4)
	run(t, rt, scatter, 8, scatterParams{To: data, Length: 2000})
	files := spillFiles(rt)
	if len(files) != 1 || rt.Stats()["test/scatter"].Remote.Files != 1 {
		t.Fatalf("wrote %v", files)
	}
	rt.store.scratch.Discard(files[0][strings.LastIndex(files[0], "/"):])
	rt.store.scratch.Settle()
	wantGathered(t, rt, gatherParams{From: data}, 8, 2000)
}

type fileParams struct{ File string }

func (p fileParams) Locations() []string { return []string{p.File} }

var useFile = Register("test/file", func(*Task, fileParams) (bool, error) { return true, nil })

func TestSmallRoundsAndLocalFilesStayInTheDriver(t *testing.T) {
	cluster := InProcess()
	cluster.everyRound, cluster.tuning.smallWork = false, time.Hour // a busy machine must not decide
	cluster.tuning.smallBytes = mebi
	rt := start(t, Options{Workers: 2, Cluster: cluster})
	run(t, rt, useFile, 2, fileParams{"/data/edges"})
	if rt.engine.(*clusterEngine).pool != nil {
		t.Error("workers were started for a local file")
	}
	large, small := fill(t, rt, 2*mebi), fill(t, rt, mebi/4)
	for _, data := range []Dataset[numbers]{small, large, small, large, small} {
		run(t, rt, touch, 2, data)
		run(t, rt, ignore, 2, data)
	}
	if stats := rt.Stats()["test/ignore"]; stats.Remote.Rounds != 1 {
		t.Errorf("%d rounds that read nothing went to the workers, want the first", stats.Remote.Rounds)
	}
	if stats := rt.Stats()["test/touch"]; stats.Remote.Rounds != 3 {
		t.Errorf("%d rounds went to the workers, want the first and the large ones", stats.Remote.Rounds)
	}
}

var ignore = Register("test/ignore", func(*Task, Dataset[numbers]) (bool, error) { return true, nil })

var touch = Register("test/touch", func(t *Task, data Dataset[numbers]) (bool, error) {
	return true, data.Each(t, t.Index, func(*numbers) error { return nil })
})

var returnFunc = Register("test/func", func(*Task, int) (func(), error) { return func() {}, nil })

func TestWhatCannotTravelIsAnError(t *testing.T) {
	_, err := returnFunc.Run(start(t, Options{Workers: 1, Cluster: InProcess()}), 1, 0)
	if err == nil || !strings.Contains(err.Error(), "test/func, task 0: internal error: *func() cannot travel") {
		t.Errorf("got %v", err)
	}
}

func TestAWorkerOfAnotherBuildRefuses(t *testing.T) {
	driver, far := newPipe()
	w := &worker{link: far, dir: scratch.Join(t.TempDir(), "w"), cores: 1}
	go func() { _ = w.serve(t.Context()) }()
	for _, message := range []any{handshake{Workers: 1, Build: "another"}, request{Stage: "test/touch", Tasks: 1, Indexes: []int{0}}} {
		data, _ := encode(message)
		driver.Send(data)
	}
	var answer report
	data, _ := driver.Receive(t.Context())
	if err := decode(data, &answer); err != nil || !answer.Failure.Lasting || !strings.Contains(answer.Failure.Message, "--worker-binary") {
		t.Errorf("got %+v, %v", answer.Failure, err)
	}
}
