package mr

import "sync"

// A Cache lets a task leave state for the task of the same index in a later round. The state stays
// in the worker that made it, so it may be missing or from any earlier round: the task must check
// its age, and give the same result without it.
type Cache[T any] struct{ ID uint64 }

// NewCache returns an empty cache, and counts bytes against the memory budget for it.
func NewCache[T any](rt *Runtime, bytes int64) Cache[T] {
	return Cache[T]{rt.store.add(Cache[T]{}.mirror(bytes))}
}

// Take removes and returns the state kept for the task's index, or nil.
func (c Cache[T]) Take(t *Task) *T {
	state, _ := t.store.held(c.ID).(*sync.Map).LoadAndDelete(t.Index)
	kept, _ := state.(*T)
	return kept
}

// Keep leaves state for a later task.
func (c Cache[T]) Keep(t *Task, state *T) { t.store.held(c.ID).(*sync.Map).Store(t.Index, state) }

// Drop frees all that was kept.
func (c Cache[T]) Drop(rt *Runtime) { rt.store.drop(c.ID) }

func (c Cache[T]) name() uint64 { return c.ID }

func (Cache[T]) mirror(bytes int64) *entry { return &entry{value: new(sync.Map), bytes: bytes} }
