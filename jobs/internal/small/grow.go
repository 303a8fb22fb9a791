package small

import (
	"cmp"
	"math"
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

// A window is what a set should weigh: from least to most, and best of all target.
type window struct{ least, target, most int64 }

// A set is some vertices with their weight and their cut.
type set struct {
	members   []int32
	load, cut int64
}

// beats reports whether s is the better set: within the window, of a lower cut, or nearer the target.
func (s set) beats(other set, want window) bool {
	short, otherShort := max(0, want.least-s.load), max(0, want.least-other.load)
	off, otherOff := max(s.load-want.target, want.target-s.load), max(other.load-want.target, want.target-other.load)
	return other.members == nil || cmp.Or(cmp.Compare(short, otherShort), cmp.Compare(s.cut, other.cut), cmp.Compare(off, otherOff)) < 0
}

// grow returns the best set that it meets on its way up to the window's top. It begins at start, and
// at the next of spares whenever it runs out of neighbours.
func (w *grower) grow(start int32, spares []int32, want window, rule growthRule) (best set) {
	defer w.reset()
	w.queue.set(start, 0)
	// Near the top, the vertices that still fit are not worth a search through all the rest.
	const mostTooHeavy = 64
	for grown, tooHeavy := (set{}), 0; (grown.load < want.most || best.members == nil) && tooHeavy < mostTooHeavy; {
		var v int32
		switch {
		case !w.queue.empty():
			v = w.queue.pop()
		case len(spares) > 0:
			v, spares = spares[0], spares[1:]
		default:
			return best
		}
		if w.seen[v] {
			continue
		}
		w.seen[v], w.touched = true, append(w.touched, v)
		if grown.load+w.g.Sizes[v] > want.most {
			tooHeavy++
			continue
		}
		grown = set{append(grown.members, v), grown.load + w.g.Sizes[v], grown.cut + w.strengths[v] - 2*w.into[v]}
		if grown.beats(best, want) {
			best = grown
		}
		w.attract(v, rule)
	}
	return best
}

// attract ranks anew the neighbours of a vertex that has joined the set.
func (w *grower) attract(v int32, rule growthRule) {
	targets, weights := w.g.Row(v)
	for i, u := range targets {
		if !w.taken[u] && !w.seen[u] {
			w.into[u] += weights[i]
			w.queue.set(u, ordered(rule(w.strengths[u], w.into[u], w.g.Sizes[u])))
		}
	}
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
