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

// fm is the two-way search of Fiduccia and Mattheyses. With several constraints it follows Karypis
// and Kumar: a vertex queues under the one that it weighs most in, and an overload picks the queue.
type fm struct {
	g           *Graph
	constraints []sideLoads
	random      *chance.Stream

	Bisection
	gains    []int64
	outside  []int64 // each vertex's weight into the other side
	dominant []uint8 // its constraint
	locked   []bool
	queues   []heap // 2 x constraint + side
	moved    []int32
	border   []int32
}

// sideLoads are the two sides under one constraint. scale makes its weights comparable with the others'.
type sideLoads struct {
	weights       []int64
	loads, limits [2]int64
	scale         float64
}

func (c *sideLoads) over(side int) float64 { return float64(c.loads[side]-c.limits[side]) * c.scale }

// newFM returns a search for graphs of up to n vertices.
func newFM(n, constraints int, random *chance.Stream) *fm {
	f := &fm{
		random: random, constraints: make([]sideLoads, constraints),
		gains: make([]int64, n), outside: make([]int64, n), dominant: make([]uint8, n), locked: make([]bool, n),
	}
	for range 2 * constraints {
		f.queues = append(f.queues, newHeap(n))
	}
	return f
}

// scaledTotal is what each of several constraints is scaled to.
const scaledTotal = 1 << 24

func (f *fm) load(g *Graph, sides []uint8, halves []Halves) {
	for i, weights := range g.Balanced() {
		c := sideLoads{weights: weights, limits: halves[i].Limits, scale: 1}
		for v, side := range sides {
			c.loads[side] += weights[v]
		}
		if len(halves) > 1 {
			c.scale = scaledTotal / float64(max(c.loads[0]+c.loads[1], 1))
			for v, weight := range weights {
				if best := &f.constraints[f.dominant[v]]; i == 0 || float64(weight)*c.scale > float64(best.weights[v])*best.scale {
					f.dominant[v] = uint8(i)
				}
			}
		}
		f.constraints[i] = c
	}
}

func (f *fm) queueOf(v int32) *heap { return &f.queues[2*int(f.dominant[v])+int(f.Sides[v])] }

const mostPasses = 8

// polish improves sides in place.
func (f *fm) polish(g *Graph, sides []uint8, halves []Halves) Bisection {
	f.g, f.Bisection = g, Bisection{Sides: sides}
	f.load(g, sides, halves)
	for v, side := range sides {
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
	f.Excess = 0
	for i := range f.constraints {
		c := &f.constraints[i]
		f.Excess += int64(max(0, c.over(0))) + int64(max(0, c.over(1)))
	}
}

// pass moves each vertex at most once, losses included, and goes back to the best state it met.
func (f *fm) pass() {
	f.border = f.border[:0]
	for v, side := range f.Sides {
		if f.outside[v] > 0 || f.gains[v] == 0 || f.constraints[f.dominant[v]].over(int(side)) > 0 {
			f.border = append(f.border, int32(v))
		}
	}
	f.random.Shuffle(f.border)
	for _, v := range f.border {
		f.queueOf(v).set(v, f.gains[v])
	}
	best, bestMoves := f.Bisection, 0
	patience := min(max(f.g.Len()/patienceShare, leastPatience), mostPatience)
	f.moved = f.moved[:0]
	for len(f.moved) < bestMoves+patience {
		queue := f.nextQueue()
		if queue == nil {
			break
		}
		v := queue.pop()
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
	for i := range f.queues {
		f.queues[i].clear()
	}
}

// A pass gives up when one vertex in patienceShare has moved without a better state, within bounds.
const (
	patienceShare = 16
	leastPatience = 15
	mostPatience  = 150
)

// nextQueue picks the queue to move from: that of the worst overload, or else that with the best
// gain. A move may overfill a side, which the next must then relieve.
func (f *fm) nextQueue() (best *heap) {
	var bestOver float64
	for i := range f.queues {
		queue, over := &f.queues[i], f.constraints[i/2].over(i%2)
		switch {
		case queue.empty() || f.Excess > 0 && over <= 0:
		case best == nil,
			(f.Excess > 0 || queue.top().key == best.top().key) && over > bestOver,
			f.Excess == 0 && queue.top().key > best.top().key:
			best, bestOver = queue, over
		}
	}
	return best
}

func (f *fm) move(v int32, requeue bool) {
	from := f.Sides[v]
	f.Sides[v] ^= 1
	for i := range f.constraints {
		c := &f.constraints[i]
		c.loads[from] -= c.weights[v]
		c.loads[from^1] += c.weights[v]
	}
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
			f.queueOf(u).set(u, f.gains[u])
		}
	}
}
