package edgestart

import (
	"math/bits"

	"kerf/jobs/internal/ranked"
)

// membership has a bit for each vertex in each part.
type membership struct {
	bits  []uint64
	words int // to a vertex
}

func newMembership(vertices, k int) membership {
	words := (k + 63) / 64
	return membership{make([]uint64, vertices*words), words}
}

func (m membership) of(v int32) []uint64 { return m.bits[int(v)*m.words:][:m.words] }

func (m membership) has(v, part int32) bool { return m.of(v)[part/64]>>(part%64)&1 != 0 }

// add puts v into a part, and reports whether it is new there.
func (m membership) add(v, part int32) bool {
	was := m.has(v, part)
	m.of(v)[part/64] |= 1 << (part % 64)
	return !was
}

// either visits, in ascending order, the parts that have u or v.
func (m membership) either(u, v int32, visit func(part int32)) {
	others := m.of(v)
	for i, word := range m.of(u) {
		for word |= others[i]; word != 0; word &= word - 1 {
			visit(int32(64*i + bits.TrailingZeros64(word)))
		}
	}
}

// risingLoads are the parts' loads, which only ever rise.
type risingLoads struct {
	loads []int64
	// No load is below least, and those before next are above it.
	least int64
	next  int
}

// lightest returns the first part of least load. It costs a pass over the parts for each rise of
// the least load, which comes to one step for each unit of load.
func (r *risingLoads) lightest() int32 {
	for r.loads[r.next] > r.least {
		if r.next++; r.next == len(r.loads) {
			r.least, r.next = r.least+1, 0
		}
	}
	return int32(r.next)
}

// A queue of (priority, item) pairs yields the least first.
type queue struct{ keys ranked.MinHeap[uint64] }

func (q *queue) push(priority, item int32) { q.keys.Push(uint64(priority)<<32 | uint64(item)) }

func (q *queue) pop() (item int32) { return int32(q.keys.Pop()) }
