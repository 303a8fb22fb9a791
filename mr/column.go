package mr

import (
	"fmt"
	"slices"
	"unsafe"
)

// Number is what a column or a job's value may be.
type Number interface {
	~int8 | ~int16 | ~int32 | ~int64 | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~float32 | ~float64
}

// A Column names an array that tasks read and change. What a task publishes is seen from the next
// stage on, in the order of the tasks. On a cluster the changes pass from worker to worker, and each
// process holds only the values that it has asked for. The zero Column has no values.
type Column[T Number] struct {
	// ID is exported so that the handle can travel. It is 0 only in the zero Column.
	ID uint64
}

// NewColumn returns a column of zeros.
func NewColumn[T Number](rt *Runtime, length int) Column[T] {
	return Column[T]{rt.store.add(Column[T]{}.mirror(length))}
}

// ColumnOf shares values with tasks, without a copy, and counts them against the memory budget. The
// driver may change them in place between stages. A cluster then ships them all again, so this
// suits a small table, and [NewColumn] a large one.
func ColumnOf[T Number](rt *Runtime, values []T) Column[T] {
	e := Column[T]{}.mirror(len(values))
	e.column.whole, e.column.side, e.column.unlogged = &replica{values: values, to: len(values)}, true, true
	e.bytes = e.column.bytes()
	return Column[T]{rt.store.add(e)}
}

// Len returns the number of values.
func (c Column[T]) Len(scope Scope) int {
	if c.ID == 0 {
		return 0
	}
	return scope.data().use(c.ID).column.length
}

// Values returns the whole array, of which this process then keeps a copy. A task must not change
// it. If a file cannot be read, the task fails; the driver should use [Column.Read].
func (c Column[T]) Values(scope Scope) []T {
	if c.ID == 0 {
		return nil
	}
	e := scope.data().use(c.ID)
	return must[T](scope.data().replicate(e, 0, e.column.length, true))
}

// Range returns the values from index from up to to, on the terms of [Column.Values]. The process
// keeps only those, so this is how an owner reads what nobody else does.
func (c Column[T]) Range(scope Scope, from, to int) []T {
	if c.ID == 0 {
		return nil
	}
	return must[T](scope.data().replicate(scope.data().use(c.ID), from, to, false))
}

// Read gives the driver a copy of the whole array.
func (c Column[T]) Read(rt *Runtime) ([]T, error) {
	if c.ID == 0 {
		return nil, nil
	}
	e := rt.store.use(c.ID)
	whole, err := rt.store.replicate(e, 0, e.column.length, true)
	if err != nil {
		return nil, err
	}
	return slices.Clone(whole.values.([]T)), nil
}

// A readFailure ends a task that could not get a column's values, as if it had returned the error.
type readFailure struct{ error }

func must[T Number](v view, err error) []T {
	if err != nil {
		panic(readFailure{err})
	}
	return v.values.([]T)[v.from:v.to:v.to]
}

// Fill publishes the values from index first on. The task gives them away.
func (c Column[T]) Fill(t *Task, first int, values []T) {
	c.publish(t, &patch[T]{First: int64(first), Values: values}, first, first+len(values))
}

// Set publishes a value for each index. The task gives both slices away.
func (c Column[T]) Set(t *Task, indices []int32, values []T) {
	if len(indices) != len(values) {
		panic(fmt.Sprintf("mr: %d values for %d indices", len(values), len(indices)))
	}
	if len(indices) > 0 {
		c.publish(t, &patch[T]{Indices: indices, Values: values}, int(slices.Min(indices)), int(slices.Max(indices))+1)
	}
}

// publish never spills: a stage's changes are at most about as large as the column itself.
func (c Column[T]) publish(t *Task, p *patch[T], from, to int) {
	if from == to {
		return
	}
	if length := c.Len(t); from < 0 || to > length {
		panic(fmt.Sprintf("mr: indices %d to %d of a column of %d", from, to, length))
	}
	added := &block{batch: p, bytes: 4*int64(len(p.Indices)) + widthOf[T]()*int64(len(p.Values)), from: from, to: to}
	t.store.charge(added.bytes)
	t.output.emitted = append(t.output.emitted, emission{partitionID{dataset: c.ID}, added})
}

// Drop frees the column's memory and files. The array of [ColumnOf] stays the caller's.
func (c Column[T]) Drop(rt *Runtime) { rt.store.drop(c.ID) }

func (c Column[T]) name() uint64 { return c.ID }

func (Column[T]) mirror(length int) *entry {
	return &entry{
		partitions: make([][]*block, 1), blank: func() any { return new(patch[T]) },
		column: &column{length: length, width: widthOf[T](), array: arrayOf[T]{}},
	}
}

func widthOf[T Number]() int64 { return int64(unsafe.Sizeof(T(0))) }

// A patch is a change to a column: Values at Indices, or else from First on.
type patch[T Number] struct {
	First   int64
	Indices []int32
	Values  []T
}

// array is what the store does with a column's values, whose type it does not know.
type array interface {
	make(length int) any
	// apply makes that part of a patch which lies in [from, to).
	apply(r *replica, batch any, from, to int)
	// dense returns the patch that gives [from, to) the replica's values, without a copy.
	dense(r *replica, from, to int) any
	raw(r *replica) []byte
}

type arrayOf[T Number] struct{}

func (arrayOf[T]) make(length int) any { return make([]T, length) }

func (arrayOf[T]) apply(r *replica, batch any, from, to int) {
	p, values := batch.(*patch[T]), r.values.([]T)[from-r.from:to-r.from]
	if first := int(p.First); len(p.Indices) == 0 {
		copy(values[max(first-from, 0):], p.Values[max(from-first, 0):])
		return
	}
	changed := p.Values[:len(p.Indices)]
	for i, index := range p.Indices {
		if at := uint(int(index) - from); at < uint(len(values)) {
			values[at] = changed[i]
		}
	}
}

func (arrayOf[T]) dense(r *replica, from, to int) any {
	return &patch[T]{First: int64(from), Values: r.values.([]T)[from:to]}
}

func (arrayOf[T]) raw(r *replica) []byte {
	values := r.values.([]T)
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), int64(len(values))*widthOf[T]())
}
