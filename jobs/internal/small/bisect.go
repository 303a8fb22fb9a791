package small

import (
	"kerf/internal/chance"
	"kerf/jobs/internal/tally"
)

// Halves says what the two sides should weigh, and the most that they may.
type Halves struct{ Targets, Limits [2]int64 }

const (
	growVertices = 64 // sets are grown on a graph about this small
	growStarts   = 6
	capShare     = 24 // a merged vertex weighs at most the total over this
)

type bisector struct {
	Halves
	random *chance.Stream
	fm     *fm
	sums   tally.Tally
}

// Bisect cuts g in two. It shrinks g, grows a side from several starts by RatioCut's rule and two
// others, and polishes the best by FM at each size on the way back. It costs about 30 passes over
// the arcs, and each call with another stream gives another try.
func Bisect(g *Graph, halves Halves, random *chance.Stream) Bisection {
	b := &bisector{Halves: halves, random: random, fm: newFM(g.Len(), random)}
	return b.bisect(g, halves.Limits)
}

func (b *bisector) bisect(g *Graph, limits [2]int64) Bisection {
	if g.Len() <= growVertices {
		return b.grow(g, limits)
	}
	total := b.Targets[0] + b.Targets[1]
	supers, count := pair(g, total/capShare, b.random)
	if count*10 > g.Len()*9 {
		return b.grow(g, limits)
	}
	// Heavy vertices cannot be balanced finely, and the finer graphs will see to it.
	loose := total / int64(2*count)
	coarse := b.bisect(merge(g, supers, count, &b.sums), [2]int64{max(limits[0], b.Targets[0]+loose), max(limits[1], b.Targets[1]+loose)})
	sides := make([]uint8, g.Len())
	for v, super := range supers {
		sides[v] = coarse.Sides[super]
	}
	return b.fm.polish(g, sides, limits)
}

func (b *bisector) grow(g *Graph, limits [2]int64) (best Bisection) {
	w, rules := newGrower(g), []growthRule{byRatio, byGain, byShare}
	for start := range growStarts {
		side := uint8(start % 2)
		order, want := b.random.Order(g.Len()), window{b.Targets[side], b.Targets[side], limits[side]}
		grown := w.grow(order[0], order, want, rules[start%len(rules)])
		sides := make([]uint8, g.Len())
		for v := range sides {
			sides[v] = side ^ 1
		}
		for _, v := range grown.members {
			sides[v] = side
		}
		if tried := b.fm.polish(g, sides, limits); start == 0 || tried.Beats(best) {
			best = tried
		}
	}
	return best
}
