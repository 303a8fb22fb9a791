package mr

import "runtime"

// Inner runs work on a runtime of the task's own, whose stages stay in this process and whose data
// stays in memory. Many small rounds cost less so, and several such chains of them run side by side.
// The stage's parameters should have the method TaskBytes, since nothing else bounds that memory.
func (t *Task) Inner(work func(rt *Runtime) error) error {
	rt, err := New(t.ctx, Options{Workers: max(1, min(t.store.threads, runtime.GOMAXPROCS(0))/t.Tasks)})
	if err != nil {
		return err
	}
	defer func() { _ = rt.Close() }() // it has no files
	return work(rt)
}

// Lend gives an inner runtime the task's view of a dataset, without a copy.
func (d Dataset[B]) Lend(t *Task, inner *Runtime) (Dataset[B], error) {
	lent := NewDataset[B](inner, d.Partitions)
	for partition := range d.Partitions {
		batches, err := d.All(t, partition)
		if err != nil {
			return lent, err
		}
		for _, batch := range batches {
			inner.store.publish([]emission{{partitionID{lent.ID, partition}, &block{batch: batch}}})
		}
	}
	return lent, nil
}

// Lend gives an inner runtime the task's view of a column, which it must not change. A zero column stays so.
func (c Column[T]) Lend(t *Task, inner *Runtime) Column[T] {
	if c.ID == 0 {
		return c
	}
	return ColumnOf(inner, c.Values(t))
}

// HasRoom reports whether each process has room for tasks that hold so many bytes in all, beside its
// other data. It may decide where work is done, but never a result.
func (rt *Runtime) HasRoom(bytes int64) bool { return bytes <= rt.store.budget/2 }
