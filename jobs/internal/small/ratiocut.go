package small

import (
	"math"
	"slices"

	"kerf/internal/chance"
)

// A grower grows sets of vertices greedily, among those that are not yet taken.
type grower struct {
	g         *Graph
	taken     []bool
	strengths []int64 // into the vertices not taken
	into      []int64 // each vertex's weight into the set
	seen      []bool  // in the set, or too heavy for it
	touched   []int32
	queue     heap
}

func newGrower(g *Graph) *grower {
	n := g.Len()
	return &grower{g: g, taken: make([]bool, n), strengths: g.Strengths(), into: make([]int64, n), seen: make([]bool, n), queue: newHeap(n)}
}

// A growthRule ranks a vertex by its weighted degree, its weight into the set and its size.
type growthRule func(strength, into, size int64) float64

// byRatio is the paper's rule: the least (degree - 2 x weight into the set) / size.
func byRatio(strength, into, size int64) float64 {
	return float64(2*into-strength) / float64(max(size, 1))
}

func byGain(strength, into, _ int64) float64 { return float64(2*into - strength) }

func byShare(strength, into, _ int64) float64 { return float64(into) / float64(max(strength, 1)) }

// ordered maps floats to integers in the same order.
func ordered(x float64) int64 {
	bits := int64(math.Float64bits(x))
	return bits ^ (bits >> 63 & math.MaxInt64)
}

// grow returns a set that weighs at least target, if it can without passing limit, with its weight
// and its cut. It begins at starts[0], and at the next free start whenever it runs out of neighbours.
func (w *grower) grow(starts []int32, target, limit int64, rule growthRule) (set []int32, load, cut int64) {
	for load < target || len(set) == 0 {
		var v int32
		switch {
		case !w.queue.empty():
			v = w.queue.pop()
		case len(starts) > 0:
			v, starts = starts[0], starts[1:]
		default:
			w.reset()
			return set, load, cut
		}
		if w.taken[v] || w.seen[v] {
			continue
		}
		w.seen[v], w.touched = true, append(w.touched, v)
		if load+w.g.Sizes[v] > limit {
			continue
		}
		set, load, cut = append(set, v), load+w.g.Sizes[v], cut+w.strengths[v]-2*w.into[v]
		targets, weights := w.g.Row(v)
		for i, u := range targets {
			if !w.taken[u] && !w.seen[u] {
				w.into[u] += weights[i]
				w.queue.set(u, ordered(rule(w.strengths[u], w.into[u], w.g.Sizes[u])))
			}
		}
	}
	w.reset()
	return set, load, cut
}

func (w *grower) reset() {
	for _, v := range w.touched {
		w.seen[v], w.into[v] = false, 0
	}
	for _, waiting := range w.queue.items {
		w.into[waiting.vertex] = 0
	}
	w.touched = w.touched[:0]
	w.queue.clear()
}

// RatioCut cuts g into k parts by stepwise RatioCut (Zeng and Wu, section 4.4). For each part it
// grows a set from each of so many random starts, and removes the one with the least cut / weight.
// The last part is what is left, and may pass the limit. It costs starts x arcs x log(vertices).
func RatioCut(g *Graph, k int, limit int64, starts int, random *chance.Stream) []int32 {
	w, parts, left := newGrower(g), make([]int32, g.Len()), g.Total()
	free := random.Order(g.Len())
	for part := 0; part < k-1 && len(free) > 0; part++ {
		var best []int32
		bestRatio, bestLoad := math.Inf(1), int64(0)
		for range min(starts, len(free)) {
			start := random.Below(len(free))
			free[0], free[start] = free[start], free[0]
			set, load, cut := w.grow(free, left/int64(k-part), limit, byRatio)
			if ratio := float64(cut) / float64(max(load, 1)); ratio < bestRatio {
				best, bestRatio, bestLoad = set, ratio, load
			}
		}
		left -= bestLoad
		for _, v := range best {
			parts[v], w.taken[v] = int32(part), true
			targets, weights := g.Row(v)
			for i, u := range targets {
				w.strengths[u] -= weights[i]
			}
		}
		free = slices.DeleteFunc(free, func(v int32) bool { return w.taken[v] })
	}
	for _, v := range free {
		parts[v] = int32(k - 1)
	}
	return parts
}
