package mr

// A Side is a column whose values the driver holds, and changes in place between stages.
//
// Deprecated: Use [Column].
type Side[T Number] Column[T]

// NewSide shares values with tasks.
//
// Deprecated: Use [ColumnOf].
func NewSide[T Number](rt *Runtime, values []T) Side[T] { return Side[T](ColumnOf(rt, values)) }

// Values returns the array. A task must not change it.
func (s Side[T]) Values(scope Scope) []T { return Column[T](s).Values(scope) }

// Drop stops sharing the array, which stays the caller's.
func (s Side[T]) Drop(rt *Runtime) { Column[T](s).Drop(rt) }

func (s Side[T]) name() uint64 { return s.ID }

func (Side[T]) mirror(length int) *entry { return Column[T]{}.mirror(length) }
