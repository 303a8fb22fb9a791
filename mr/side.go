package mr

import "unsafe"

// Number is what a side or a job's value may be.
type Number interface {
	~int8 | ~int16 | ~int32 | ~int64 | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~float32 | ~float64
}

// A Side names an array that every task can read whole. The driver changes its values in place
// between stages, and only the changes travel. The zero Side has no values.
type Side[T Number] struct {
	// ID is exported so that the handle can travel. It is 0 only in the zero Side.
	ID uint64
}

// NewSide shares values with tasks, without a copy, and counts them against the memory budget.
func NewSide[T Number](rt *Runtime, values []T) Side[T] {
	return Side[T]{rt.store.add(sideEntry(values))}
}

func sideEntry[T Number](values []T) *entry {
	raw := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*int(unsafe.Sizeof(T(0))))
	return &entry{value: values, raw: raw, bytes: int64(len(raw))}
}

// Values returns the array. A task must not change it.
func (s Side[T]) Values(scope Scope) []T {
	if s.ID == 0 {
		return nil
	}
	return scope.data().held(s.ID).([]T)
}

// Drop stops sharing the array, which stays the caller's.
func (s Side[T]) Drop(rt *Runtime) { rt.store.drop(s.ID) }

func (s Side[T]) name() uint64 { return s.ID }

func (Side[T]) mirror(bytes int64) *entry {
	if bytes == 0 {
		return sideEntry[T](nil)
	}
	return sideEntry(make([]T, bytes/int64(unsafe.Sizeof(T(0)))))
}
