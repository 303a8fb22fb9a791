// Package mr is a typed MapReduce runtime. It knows no graphs.
//
// A [Stage] is a registered function that runs once for each task, as a pure function of its
// parameters. Parameters are plain data and may hold handles that name inputs and outputs: a
// [Dataset] of column batches, into any partition of which a task may emit, and a [Side] array that
// the driver changes between stages. A [Job] joins two stages as map, combine, shuffle and reduce.
//
// What a stage computes never depends on the workers, the memory or the engine.
package mr

import (
	"context"
	"maps"
	"runtime"
	"time"
)

// Options configure a [Runtime]. The zero value runs on every core, with no bound on memory.
type Options struct {
	// Workers is the most tasks that run at once.
	Workers int
	// Memory bounds the process in bytes. Datasets that do not fit go to Scratch.
	Memory int64
	// Scratch is the local or HDFS directory under which the run keeps its files.
	// It defaults to the system's temporary directory.
	Scratch string
	// Progress, if set, is called as each task ends, never concurrently.
	Progress func(stage string, done, total int)
}

// StageStats adds up every run of one stage.
type StageStats struct {
	Rounds, Tasks int
	Elapsed       time.Duration
}

// A Runtime is the driver's side of one run. Its methods are for one goroutine.
type Runtime struct {
	ctx      context.Context
	options  Options
	engine   engine
	store    *store
	counters map[string]int64
	stats    map[string]StageStats
}

// New starts a runtime whose stages stop when ctx ends. The caller must close it.
func New(ctx context.Context, options Options) (*Runtime, error) {
	if options.Workers <= 0 {
		options.Workers = runtime.GOMAXPROCS(0)
	}
	data := newStore(dataBudget(options.Memory), newScratch(options.Scratch))
	return &Runtime{
		ctx:      ctx,
		options:  options,
		engine:   &localEngine{store: data, slots: taskSlots(options.Workers, options.Memory)},
		store:    data,
		counters: map[string]int64{},
		stats:    map[string]StageStats{},
	}, nil
}

// Close removes the run's scratch files.
func (rt *Runtime) Close() error { return rt.store.scratch.remove() }

// Context returns the context that the runtime was started with.
func (rt *Runtime) Context() context.Context { return rt.ctx }

// Memory returns the bound on the process in bytes, or 0 if there is none.
// It may decide a refusal, but never a result.
func (rt *Runtime) Memory() int64 { return rt.options.Memory }

// Reserve sets bytes of the budget aside for the driver's own arrays until release is called.
func (rt *Runtime) Reserve(bytes int64) (release func()) {
	return rt.releaser(rt.store.hold(nil, bytes))
}

func (rt *Runtime) releaser(id uint64) func() { return func() { rt.store.drop(id) } }

// ScratchFile returns a new location that every task can reach and that Close removes.
func (rt *Runtime) ScratchFile(name string) (string, error) { return rt.store.scratch.location(name) }

// Counters returns the sums of what tasks have counted. A task that ran twice counts once.
func (rt *Runtime) Counters() map[string]int64 { return maps.Clone(rt.counters) }

// Stats returns the figures of each stage that has run, by name.
func (rt *Runtime) Stats() map[string]StageStats { return maps.Clone(rt.stats) }

// A Scope is where handles are read: a [*Task], or the [*Runtime] between stages.
type Scope interface{ data() *store }

func (rt *Runtime) data() *store { return rt.store }
