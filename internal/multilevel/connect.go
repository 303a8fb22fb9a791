package multilevel

import (
	"math"
	"slices"

	"kerf/internal/graph"
	"kerf/jobs/dls"
	"kerf/jobs/pieces"
)

// Connected parts come from two steps in turn. The stray pieces join the parts around them, whatever
// the limits, and annealing then passes the excess on between parts that touch. That leaves fewer
// strays each time, since it cools and keeps further inside the limits that were broken.

const (
	// mostJoins bounds those turns on the input. A coarse level gets one.
	mostJoins = 40
	// joinCooling is what each turn leaves of the temperature, down to leastJoinTemperature.
	joinCooling, leastJoinTemperature = 0.7, 0.05
)

// connect changes the parts of r, which an annealing left as did says, and brings did up to date. It
// returns how many pieces the pins keep apart. The limits may be broken.
func (c vCycle) connect(r *dls.Refinement, schedule dls.Schedule, did *dls.Refined) (strays int64, err error) {
	finder := pieces.Finder{Graph: r.Graph, Pinned: r.Pinned}
	defer finder.Close(c.Runtime)
	inner := *r
	inner.NoJumps, inner.Limits = true, cloneLimits(r.Limits)
	if r.Migration != nil {
		inner.Migration = new(*r.Migration)
	}
	schedule.Work, schedule.LeastSweeps = schedule.Work/4, max(schedule.LeastSweeps/4, 4)
	for turn := 0; ; turn++ {
		// After a turn, did does not hold the balance under the true limits.
		if strays, err = c.joinStrays(&finder, r, did, turn > 0); err != nil {
			return 0, err
		}
		overspent := r.Migration != nil && did.Spent > int64(r.Migration.Budget)
		if did.Excess+did.Deficit == 0 && (!overspent || turn > mostJoins/8) || turn == mostJoins {
			return strays, nil
		}
		loads, err := r.Loads(c.Runtime)
		if err != nil {
			return 0, err
		}
		tighten(inner.Limits, r.Limits, loads)
		if overspent {
			inner.Migration.Budget = max(0, inner.Migration.Budget-2*(int(did.Spent)-r.Migration.Budget))
		}
		schedule.Temperature, schedule.Seed = max(schedule.Temperature*joinCooling, leastJoinTemperature), schedule.Seed.With(turn)
		again, err := inner.Anneal(c.Runtime, schedule)
		if did.After, did.Work = again.After, did.Work+again.Work; err != nil || !schedule.Exact {
			return 0, err
		}
	}
}

// joinStrays makes the parts connected as far as the pins allow, and measures them anew if they
// changed or did is stale.
func (c vCycle) joinStrays(finder *pieces.Finder, r *dls.Refinement, did *dls.Refined, stale bool) (strays int64, err error) {
	found, changed, err := finder.ReleaseStrays(c.Runtime, r.Parts)
	did.Work += 2 * dls.PassCost(r.Graph)
	if err != nil || !changed && !stale {
		return found.PinnedStrays(), err
	}
	if err := r.Place(c.Runtime, math.MaxInt); err != nil {
		return 0, err
	}
	now, err := r.Measure(c.Runtime)
	did.After, did.Volume, did.Balance, did.Work = now.After, now.Volume, now.Balance, did.Work+now.Work
	return found.PinnedStrays(), err
}

func cloneLimits(limits []graph.Limits) []graph.Limits {
	limits = slices.Clone(limits)
	for j, l := range limits {
		limits[j] = graph.Limits{Lower: slices.Clone(l.Lower), Upper: slices.Clone(l.Upper)}
	}
	return limits
}

// tighten moves each inner limit in by what its load is outside the true one, but leaves half of the
// range, or half of the slack where there is no lower limit.
func tighten(inner, limits []graph.Limits, loads []int64) {
	for j, l := range limits {
		own := loads[j*len(l.Upper):][:len(l.Upper)]
		filled := float64(graph.Weights(own).Sum()) / float64(max(graph.Weights(l.Upper).Sum(), 1))
		for part, load := range own {
			even := int64(filled * float64(l.Upper[part]))
			inner[j].Upper[part] = max(inner[j].Upper[part]-max(0, load-l.Upper[part]), l.Upper[part]-(l.Upper[part]-even)/2)
			inner[j].Lower[part] = min(inner[j].Lower[part]+max(0, l.Lower[part]-load), l.Lower[part]+max(0, even-l.Lower[part])/2)
		}
	}
}

// connectFrugally connects balanced parts, for which so many moves were spent, and returns how many
// that makes. It doubles the moves that it allows itself until the limits hold.
func (c vCycle) connectFrugally(parts graph.Labels, m dls.Migration, spent int) (int, error) {
	p, schedule := c.problem, c.Fine
	r := &dls.Refinement{Graph: p.Graph, Parts: parts, Limits: p.Limits, Pinned: c.pinned, Migration: &m}
	schedule.Exact, schedule.Seed = true, p.Seed
	did, err := r.Measure(c.Runtime)
	for m.Budget = max((spent+m.Budget)/2, spent, 1); err == nil; m.Budget = 2 * max(m.Budget, int(did.Spent)) {
		if _, err = c.connect(r, schedule, &did); did.Excess == 0 && (did.Deficit == 0 || p.LowerYields) || m.Budget >= p.Graph.Vertices {
			break
		}
	}
	return int(did.Spent), err
}
