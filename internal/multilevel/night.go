package multilevel

import (
	"math"

	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/jobs/dls"
)

// A nightEffort bounds the V-cycles of a repartition. Its first generation has starts of them, and
// each later one has width that begin from the best so far.
type nightEffort struct {
	starts, width, generations, depth int
	work                              int64
}

const (
	// A graph grows fast if over one vertex in growthShare is new. Where those go first costs no move, and
	// decides the cut for many nights, so such a night gets more effort.
	growthShare = 100
	// Where over leastFlatCut of the edges are cut, single vertices have good use for a budget of under one
	// vertex in smallBudgetShare. So a large graph is then coarsened on only one night in coarsenedNights.
	leastFlatCut, smallBudgetShare, coarsenedNights = 0.15, 64, 5
)

func (c vCycle) effortFor(r preset, moves Moves) nightEffort {
	g, effort := c.problem.Graph, nightEffort{starts: 1, width: 1, generations: 3, depth: c.Depth, work: r.nightWork}
	switch {
	case moves.Added*growthShare > g.Vertices:
		effort.starts, effort.width, effort.generations, effort.work = 6, 2, 6, 16*r.nightWork
		for effort.starts > 2 && 2*int64(effort.starts)*r.search.cycleWork > effort.work {
			effort.starts -= 2
		}
	case moves.CutShare > leastFlatCut && c.migration.Budget*smallBudgetShare < g.Vertices && dls.PassCost(g) > 2*noticedPass &&
		c.problem.Preset != Strong && chance.Below(c.problem.Seed.With(int(g.Arcs)).Hash(math.Float64bits(moves.CutShare)), coarsenedNights) > 0:
		effort.depth, effort.work = 0, 0
	}
	if !canOverlay(c.problem.K) {
		effort.depth = 0 // a cluster must have one previous part
	}
	return effort
}

// follow returns the best partition that V-cycles find from start. It takes over frugal, which keeps both
// the limits and the budget, and is the answer if no V-cycle does.
func (c vCycle) follow(start, frugal graph.Labels, effort nightEffort) (*solution, error) {
	best, allowed, work := &solution{parts: frugal, figures: figures{Cost: math.MaxInt64}}, int64(c.migration.Budget), int64(0)
	c.Depth = effort.depth
	for generation, size := 0, effort.starts; generation < effort.generations; generation, size = generation+1, effort.width {
		restarts := make([]restart, size)
		for i := range restarts {
			restarts[i] = restart{start, c.migration.Previous, c.problem.Seed.With(generation).With(i)}
		}
		solved, err := c.from(restarts...)
		if err != nil {
			return nil, err
		}
		var overspent, each int64
		for _, d := range solved {
			overspent, work, each = max(overspent, d.Balance.Spent-allowed), work+d.Work, d.Work
			if d.Balance.Spent <= allowed && !c.problem.fails(d) && d.Cost < best.Cost {
				best, d = d, best
			}
			d.drop(c.Runtime)
		}
		if best.Cost < math.MaxInt64 && work+each*int64(effort.width) > effort.work {
			break
		}
		// The last repair of the balance may overspend. The next V-cycles then leave it more.
		start, c.migration.Budget = best.parts, max(0, c.migration.Budget-2*int(overspent))
	}
	return best, nil
}
