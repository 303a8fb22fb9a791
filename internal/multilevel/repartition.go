package multilevel

import (
	"fmt"
	"slices"
	"sort"

	"kerf/internal/graph"
	"kerf/jobs/dls"
)

// TooFewMoves says that balance cannot be restored within the budget.
type TooFewMoves struct{ Needed int }

func (e TooFewMoves) Error() string { return fmt.Sprintf("balance needs %d moves", e.Needed) }

// Moves bound a repartition.
type Moves struct {
	// Previous has each vertex's old part, or NoPart. Dissolved is how many were in a part from K on.
	Previous  graph.Labels
	Dissolved int
	// Added is how many vertices are new.
	Added int
	// CutShare is the share of the edges that the old parts cut, or 0 if that is not known.
	CutShare float64
	// Budget is the most vertices that may leave their old parts. With MayExceed, more do if the
	// limits need it.
	Budget    int
	MayExceed bool
}

// placeWaves bounds the waves in which new vertices join their neighbours.
const placeWaves = 64

// Repartition returns parts close to the previous ones, which it does not change. If the limits need
// more moves than are allowed, it returns [TooFewMoves].
//
// New vertices join their neighbours. Then V-cycles run inside the old parts, with a penalty for
// leaving them that rises until the budget holds.
func Repartition(s *Run, p Problem, moves Moves) (Answer, error) {
	s.Stage("place")
	r := presetFor(p.Preset, p.Graph)
	c, err := s.newVCycle(p, r.night)
	defer c.close()
	if err != nil {
		return Answer{}, err
	}
	migration, start, err := c.place(moves.Previous)
	defer migration.Previous.Drop(s.Runtime)
	defer migration.Costs.Drop(s.Runtime)
	defer start.Drop(s.Runtime)
	if err != nil {
		return Answer{}, err
	}
	migration.Budget = moves.Budget - moves.Dissolved
	frugal, needed, err := c.fewestMoves(start, migration)
	if err == nil && p.Connected {
		needed, err = c.connectFrugally(frugal, migration, needed)
	}
	if err != nil {
		return Answer{}, err
	}
	if needed > migration.Budget && !moves.MayExceed {
		return Answer{}, TooFewMoves{moves.Dissolved + needed}
	}
	migration.Budget = max(migration.Budget, needed)
	c.migration = migration
	best, err := c.follow(start, frugal, c.effortFor(r, moves))
	if err != nil {
		return Answer{}, err
	}
	return best.answer(), nil
}

// place gives a part to the vertices that lack one, at no cost. start has the pins too.
func (c vCycle) place(previous graph.Labels) (m dls.Migration, start graph.Labels, err error) {
	p, rt := c.problem, c.Runtime
	kept, costs := make([]int32, p.K+2), slices.Repeat([]int32{1}, p.K+2)
	for i := range kept {
		kept[i] = int32(i - 1)
	}
	kept[p.K+1], costs[0], costs[p.K+1] = NoPart, 0, 0
	if m.Costs, err = p.Graph.Relabel(rt, previous, costs); err != nil {
		return m, start, err
	}
	if m.Previous, err = p.Graph.Relabel(rt, previous, kept); err != nil {
		return m, start, err
	}
	if err = p.refinement(m.Previous).Place(rt, placeWaves); err != nil {
		return m, start, err
	}
	start, err = p.Graph.Override(rt, m.Previous, p.Pins)
	return m, start, err
}

// fewestMoves returns a copy of start that was balanced by as few moves as it could be, and their
// number. Lower limits that yield come down to what half of the budget that is left can reach.
func (c *vCycle) fewestMoves(start graph.Labels, m dls.Migration) (graph.Labels, int, error) {
	rebalanced := func(from graph.Labels, limits []graph.Limits) (*dls.Refinement, dls.Balance, error) {
		parts, err := c.problem.Graph.Copy(c.Runtime, from)
		r := &dls.Refinement{Graph: c.problem.Graph, Parts: parts, Limits: limits, Pinned: c.pinned, Migration: &m}
		if err != nil {
			return r, dls.Balance{}, err
		}
		balance, err := r.Rebalance(c.Runtime)
		return r, balance, err
	}
	wished := c.problem.Limits
	if c.problem.LowerYields {
		c.problem.Limits = lowered(wished, 0)
	}
	must, balance, err := rebalanced(start, c.problem.Limits)
	if err != nil || !c.problem.LowerYields {
		return must.Parts, int(balance.Spent), err
	}
	loads, err := must.Loads(c.Runtime)
	if err != nil {
		return must.Parts, 0, err
	}
	reachable := c.problem.reachable(wished, loads, float64(int64(m.Budget)-balance.Spent)/2)
	may, mayBalance, err := rebalanced(must.Parts, reachable)
	if err == nil && mayBalance.Spent <= int64(m.Budget) && mayBalance.Excess <= balance.Excess {
		must, may, balance, c.problem.Limits = may, must, mayBalance, reachable
	}
	may.Parts.Drop(c.Runtime)
	return must.Parts, int(balance.Spent), err
}

// lowered returns the limits with the lower ones at a share of what they are.
func lowered(limits []graph.Limits, share float64) []graph.Limits {
	limits = slices.Clone(limits)
	for j := range limits {
		limits[j].Lower = slices.Clone(limits[j].Lower)
		for part, lower := range limits[j].Lower {
			limits[j].Lower[part] = min(lower, int64(share*float64(lower)))
		}
	}
	return limits
}

// reachable lowers the limits until so many vertices of mean weight would fill what the loads lack.
func (p Problem) reachable(limits []graph.Limits, loads []int64, moves float64) []graph.Limits {
	const steps = 1 << 12
	short := sort.Search(steps, func(step int) bool {
		var lacking float64
		for j, l := range lowered(limits, 1-float64(step)/steps) {
			mean := float64(max(p.Graph.Balanced()[j].Total, 1)) / float64(p.Graph.Vertices)
			for part, lower := range l.Lower {
				lacking += float64(max(0, lower-loads[j*p.K+part])) / mean
			}
		}
		return lacking <= max(moves, 0)
	})
	return lowered(limits, 1-float64(short)/steps)
}
