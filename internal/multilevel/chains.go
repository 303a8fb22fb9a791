package multilevel

import (
	"slices"

	"kerf/internal/graph"
	"kerf/jobs/msp"
)

// On a path, a ring of cliques or a heap of small components, only the right lengths keep every part
// in one piece. Halving misses them, and a search cannot pass weight down a chain of full parts.
// Stepwise RatioCut takes one part after another, and meets them exactly.

const (
	// chainEdges is the most cut edges for each part at which a graph counts as a chain.
	chainEdges = 12
	// stepwiseCost is the largest level that RatioCut takes in one task.
	stepwiseCost   = 1 << 22
	stepwiseStarts = 3
)

// alongChains returns the better of best and a partition that starts from stepwise RatioCut, which it
// tries only on what looks like a chain.
func (c vCycle) alongChains(best *solution) (Answer, error) {
	p := c.problem
	if _, even := p.evenLimit(); best.perfect() || !even {
		return best.answer(), nil
	}
	if chain, err := c.cutsLikeChain(best); err != nil || !chain {
		return best.answer(), err
	}
	c.Stepwise, c.Repetitions = true, 1
	other, err := c.fresh(p.Seed.With(-1), 1)
	if err != nil {
		return Answer{}, err
	}
	return c.better(best, other[0]).answer(), nil
}

// cutsLikeChain reports whether d cuts only a few edges for each part, on the input or on the level
// above, before balancing had to break up any cliques.
func (c vCycle) cutsLikeChain(d *solution) (bool, error) {
	p, cuts := c.problem, d.Levels.After
	few := chainEdges * int64(p.K)
	if slices.Min(cuts[max(0, len(cuts)-2):]) <= few {
		return true, nil
	}
	if p.Graph.Arcs > stepwiseCost {
		return false, nil
	}
	m, err := graph.MeasureColumn(c.Runtime, p.Graph, d.parts, p.K) // the edges may be few but heavy
	return m.CutEdges <= few, err
}

func (c vCycle) cutStepwise(f level) (*solution, error) {
	c.Stage("split")
	p := c.problem
	limit, _ := p.evenLimit()
	parts, err := msp.StepwiseRatioCut(c.Runtime, f.Graph, msp.RatioCutOptions{K: p.K, Limit: limit, Starts: stepwiseStarts, Seed: f.Seed})
	return &solution{parts: parts, figures: figures{Spans: slices.Repeat([]int32{1}, p.K)}}, err
}
