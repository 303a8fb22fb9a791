package edgesearch

import (
	"context"
	"math/bits"

	"kerf/internal/graph/edgepart"
	"kerf/mr"
)

// Anneal improves a balanced partition by simulated annealing, over Rounds x Sweeps sweeps of about
// one pass over the edges each. The result is balanced and has no more copies than the start.
func Anneal(rt *mr.Runtime, start edgepart.Partition, o Options) (edgepart.Partition, error) {
	s, err := newSearch(rt, start, o)
	if err != nil {
		return edgepart.Partition{}, err
	}
	defer func() { s.lists.Drop(rt) }()
	m := annealing
	if o.Migration != nil {
		m, s.Rounds, s.Sweeps = annealingFromPrevious, (o.Rounds+1)/2, 2*o.Sweeps // each round cools in full
	} else if s.grouper.groups == 1 && start.Edges() <= s.taskEdges {
		s.Rounds, s.Sweeps = 1, o.Rounds*o.Sweeps // grouping again would change nothing
	}
	var saved int64
	for round := range s.Rounds {
		more, err := s.round(m, round)
		if err != nil {
			return edgepart.Partition{}, err
		}
		saved += more
	}
	lost, err := s.rebalance()
	if err != nil || saved <= lost {
		return start, err
	}
	return s.finish(start)
}

// Energies are integers, so that every platform decides alike.
const (
	oneCopy = int64(1) << 32
	// A move that loses one copy is taken once in 2^(1/temperature) times: 1 in 32 at first.
	firstTemperature = oneCopy / 5
	lastTemperature  = oneCopy / 14
)

// An annealer is a subgraph at one temperature.
//
// The parts that hold a graph's dense core would fill up and then block every move. So an edge has a
// penalty in a part that is nearly full. The penalty rises with the load, from nothing to one copy, along
// a ramp that spans the limit and narrows as the search cools. The last sweeps keep the limit.
type annealer struct {
	*subgraph
	temperature           int64
	rampStart, top, slope int64
	overdrawing           bool  // moves may pass their budget for now
	movePrice             int64 // the migration penalty of an edge that leaves its previous part

	moving       []int32 // the arcs of the copy in hand
	destinations []uint8
	fetched      partSet // only keeps the reads of prefetch from being optimised away
}

// anneal runs count sweeps, from the first given on, of a schedule of total.
func (g *subgraph) anneal(ctx context.Context, first, count, total int) {
	an := annealer{subgraph: g}
	for sweep := first; sweep < first+count && ctx.Err() == nil; sweep++ {
		an.cool(int64(total-1-sweep), int64(total))
		an.sweep()
	}
}

// cool sets the temperature and the penalties for a sweep with so many left after it.
func (an *annealer) cool(left, total int64) {
	an.temperature = lastTemperature + (firstTemperature-lastTemperature)*left/total
	if left == 0 {
		an.temperature = 0
	}
	ramp := max(2, an.limit*left/(8*total)+an.limit/512)
	an.rampStart, an.top, an.slope = an.limit-ramp/3, an.limit+ramp-ramp/3, oneCopy/ramp
	if left < 2 {
		an.top = an.limit
	}
}

func (an *annealer) penalty(part uint8) int64 {
	return max(0, an.loads[part%groupWidth]-an.rampStart) * an.slope
}

// tolerance draws the most energy that the next move may add: temperature x -log2 of a uniform number,
// with the logarithm taken as a straight line between powers of two.
func (an *annealer) tolerance(random uint64) int64 {
	uniform := uint32(random>>32) | 1
	zeros := bits.LeadingZeros32(uniform)
	return an.temperature * (int64(zeros+2)<<8 - int64(uniform<<zeros>>23)) >> 8
}

// sweep tries to move each copy of each vertex, and a sample of the edges at vertices with several.
func (an *annealer) sweep() {
	const edgesPerTry = 32
	for v := range an.vertices() {
		if v%prefetchVertices == 0 {
			an.prefetch(v)
			if an.overdrawing {
				an.priceMoves()
			}
		}
		first, degree := an.offsets[v], int(an.offsets[v+1]-an.offsets[v])
		copies := an.replicas[v].in
		if degree == 1 && an.replicas[an.arcs[first].target].in&^copies == 0 {
			continue
		}
		for part := range (copies &^ an.pinned[v]).each {
			an.tryCopy(v, part)
		}
		if copies&(copies-1) != 0 {
			for range (degree + an.random.Below(edgesPerTry)) / edgesPerTry {
				an.tryEdge(v, first+int32(an.random.Below(degree)))
			}
		}
	}
}

const prefetchVertices, prefetchArcs = 16, 8

// prefetch brings the first neighbours of the next few vertices into the cache. Here the misses
// overlap, where tryCopy would branch on each before it asked for the next.
func (an *annealer) prefetch(first int32) {
	for v := first; v < min(first+prefetchVertices, an.vertices()); v++ {
		for _, edge := range an.arcs[an.offsets[v]:min(an.offsets[v+1], an.offsets[v]+prefetchArcs)] {
			an.fetched |= an.replicas[edge.target].in
		}
	}
}

// tryEdge offers an adjustable edge another part. This is what carries load to where there is room.
func (an *annealer) tryEdge(v, at int32) {
	from, choices := an.parts[at], an.reachable(v, at)
	if choices == 0 || an.loads[from] == 1 {
		return
	}
	random := an.random.Bits()
	to := choices.pick(random)
	if an.loads[to] < an.top && an.affords(an.moves(at, from, to)) && an.edgeEnergy(v, at, to) <= an.tolerance(random) {
		an.move(v, at, to)
	}
}

// edgeEnergy returns the change in energy if the edge of an arc in v's row moves.
func (an *annealer) edgeEnergy(v, at int32, to uint8) int64 {
	from := an.parts[at]
	copies := cost(an.replicas[v], an.replicas[an.arcs[at].target], from, to)
	return int64(copies)*oneCopy + an.penalty(to) - an.penalty(from) + an.moves(at, from, to)*an.movePrice
}
