package mr

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"kerf/internal/fault"
)

// An engine decides where tasks run. It returns an output for each task of the round, and frees
// the partitions that they drained.
type engine interface {
	run(ctx context.Context, r *round) ([]taskOutput, error)
	close() error
}

const maxAttempts = 3

// localEngine runs tasks on goroutines, sharing the driver's store.
type localEngine struct {
	store   *store
	slots   int
	threads threadPool
	// sharing says that other processes hold the columns, so the driver must not come to hold them too.
	sharing bool
}

func (*localEngine) close() error { return nil }

func (e *localEngine) run(ctx context.Context, r *round) ([]taskOutput, error) {
	atOnce, release, err := e.store.admitTasks(r, min(e.slots, r.tasks))
	defer release()
	if err != nil {
		return nil, err
	}
	var (
		outputs  = make([]taskOutput, r.tasks)
		errs     = make([]error, r.tasks)
		next     atomic.Int64
		failed   atomic.Bool
		progress sync.Mutex
		done     int
	)
	// Tasks start in order and are left to end, so the first error is the same on every run.
	work := func() {
		for !failed.Load() {
			index := int(next.Add(1)) - 1
			if index >= r.tasks {
				return
			}
			if outputs[index], errs[index] = retry(ctx, e.store, r, index); errs[index] != nil {
				failed.Store(true)
				return
			}
			e.store.release(outputs[index].drained)
			progress.Lock()
			done++
			r.progress(done)
			progress.Unlock()
		}
	}
	e.threads.share(atOnce-1, work)
	for _, err := range errs {
		if err != nil {
			for _, finished := range outputs {
				e.store.discard(finished.emitted)
			}
			return nil, err
		}
	}
	return outputs, e.applyPatches(r, outputs)
}

// applyPatches takes the changes to columns out of the outputs and makes them in place.
func (e *localEngine) applyPatches(r *round, outputs []taskOutput) error {
	for id := range r.handles {
		target := e.store.lookup(id)
		if target == nil || target.column == nil || e.sharing && target.column.whole == nil {
			continue
		}
		var patches []*block
		for i := range outputs {
			outputs[i].emitted = slices.DeleteFunc(outputs[i].emitted, func(emitted emission) bool {
				if emitted.to.dataset == id {
					patches = append(patches, emitted.block)
				}
				return emitted.to.dataset == id
			})
		}
		if len(patches) > 0 {
			if err := e.applyInPlace(target, patches); err != nil {
				return err
			}
		}
	}
	return nil
}

// retry runs a task until it succeeds or fails in a way that another attempt cannot mend.
func retry(ctx context.Context, data *store, r *round, index int) (taskOutput, error) {
	for tries := 1; ; tries++ {
		if ctx.Err() != nil {
			return taskOutput{}, context.Cause(ctx)
		}
		done, err := attempt(ctx, data, r, index)
		if err == nil || fault.KindOf(err) != fault.KindOther {
			return done, err
		}
		if tries == maxAttempts || errors.Is(err, errPanic) {
			return taskOutput{}, fmt.Errorf("%s, task %d: %w", r.def.name, index, err)
		}
	}
}
