package pipeline

import (
	"slices"

	"kerf/jobs/dls"
)

// repartition returns parts close to home, which has each vertex's old part, or noPart.
// At most budget of the vertices with a home leave it. If balance needs more, it spends what that
// needs when mayExceed, and otherwise returns tooFewMoves. It does not change home.
//
// New vertices join their neighbours. Then a cycle runs inside the old parts, with a charge for
// leaving home that rises until the budget holds.
func repartition(s *session, p problem, home []int32, budget int, mayExceed bool) (outcome, error) {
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
	leash.Budget = max(budget-dissolved, needed)
	return improveOnLeash(s, p, *leash, frugal)
}

// nightCycles is the most cycles of a repartition.
const nightCycles = 3

// improveOnLeash runs cycles from the leash's homes. frugal keeps both the limit and the leash, and is
// the answer if no cycle does.
func improveOnLeash(s *session, p problem, leash dls.Leash, frugal []int32) (outcome, error) {
	r := recipeFor(p.preset, p.graph)
	c, allowed := s.cycle(p, r.night), leash.Budget
	if !canOverlay(p.k) {
		c.depth = 0 // a cluster must have one home
	}
	best, from, work := outcome{parts: frugal}, leash.Homes, int64(0)
	for try := range nightCycles {
		f := c.from(from, p.seed.With(try))
		f.groups, f.leash = overlay(from, leash.Homes, p.k), &leash
		d, err := c.run(f)
		if err != nil {
			return outcome{}, err
		}
		// The last repair of the balance may overspend. The next cycle then leaves it more.
		if over := leash.Spent(d.Parts) - allowed; over > 0 || d.Excess > 0 {
			leash.Budget = max(0, leash.Budget-2*max(over, 0))
		} else if best.levels == nil || d.Cut < best.levels[0].CutAfter {
			best = d.outcome()
		}
		if work += d.Work; best.levels != nil && work+d.Work > r.nightWork {
			break
		}
		from = best.parts
	}
	return best, nil
}
