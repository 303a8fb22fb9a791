package grow

import (
	"container/heap"
	"context"
	"slices"

	"kerf/internal/graph"
	"kerf/jobs/internal/ranked"
)

const unplaced = -1

// A grower is the rule by which parts take their neighbours.
type grower interface {
	// add places a vertex, and offers its neighbours.
	add(v, part int32)
	// step takes up the next offer. It reports false once no part can grow.
	step() bool
}

// state is the partition so far.
type state struct {
	*ranked.Graph
	weights graph.Weights
	limit   int64
	parts   []int32
	loads   []int64
	left    int // vertices still unplaced
	all     byLoad
	next    int // no better rank is unplaced
}

func newState(g *ranked.Graph, weights graph.Weights, k int, limit int64) *state {
	n := len(g.Order)
	s := &state{Graph: g, weights: weights, limit: limit, left: n}
	s.parts, s.loads = slices.Repeat([]int32{unplaced}, n), make([]int64, k)
	s.all = allParts(s.loads)
	return s
}

// run grows the parts from their seeds. The paper's loops never end once no part can grow, as on a
// disconnected graph. Here the lightest part then jumps, and the growth goes on from there.
func (s *state) run(ctx context.Context, method grower) error {
	for part, seed := range s.Seeds(len(s.loads)) {
		method.add(seed, int32(part))
	}
	for steps := 0; s.left > 0; steps++ {
		if !method.step() {
			method.add(s.bestUnplaced(), s.all.lightest())
		}
		if steps%(1<<16) == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return nil
}

func (s *state) place(v, part int32) {
	s.parts[v] = part
	s.loads[part] += s.weights.At(v)
	s.left--
}

func (s *state) fits(v, part int32) bool { return s.loads[part]+s.weights.At(v) <= s.limit }

// bestUnplaced returns where a part jumps to: the unplaced vertex of highest degree.
func (s *state) bestUnplaced() int32 {
	for s.parts[s.Order[s.next]] != unplaced {
		s.next++
	}
	return s.Order[s.next]
}

// byLoad is a heap of parts, lightest first and then by number. Loads only rise, so an entry is
// brought up to date only when it comes to the top.
type byLoad struct {
	loads   []int64
	entries []partLoad
}

type partLoad struct {
	part int32
	load int64
}

func allParts(loads []int64) byLoad {
	h := byLoad{loads, make([]partLoad, len(loads))}
	for part := range h.entries {
		h.entries[part].part = int32(part)
	}
	return h
}

func (h *byLoad) lightest() int32 {
	for top := &h.entries[0]; top.load != h.loads[top.part]; {
		top.load = h.loads[top.part]
		heap.Fix(h, 0)
	}
	return h.entries[0].part
}

func (h *byLoad) Len() int      { return len(h.entries) }
func (h *byLoad) Swap(i, j int) { h.entries[i], h.entries[j] = h.entries[j], h.entries[i] }
func (h *byLoad) Push(x any)    { h.entries = append(h.entries, x.(partLoad)) }

func (h *byLoad) Less(i, j int) bool {
	a, b := h.entries[i], h.entries[j]
	return a.load < b.load || a.load == b.load && a.part < b.part
}

func (h *byLoad) Pop() any {
	last := h.entries[len(h.entries)-1]
	h.entries = h.entries[:len(h.entries)-1]
	return last
}
