package small

import (
	"kerf/internal/chance"
)

// A Bisection puts each vertex on side 0 or 1.
type Bisection struct {
	Sides []uint8
	Cut   int64
	// Excess is the weight by which the sides pass their limits.
	Excess int64
}

// Beats reports whether b is better than other: nearer to balance, or else of a lower cut.
func (b Bisection) Beats(other Bisection) bool {
	return b.Excess < other.Excess || b.Excess == other.Excess && b.Cut < other.Cut
}

// fm is the two-way search of Fiduccia and Mattheyses.
type fm struct {
	g      *Graph
	limits [2]int64
	random *chance.Stream

	Bisection
	loads   [2]int64
	gains   []int64
	outside []int64 // each vertex's weight into the other side
	locked  []bool
	queues  [2]heap
	moved   []int32
	border  []int32
}

// newFM returns a search for graphs of up to n vertices.
func newFM(n int, random *chance.Stream) *fm {
	return &fm{
		random: random, gains: make([]int64, n), outside: make([]int64, n), locked: make([]bool, n),
		queues: [2]heap{newHeap(n), newHeap(n)},
	}
}

const mostPasses = 8

// polish improves sides in place.
func (f *fm) polish(g *Graph, sides []uint8, limits [2]int64) Bisection {
	f.g, f.limits, f.Bisection, f.loads = g, limits, Bisection{Sides: sides}, [2]int64{}
	for v, side := range sides {
		f.loads[side] += g.Sizes[v]
		var outside, all int64
		targets, weights := g.Row(int32(v))
		for i, u := range targets {
			outside += weights[i] * int64(sides[u]^side)
			all += weights[i]
		}
		f.gains[v], f.outside[v] = 2*outside-all, outside
		f.Cut += outside * int64(side)
	}
	f.weigh()
	for range mostPasses {
		before := f.Bisection
		f.pass()
		if f.Excess == before.Excess && (before.Cut-f.Cut) <= before.Cut/1000 {
			break
		}
	}
	return f.Bisection
}

func (f *fm) weigh() {
	f.Excess = max(0, f.loads[0]-f.limits[0]) + max(0, f.loads[1]-f.limits[1])
}

// pass moves each vertex at most once, losses included, and goes back to the best state it met.
func (f *fm) pass() {
	f.border = f.border[:0]
	for v, side := range f.Sides {
		if f.outside[v] > 0 || f.gains[v] == 0 || f.loads[side] > f.limits[side] {
			f.border = append(f.border, int32(v))
		}
	}
	f.random.Shuffle(f.border)
	for _, v := range f.border {
		f.queues[f.Sides[v]].set(v, f.gains[v])
	}
	best, bestMoves := f.Bisection, 0
	patience := min(max(f.g.Len()/patienceShare, leastPatience), mostPatience)
	f.moved = f.moved[:0]
	for len(f.moved) < bestMoves+patience {
		side, found := f.nextSide()
		if !found {
			break
		}
		v := f.queues[side].pop()
		f.locked[v], f.moved = true, append(f.moved, v)
		f.move(v, true)
		if f.Beats(best) {
			best, bestMoves = f.Bisection, len(f.moved)
		}
	}
	for i, v := range f.moved {
		f.locked[v] = false
		if i >= bestMoves {
			f.move(v, false)
		}
	}
	f.queues[0].clear()
	f.queues[1].clear()
}

// A pass gives up when one vertex in patienceShare has moved without a better state, within bounds.
const (
	patienceShare = 16
	leastPatience = 15
	mostPatience  = 150
)

// nextSide picks the side to move from: an overfull one, or else that with the best gain.
// A move may overfill a side, which the next must then relieve.
func (f *fm) nextSide() (side int, found bool) {
	over0, over1 := f.loads[0]-f.limits[0], f.loads[1]-f.limits[1]
	switch {
	case over0 > 0 || over1 > 0:
		if over1 > over0 {
			side = 1
		}
	case f.queues[0].empty():
		side = 1
	case f.queues[1].empty():
	default:
		if gain0, gain1 := f.queues[0].top().key, f.queues[1].top().key; gain1 > gain0 || gain1 == gain0 && over1 > over0 {
			side = 1
		}
	}
	return side, !f.queues[side].empty()
}

func (f *fm) move(v int32, requeue bool) {
	from := f.Sides[v]
	f.Sides[v] ^= 1
	f.loads[from] -= f.g.Sizes[v]
	f.loads[from^1] += f.g.Sizes[v]
	f.Cut -= f.gains[v]
	f.outside[v] -= f.gains[v]
	f.gains[v] = -f.gains[v]
	f.weigh()
	targets, weights := f.g.Row(v)
	for i, u := range targets {
		side := f.Sides[u]
		change := weights[i] * (1 - 2*int64(side^from))
		f.outside[u] += change
		f.gains[u] += 2 * change
		if requeue && !f.locked[u] {
			f.queues[side].set(u, f.gains[u])
		}
	}
}
