package mr

import (
	"fmt"

	"kerf/hdfsio"
)

// A Dataset names partitions of column batches. B is a struct of numbers, strings and slices of
// fixed-width numbers. Batches never change once emitted. They stay in memory while the budget
// allows and are Arrow files beyond it, from which an empty slice comes back nil.
type Dataset[B any] struct {
	// ID is exported so that the handle can travel. Its value means nothing outside the run.
	ID         uint64
	Partitions int
}

// NewDataset returns a dataset with no batches, for a stage to emit into.
func NewDataset[B any](rt *Runtime, partitions int) Dataset[B] {
	d := Dataset[B]{Partitions: partitions}
	d.ID = rt.store.add(d.mirror(0))
	return d
}

// Emit adds a batch to a partition, to be seen once the stage has ended. The task gives the batch
// away. A partition's batches are in the order of their tasks, then of their emission.
func (d Dataset[B]) Emit(t *Task, partition int, batch *B) error {
	if partition < 0 || partition >= d.Partitions {
		return fmt.Errorf("%w: partition %d of a dataset of %d", errPanic, partition, d.Partitions)
	}
	added := &block{batch: batch, bytes: hdfsio.BatchBytes(batch)}
	fits, err := t.store.admit(added.bytes)
	if err == nil && !fits {
		err = t.spill(d.ID, added)
	}
	if err == nil {
		t.output.emitted = append(t.output.emitted, emission{partitionID{d.ID, partition}, added})
	}
	return err
}

// Each visits a partition's batches in order, holding one at a time. visit must not change them.
// The columns of a spilled batch may share one buffer, so copy any that should outlive the visit.
func (d Dataset[B]) Each(scope Scope, partition int, visit func(batch *B) error) error {
	data := scope.data()
	if t, inTask := scope.(*Task); inTask {
		t.noteRead(d.ID)
	}
	for _, stored := range data.blocks(partitionID{d.ID, partition}) {
		batch, err := data.load(stored, func() any { return new(B) })
		if err != nil {
			return err
		}
		if err := visit(batch.(*B)); err != nil {
			return err
		}
	}
	return nil
}

// All returns a partition's batches in order.
func (d Dataset[B]) All(scope Scope, partition int) (batches []*B, err error) {
	err = d.Each(scope, partition, func(batch *B) error {
		batches = append(batches, batch)
		return nil
	})
	return batches, err
}

// One returns the batch of a partition that holds exactly one.
func (d Dataset[B]) One(scope Scope, partition int) (*B, error) {
	batches, err := d.All(scope, partition)
	if err != nil {
		return nil, err
	}
	if len(batches) != 1 {
		return nil, fmt.Errorf("%w: partition %d has %d batches, not one", errPanic, partition, len(batches))
	}
	return batches[0], nil
}

// Drain says that the task is the partition's last reader, so that it is freed as the task succeeds.
func (d Dataset[B]) Drain(t *Task, partition int) {
	t.output.drained = append(t.output.drained, partitionID{d.ID, partition})
}

// Drop frees the dataset's memory and files. Dropping it again does nothing.
func (d Dataset[B]) Drop(rt *Runtime) { rt.store.drop(d.ID) }

func (d Dataset[B]) name() uint64 { return d.ID }

func (d Dataset[B]) mirror(int) *entry {
	return &entry{partitions: make([][]*block, d.Partitions), blank: func() any { return new(B) }}
}
