package pipeline

import (
	"math"
	"slices"

	"kerf/jobs/dls"
)

// repartition returns parts close to home, which has each vertex's old part, or noPart.
// At most budget of the vertices with a home leave it. If balance needs more, it spends what that
// needs when mayExceed, and otherwise returns tooFewMoves. It does not change home.
//
// New vertices join their neighbours. Then a cycle runs inside the old parts, with a charge for
// leaving home that rises until the budget holds.
func repartition(s *session, p problem, home []int32, _, budget int, mayExceed bool) (outcome, error) {
	s.stage("place")
	defer s.rt.Reserve(draftBytes * int64(p.graph.Vertices))()
	start, leash, dissolved := slices.Clone(home), &dls.Leash{Stakes: make([]int32, len(home))}, 0
	for v, part := range home {
		if int(part) >= p.k {
			start[v], dissolved = noPart, dissolved+1
		} else if part != noPart {
			leash.Stakes[v] = 1
		}
	}
	if err := dls.Place(s.rt, p.graph, p.partition(start)); err != nil {
		return outcome{}, err
	}
	leash.Homes = start
	frugal := slices.Clone(start) // balanced by the fewest moves
	leashed := p.partition(frugal)
	leashed.Leash = leash
	if err := dls.Rebalance(s.rt, p.graph, leashed); err != nil {
		return outcome{}, err
	}
	needed := leash.Spent(frugal)
	if dissolved+needed > budget && !mayExceed {
		return outcome{}, tooFewMoves{dissolved + needed}
	}
	allowed := max(budget-dissolved, needed)
	r := recipeFor(p.preset, p.graph)
	c := cycle{s, p, r.night}
	// The last repair of the balance may overspend. A second try then leaves it more, and starts balanced.
	leash.Budget = allowed
	for try, parts := range [][]int32{start, frugal} {
		f := c.from(parts, p.seed.With(try))
		f.groups, f.leash = overlay(parts, start, p.k), leash
		if p.k*p.k > math.MaxInt32 {
			c.depth = 0
		}
		d, err := c.run(f)
		if err != nil {
			return outcome{}, err
		}
		over := leash.Spent(d.Parts) - allowed
		if over <= 0 && d.Excess == 0 {
			return d.outcome(), nil
		}
		leash.Budget = max(needed, allowed-2*max(over, 0))
	}
	return outcome{parts: frugal}, nil
}
