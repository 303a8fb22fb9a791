package multilevel

import (
	"fmt"
	"slices"

	"kerf/jobs/dls"
)

// NoPart marks a vertex that the previous partition did not have.
const NoPart = -1

// TooFewMoves says that balance cannot be restored within the budget.
type TooFewMoves struct{ Needed int }

func (e TooFewMoves) Error() string { return fmt.Sprintf("balance needs %d moves", e.Needed) }

// Repartition returns parts close to home, which has each vertex's old part, or NoPart.
// At most budget of the vertices with a home leave it. If balance needs more, it spends what that
// needs when mayExceed, and otherwise returns TooFewMoves. It does not change home.
//
// New vertices join their neighbours. Then a V-cycle runs inside the old parts, with a charge for
// leaving home that rises until the budget holds.
func Repartition(s *Run, p Problem, home []int32, budget int, mayExceed bool) (Answer, error) {
	s.Stage("place")
	defer s.Runtime.Reserve(solutionBytes * int64(p.Graph.Vertices))()
	start, leash, dissolved := slices.Clone(home), &dls.Leash{Stakes: make([]int32, len(home))}, 0
	for v, part := range home {
		if int(part) >= p.K {
			start[v], dissolved = NoPart, dissolved+1
		} else if part != NoPart {
			leash.Stakes[v] = 1
		}
	}
	if err := dls.Place(s.Runtime, p.Graph, p.partition(start)); err != nil {
		return Answer{}, err
	}
	leash.Homes = start
	frugal := slices.Clone(start) // balanced by the fewest moves
	leashed := p.partition(frugal)
	leashed.Leash = leash
	if err := dls.Rebalance(s.Runtime, p.Graph, leashed); err != nil {
		return Answer{}, err
	}
	needed := leash.Spent(frugal)
	if dissolved+needed > budget && !mayExceed {
		return Answer{}, TooFewMoves{dissolved + needed}
	}
	leash.Budget = max(budget-dissolved, needed)
	return improveWithinBudget(s, p, *leash, frugal)
}

// nightCycles is the most cycles of a repartition.
const nightCycles = 3

// improveWithinBudget runs cycles from the leash's homes. frugal keeps both the limit and the leash, and is
// the answer if no V-cycle does.
func improveWithinBudget(s *Run, p Problem, leash dls.Leash, frugal []int32) (Answer, error) {
	r := presetFor(p.Preset, p.Graph)
	c, allowed := s.vCycle(p, r.night), leash.Budget
	if !canOverlay(p.K) {
		c.depth = 0 // a cluster must have one home
	}
	best, from, work := Answer{Parts: frugal}, leash.Homes, int64(0)
	for try := range nightCycles {
		f := c.from(from, p.Seed.With(try))
		f.groups, f.leash = overlay(from, leash.Homes, p.K), &leash
		d, err := c.run(f)
		if err != nil {
			return Answer{}, err
		}
		// The last repair of the balance may overspend. The next V-cycle then leaves it more.
		if over := leash.Spent(d.Parts) - allowed; over > 0 || d.Excess > 0 {
			leash.Budget = max(0, leash.Budget-2*max(over, 0))
		} else if best.Levels == nil || d.Cut < best.Levels[0].CutAfter {
			best = d.Answer()
		}
		if work += d.Work; best.Levels != nil && work+d.Work > r.nightWork {
			break
		}
		from = best.Parts
	}
	return best, nil
}
