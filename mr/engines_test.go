package mr

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"
)

// noRoom is a budget under which every batch goes to a file.
const noRoom = 1

// mailboxCluster has workers that reach the driver through the scratch directory, as on YARN.
func mailboxCluster(everyRound bool) *Cluster {
	c := InProcess()
	c.everyRound = everyRound
	c.launch = func(ctx context.Context, spec launchSpec) (application, error) {
		p, err := openTransport(ctx, spec)
		if err != nil {
			return nil, err
		}
		workers := &mailboxLauncher{transport: p}
		for rank := range spec.ranks {
			workers.running.Go(func() {
				w := worker{rank: rank, cores: 2, tuning: c.tuning}
				_ = serveByMailbox(context.Background(), spec.dir.Location(), fmt.Sprint("worker-", rank), w, time.Minute)
			})
		}
		return workers, nil
	}
	return c
}

type mailboxLauncher struct {
	*transport
	running sync.WaitGroup
}

func (f *mailboxLauncher) stop(present bool) error {
	defer f.running.Wait()
	return f.transport.stop(present)
}

var engines = map[string]Options{
	"local":                    {Workers: 1},
	"local, 7 workers":         {Workers: 7},
	"local, no room":           {Workers: 2, Memory: noRoom},
	"wire":                     {Workers: 1, Cluster: InProcess()},
	"wire, 7 workers":          {Workers: 7, Cluster: InProcess()},
	"wire, no room":            {Workers: 3, Cluster: InProcess(), Memory: noRoom},
	"transport":                {Workers: 2, Cluster: mailboxCluster(true)},
	"transport and the driver": {Workers: 2, Cluster: mailboxCluster(false)},
}

func onEveryEngine(t *testing.T, test func(t *testing.T, options Options)) {
	t.Parallel()
	for name, options := range engines {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, options)
		})
	}
}

// start returns a runtime that must leave nothing in its scratch directory.
func start(t *testing.T, options Options) *Runtime { return startWith(t.Context(), t, options) }

func startWith(ctx context.Context, t *testing.T, options Options) *Runtime {
	t.Helper()
	options.Scratch = t.TempDir()
	rt, err := New(ctx, options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := rt.Close(); err != nil {
			t.Error(err)
		}
		if left, _ := os.ReadDir(options.Scratch); len(left) > 0 {
			t.Errorf("%s was left in the scratch directory", left[0].Name())
		}
	})
	return rt
}

func run[P, R any](t *testing.T, rt *Runtime, stage Stage[P, R], tasks int, params P) []R {
	t.Helper()
	results, err := stage.Run(rt, tasks, params)
	if err != nil {
		t.Fatal(err)
	}
	return results
}

// spillFiles lists the run's Arrow files, once those that were discarded are gone.
func spillFiles(rt *Runtime) (files []string) {
	rt.store.scratch.Settle()
	_ = filepath.WalkDir(rt.options.Scratch, func(name string, _ fs.DirEntry, _ error) error {
		if filepath.Ext(name) == ".arrow" {
			files = append(files, name)
		}
		return nil
	})
	return files
}

// hooks let a test reach into its tasks, which a real job must never do.
var hooks sync.Map

type hookName string

func newHook(t *testing.T, hook func(*Task) error) hookName {
	hooks.Store(hookName(t.Name()), hook)
	return hookName(t.Name())
}

func (name hookName) call(t *Task) error {
	if hook, ok := hooks.Load(name); ok {
		return hook.(func(*Task) error)(t)
	}
	return nil
}

type numbers struct{ Values []int64 }

type scatterParams struct {
	To     Dataset[numbers]
	Length int
	Hook   hookName
}

// scatter emits two batches to every partition, and only then calls its hook.
var scatter = Register("test/scatter", func(t *Task, p scatterParams) (int, error) {
	for partition := range p.To.Partitions {
		for second := range 2 {
			if err := p.To.Emit(t, partition, scattered(t.Index, partition, second, p.Length)); err != nil {
				return 0, err
			}
		}
	}
	t.Count("scattered", 1)
	return t.Index, p.Hook.call(t)
})

func scattered(task, partition, second, length int) *numbers {
	batch := &numbers{make([]int64, length)}
	for i := range batch.Values {
		batch.Values[i] = int64(((task*100+partition)*2+second)*length + i)
	}
	return batch
}

type gatherParams struct {
	From  Dataset[numbers]
	Drain bool
	Hook  hookName
}

var gather = Register("test/gather", func(t *Task, p gatherParams) (all []int64, err error) {
	err = p.From.Each(t, t.Index, func(batch *numbers) error {
		all = append(all, batch.Values...)
		return nil
	})
	if p.Drain {
		p.From.Drain(t, t.Index)
	}
	if err != nil {
		return nil, err
	}
	return all, p.Hook.call(t)
})

// gathered is what gather returns after scatter.
func gathered(tasks, partitions, length int) [][]int64 {
	all := make([][]int64, partitions)
	for partition := range all {
		for task := range tasks {
			for second := range 2 {
				all[partition] = append(all[partition], scattered(task, partition, second, length).Values...)
			}
		}
	}
	return all
}

type sumParams struct {
	Sides map[string][]Column[int32] // handles are found wherever they are
	Hook  hookName
}

// weighSide gives each task's view of a side, as a sum in which every position counts differently.
var weighSide = Register("test/weigh", func(t *Task, p sumParams) (int64, error) {
	return weigh(p.Sides["it"][0].Values(t)), p.Hook.call(t)
})

func sideParams(side Column[int32], hook hookName) sumParams {
	return sumParams{map[string][]Column[int32]{"it": {side}}, hook}
}

func weigh(values []int32) (sum int64) {
	for i, value := range values {
		sum += int64(i+1) * int64(value)
	}
	return sum
}
