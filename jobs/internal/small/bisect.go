package small

import (
	"slices"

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
	random *chance.Stream
	fm     *fm
	sums   tally.Tally
}

// Bisect cuts g in two. It shrinks g, grows a side from several starts by RatioCut's rule and two
// others, and polishes the best by FM at each size on the way back. It costs about 30 passes over
// the arcs, and each call with another stream gives another try. halves has one for each constraint.
func Bisect(g *Graph, halves []Halves, random *chance.Stream) Bisection {
	b := &bisector{random: random, fm: newFM(g.Len(), len(halves), random)}
	return b.bisect(g, halves)
}

func (b *bisector) bisect(g *Graph, limits []Halves) Bisection {
	if g.Len() <= growVertices {
		return b.grow(g, limits)
	}
	supers, count := pair(g, g.Total()/capShare, b.random)
	if count*10 > g.Len()*9 {
		return b.grow(g, limits)
	}
	// Heavy vertices cannot be balanced finely, and the finer graphs will see to it.
	relaxed := slices.Clone(limits)
	for i, h := range relaxed {
		margin := (h.Targets[0] + h.Targets[1]) / int64(2*count)
		relaxed[i].Limits = [2]int64{max(h.Limits[0], h.Targets[0]+margin), max(h.Limits[1], h.Targets[1]+margin)}
	}
	coarse := b.bisect(merge(g, supers, count, &b.sums), relaxed)
	sides := make([]uint8, g.Len())
	for v, super := range supers {
		sides[v] = coarse.Sides[super]
	}
	return b.fm.polish(g, sides, limits)
}

func (b *bisector) grow(g *Graph, limits []Halves) (best Bisection) {
	w, rules := newGrower(g), []growthRule{byRatio, byGain, byShare}
	h := limits[0]
	if len(limits) > 1 { // a side grows by the combined weight, and FM then evens out the constraints
		first := int64(float64(g.Total()) * float64(h.Targets[0]+1) / float64(h.Targets[0]+h.Targets[1]+2))
		h = Halves{[2]int64{first, g.Total() - first}, [2]int64{first, g.Total() - first}}
	}
	for start := range growStarts * len(limits) {
		side := uint8(start % 2)
		order, want := b.random.Order(g.Len()), window{h.Targets[side], h.Targets[side], h.Limits[side]}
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
