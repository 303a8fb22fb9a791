// Package mr is a typed MapReduce runtime. It knows no graphs.
//
// A [Stage] is a registered function that runs once for each task, as a pure function of its
// parameters. Parameters are plain data and may hold handles that name inputs and outputs: a
// [Dataset] of column batches, into any partition of which a task may emit, and a [Column] array that
// tasks read and publish changes to. A [Job] joins two stages as map, combine, shuffle and reduce.
//
// What a stage computes never depends on the workers, the memory or the engine.
package mr

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"runtime"
	"time"

	"kerf/mr/internal/scratch"
)

// Options configure a [Runtime]. The zero value runs on every core, with no bound on memory.
type Options struct {
	// Workers is the most tasks that run at once; on a cluster, the number of workers.
	Workers int
	// Memory bounds each process in bytes. Datasets that do not fit go to Scratch.
	Memory int64
	// Scratch is the local or HDFS directory under which the run keeps its files. It defaults to
	// the system's temporary directory, and on YARN to hdfs:///tmp/kerf-USER.
	Scratch string
	// Cluster, if set, runs tasks in workers that share no memory with the driver.
	Cluster *Cluster
	// Progress, if set, is called as each task ends, never concurrently.
	Progress func(stage string, done, total int)
	// Notice, if set, is told what a user would want to know, such as that a worker was lost.
	Notice func(sentence string)
}

// A Runtime is the driver's side of one run. Its methods are for one goroutine.
type Runtime struct {
	ctx      context.Context
	options  Options
	engine   engine
	store    *store
	counters map[string]int64
	stats    map[string]StageStats

	started     time.Time
	checkpoints []*Checkpoints
	interrupted bool // the last round failed for a reason that may pass
}

// New starts a runtime whose stages stop when ctx ends. The caller must close it.
func New(ctx context.Context, options Options) (*Runtime, error) {
	if options.Workers <= 0 {
		options.Workers = runtime.GOMAXPROCS(0)
	}
	if options.Cluster != nil {
		if err := options.Cluster.prepare(&options); err != nil {
			return nil, err
		}
	}
	rt := &Runtime{
		ctx:      ctx,
		options:  options,
		store:    newStore(dataBudget(options.Memory), scratch.New(options.Scratch)),
		counters: map[string]int64{},
		stats:    map[string]StageStats{},
		started:  time.Now(),
	}
	rt.store.threads = options.Workers
	if options.Cluster != nil {
		rt.engine = newClusterEngine(rt)
	} else {
		rt.engine = &localEngine{store: rt.store, slots: taskSlots(options.Workers, options.Memory)}
	}
	return rt, nil
}

// Close ends the workers and removes the run's scratch files. Only a run whose last stage failed,
// other than by cancellation or bad input, leaves its [Checkpoints].
func (rt *Runtime) Close() error {
	err := rt.engine.close()
	rt.store.log.Close()
	resumable := rt.interrupted && rt.ctx.Err() == nil
	if !resumable {
		for _, overtaken := range rt.checkpoints {
			overtaken.clear()
		}
	}
	rt.checkpoints = nil
	return errors.Join(err, rt.store.scratch.Close(resumable))
}

func (rt *Runtime) notice(format string, args ...any) {
	if rt.options.Notice != nil {
		rt.options.Notice(fmt.Sprintf(format, args...))
	}
}

// Context returns the context that the runtime was started with.
func (rt *Runtime) Context() context.Context { return rt.ctx }

// Memory returns the bound on the process in bytes, or 0 if there is none.
// It may decide a refusal, but never a result.
func (rt *Runtime) Memory() int64 { return rt.options.Memory }

// Processes returns how many processes share the datasets and the ranges of columns: a cluster's
// workers, or 1. It may decide a refusal, but never a result.
func (rt *Runtime) Processes() int {
	if rt.options.Cluster == nil {
		return 1
	}
	return rt.options.Workers
}

// TasksFor returns how many tasks a map over so many shards should have, if its answer does not
// depend on how they are grouped and each task takes its [Task.Share] of them. On one machine that
// is wanted. On a cluster every worker gets as many, so that a shard always goes to the same one.
func (rt *Runtime) TasksFor(shards, wanted int) int {
	if rt.options.Cluster != nil {
		workers := rt.options.Workers
		wanted = workers * min(max(shards/workers/shardsPerTask, 2), mostTasksPerWorker)
	}
	return max(1, min(shards, wanted))
}

// More tasks spread a lost worker's share more evenly, but a shuffle has a batch for each pair.
const shardsPerTask, mostTasksPerWorker = 8, 4

// Reserve sets bytes of the budget aside for the driver's own arrays until release is called.
func (rt *Runtime) Reserve(bytes int64) (release func()) {
	id := rt.store.add(&entry{bytes: bytes})
	return func() { rt.store.drop(id) }
}

// ScratchFile returns a new location that every task can reach and that Close removes.
func (rt *Runtime) ScratchFile(name string) (string, error) {
	files := rt.store.scratch
	_, _, err := files.Open()
	return files.Location() + "/" + files.NewName(name), err
}

// Counters returns the sums of what tasks have counted. A task that ran twice counts once.
func (rt *Runtime) Counters() map[string]int64 { return maps.Clone(rt.counters) }

// A Scope is where handles are read: a [*Task], or the [*Runtime] between stages.
type Scope interface{ data() *store }

func (rt *Runtime) data() *store { return rt.store }
