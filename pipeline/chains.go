package pipeline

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
func (c cycle) alongChains(best *draft) (outcome, error) {
	p := c.problem
	if best.perfect() {
		return best.outcome(), nil
	}
	if chain, err := c.cutsLikeChain(best); err != nil || !chain {
		return best.outcome(), err
	}
	c.stepwise, c.contestTries = true, 1
	rival, err := c.fresh(p.seed.With(-1))
	if err != nil {
		return outcome{}, err
	}
	return better(best, rival).outcome(), nil
}

// cutsLikeChain reports whether d cuts only a few edges for each part, on the input or on the level
// above, before balancing had to break up any cliques.
func (c cycle) cutsLikeChain(d *draft) (bool, error) {
	p, cuts := c.problem, d.Levels.After
	few := chainEdges * int64(p.k)
	if slices.Min(cuts[max(0, len(cuts)-2):]) <= few {
		return true, nil
	}
	if p.graph.Arcs > stepwiseCost {
		return false, nil
	}
	m, err := graph.Measure(c.rt, p.graph, d.Parts, p.k) // the edges may be few but heavy
	return m.CutEdges <= few, err
}

func (c cycle) cutStepwise(f floor) (*draft, error) {
	c.stage("split")
	p := c.problem
	parts, err := msp.RatioCut(c.rt, f.graph, msp.RatioCutOptions{K: p.k, Limit: p.limit, Starts: stepwiseStarts, Seed: f.seed})
	return &draft{Parts: parts, Spans: slices.Repeat([]int32{1}, p.k)}, err
}
