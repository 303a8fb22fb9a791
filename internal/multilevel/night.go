package multilevel

import (
	"math"

	"kerf/internal/graph"
)

// A graph grows fast if over one vertex in growthShare is new. Where those go first costs no move, and
// decides the cut for many nights, so such a night gets more effort.
const growthShare = 100

// A nightEffort bounds the V-cycles of a repartition. Its first generation has starts of them, and
// each later one has width that begin from the best so far.
type nightEffort struct {
	starts, width, generations int
	work                       int64
}

// follow returns the best partition that V-cycles find from start. It takes over frugal, which keeps both
// the limits and the budget, and is the answer if no V-cycle does.
func (c vCycle) follow(start, frugal graph.Labels, r preset, grows bool) (*solution, error) {
	if !canOverlay(c.problem.K) {
		c.Depth = 0 // a cluster must have one previous part
	}
	effort := nightEffort{starts: 1, width: 1, generations: 3, work: r.nightWork}
	if grows {
		effort = nightEffort{starts: 6, width: 2, generations: 6, work: 16 * r.nightWork}
		for effort.starts > 2 && 2*int64(effort.starts)*r.search.cycleWork > effort.work {
			effort.starts -= 2
		}
	}
	return c.withinBudget(start, &solution{parts: frugal, figures: figures{Cost: math.MaxInt64}}, effort)
}

// withinBudget returns the cheapest of best and the V-cycles from start that keep the limits and the budget.
func (c vCycle) withinBudget(start graph.Labels, best *solution, effort nightEffort) (*solution, error) {
	allowed, work := int64(c.migration.Budget), int64(0)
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
