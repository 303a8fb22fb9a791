package mr

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"runtime/debug"
	"slices"
	"sync"
	"time"
)

// A Task is one call of a stage's function.
type Task struct {
	// Index is the task's number, from 0 to Tasks-1.
	Index, Tasks int

	ctx     context.Context
	store   *store
	output  taskOutput
	spills  map[uint64]*spillFile // by dataset
	buffers map[reflect.Type]any
}

// Context ends when the run is cancelled. A long task should look at it now and then.
func (t *Task) Context() context.Context { return t.ctx }

// Count adds to one of the run's counters.
func (t *Task) Count(counter string, n int64) {
	if t.output.counters == nil {
		t.output.counters = map[string]int64{}
	}
	t.output.counters[counter] += n
}

func (t *Task) data() *store { return t.store }

func (t *Task) noteRead(dataset uint64) {
	if !slices.Contains(t.output.read, dataset) {
		t.output.read = append(t.output.read, dataset)
	}
}

var bufferPools sync.Map // reflect.Type -> *sync.Pool

// Buffer returns the task's working memory of type T: a new T, or one as an earlier task left it.
// Nothing emitted or returned may point into it.
func Buffer[T any](t *Task) *T {
	kind := reflect.TypeFor[T]()
	if t.buffers[kind] == nil {
		if t.buffers == nil {
			t.buffers = map[reflect.Type]any{}
		}
		if t.buffers[kind] = bufferPool(kind).Get(); t.buffers[kind] == nil {
			t.buffers[kind] = new(T)
		}
	}
	return t.buffers[kind].(*T)
}

func bufferPool(kind reflect.Type) *sync.Pool {
	pool, known := bufferPools.Load(kind)
	if !known {
		pool, _ = bufferPools.LoadOrStore(kind, new(sync.Pool))
	}
	return pool.(*sync.Pool)
}

// errPanic marks a bug in a stage, which another attempt would only repeat.
var errPanic = errors.New("internal error")

// attempt runs one task once. A failed attempt leaves nothing behind.
func attempt(ctx context.Context, data *store, r *round, index int) (done taskOutput, err error) {
	t := &Task{Index: index, Tasks: r.tasks, ctx: ctx, store: data}
	started := time.Now()
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case readFailure:
			err = cause.error
		default:
			err = fmt.Errorf("%w: %v\n%s", errPanic, cause, debug.Stack())
		}
		for _, file := range t.spills {
			if closeErr := file.close(); err == nil {
				err = closeErr
			}
		}
		if err != nil {
			data.discard(t.output.emitted)
			return
		}
		for kind, buffer := range t.buffers {
			bufferPool(kind).Put(buffer)
		}
		done = t.output
		done.elapsed = time.Since(started)
	}()
	t.output.result, err = r.def.run(t, r.params)
	return taskOutput{}, err
}
