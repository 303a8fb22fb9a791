package graph

import (
	"slices"

	"kerf/mr"
)

// A Constraint is one of the things that parts are balanced by.
type Constraint struct {
	// Weights has each vertex's weight, or no values if each weighs 1. Total is their sum.
	Weights mr.Column[int64]
	Total   int64
}

// Balanced returns the constraints that a partition of g must keep.
func (g Graph) Balanced() []Constraint {
	if len(g.Constraints) > 0 {
		return g.Constraints
	}
	return []Constraint{{g.Weights, g.TotalWeight}}
}

// Limits are the least and the most that each part may weigh under one constraint.
type Limits struct{ Lower, Upper []int64 }

// UpperLimits returns the limits of one constraint that has no lower ones.
func UpperLimits(upper []int64) []Limits { return []Limits{{make([]int64, len(upper)), upper}} }

// EvenLimits returns the limits of k parts that may each weigh up to limit.
func EvenLimits(k int, limit int64) []Limits { return UpperLimits(slices.Repeat([]int64{limit}, k)) }

// Joined returns the limits of parts that each stand for the next spans[i] of these. No limit is
// more than total, so that none overflows.
func (l Limits) Joined(spans []int32, total int64) Limits {
	joined, next := Limits{make([]int64, len(spans)), make([]int64, len(spans))}, 0
	for i, span := range spans {
		for range span {
			joined.Lower[i] += l.Lower[next]
			joined.Upper[i] += min(l.Upper[next], total-joined.Upper[i])
			next++
		}
	}
	return joined
}
