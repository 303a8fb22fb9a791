package mr

import (
	"fmt"
	"time"

	"kerf/internal/fault"
)

// A Stage is a registered function from parameters P to a result R. Both must be plain data that
// encoding/gob can carry. Bulk data belongs in datasets and columns, which P names by their handles.
//
// If tasks open files, give P a method "Locations() []string" that lists them. A round that names
// one on the driver's own disk then stays in the driver.
type Stage[P, R any] struct{ def *definition }

// definition is a stage without its types, as an engine sees it.
type definition struct {
	name      string
	newParams func() any // a *P to decode into
	newResult func() any // a *R to decode into
	run       func(t *Task, params any) (result any, err error)
}

var registry = map[string]*definition{}

// Register names a stage. Call it while initialising a package, so that every process of the
// binary knows the name. run must depend on nothing but its task and parameters, and must not
// change what they hold: it may be called twice, or in another process.
func Register[P, R any](name string, run func(t *Task, params P) (R, error)) Stage[P, R] {
	if registry[name] != nil {
		panic(fmt.Sprintf("mr: stage %q is registered twice", name))
	}
	registry[name] = &definition{
		name:      name,
		newParams: func() any { return new(P) },
		newResult: func() any { return new(R) },
		run: func(t *Task, params any) (any, error) {
			result, err := run(t, *params.(*P))
			return &result, err
		},
	}
	return Stage[P, R]{registry[name]}
}

// Run runs the stage's tasks side by side and returns their results in order. What they emitted
// becomes visible together, in the order of the tasks. If several fail, the error is the first one's.
func (s Stage[P, R]) Run(rt *Runtime, tasks int, params P) ([]R, error) {
	outputs, err := rt.run(&round{def: s.def, tasks: tasks, params: &params})
	if err != nil {
		return nil, err
	}
	results := make([]R, tasks)
	for i, done := range outputs {
		results[i] = *done.result.(*R)
	}
	return results, nil
}

// round is one run of a stage.
type round struct {
	def      *definition
	tasks    int
	params   any               // a *P
	handles  map[uint64]handle // the datasets and columns that params names
	progress func(done int)

	// A cluster fills these in.
	sizes   map[uint64]int64 // of the datasets, as the round begins
	traffic Traffic
	startup time.Duration // spent waiting for the first workers
}

// taskOutput is all that a finished task leaves behind.
type taskOutput struct {
	result   any // a *R
	emitted  []emission
	read     []uint64 // datasets
	drained  []partitionID
	counters map[string]int64
	elapsed  time.Duration
}

func (rt *Runtime) run(r *round) ([]taskOutput, error) {
	started := time.Now()
	r.handles = handlesIn(r.params)
	r.progress = func(done int) {
		if rt.options.Progress != nil {
			rt.options.Progress(r.def.name, done, r.tasks)
		}
	}
	outputs, err := rt.execute(r)
	rt.interrupted = err != nil && fault.KindOf(err) == fault.KindOther
	if err != nil {
		return nil, err
	}
	stats := rt.stats[r.def.name]
	for _, done := range outputs {
		rt.store.publish(done.emitted)
		for name, count := range done.counters {
			rt.counters[name] += count
		}
		stats.TaskTime += done.elapsed
	}
	stats.Rounds++
	stats.Tasks += r.tasks
	stats.Elapsed += time.Since(started) - r.startup
	stats.Remote.add(r.traffic)
	rt.stats[r.def.name] = stats
	return outputs, nil
}

func (rt *Runtime) execute(r *round) ([]taskOutput, error) {
	defer rt.store.endRound()
	if err := rt.store.beginRound(r.handles); err != nil {
		return nil, err
	}
	return rt.engine.run(rt.ctx, r)
}
