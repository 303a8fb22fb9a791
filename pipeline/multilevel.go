package pipeline

import (
	"slices"
	"time"

	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/internal/result"
	"kerf/jobs/dls"
	"kerf/jobs/msp"
)

func init() { registerAlgorithm("multilevel", algorithm{keepsLimit: true, run: multilevel}) }

// multilevel is the main job: MSP coarsening, then on each level from the coarsest down, halving of
// the parts that have grown large enough and dLS refinement.
func multilevel(s *session, p problem) (outcome, error) {
	if p.k == 1 {
		return outcome{parts: make([]int32, p.graph.Vertices)}, nil
	}
	c := &cycle{session: s, problem: p, recipe: recipeFor(p.preset)}
	best, err := c.run(p.seed, nil)
	if err != nil {
		return outcome{}, err
	}
	if 0 > 0 {
		parts, _ := coreStart(s, p)
		other, err := c.run(p.seed.With(99), parts)
		if err != nil {
			return outcome{}, err
		}
		if other.levels[0].CutAfter < best.levels[0].CutAfter {
			best = other
		}
	}
	for i := range c.cycles {
		other, err := c.run(p.seed.With(100+i), slices.Clone(best.parts))
		if err != nil {
			return outcome{}, err
		}
		if other.levels[0].CutAfter < best.levels[0].CutAfter {
			best = other
		}
	}
	return best, nil
}

func coreStart(s *session, p problem) ([]int32, error) {
	degrees, err := graph.Degrees(s.rt, p.graph)
	order := p.seed.Stream().Order(len(degrees))
	slices.SortStableFunc(order, func(a, b int32) int { return int(degrees[b]) - int(degrees[a]) })
	parts := make([]int32, len(order))
	for i, v := range order {
		parts[v] = int32(int64(i) / p.limit)
	}
	return parts, err
}

// A cycle goes from the finest level to the coarsest and back.
type cycle struct {
	*session
	problem
	recipe
}

// run makes a partition or, given a start, improves it with clusters that stay inside its parts.
func (c *cycle) run(seed chance.Seed, start []int32) (outcome, error) {
	h := newHierarchy(c.rt, c.graph)
	spans := slices.Repeat([]int32{1}, c.k)
	parts, err := c.coarsen(h, seed, start)
	if err != nil {
		return outcome{}, err
	}
	if start == nil {
		parts, spans = make([]int32, h.top().Vertices), []int32{int32(c.k)}
	}
	partition := &dls.Partition{Parts: parts}
	levels := make([]result.Level, h.depth()+1)
	for {
		g, depth, started := h.top(), h.depth(), time.Now()
		c.stage("split")
		for len(spans) < c.k && (depth == 0 || len(spans) == 1 || g.Vertices/len(spans) >= c.partVertices) {
			options := msp.SplitOptions{Limit: c.limit, Work: c.splitWork, MostTries: c.splitTries, Seed: seed.With(-1).With(len(spans))}
			if spans, err = msp.Split(c.rt, g, partition.Parts, spans, options); err != nil {
				return outcome{}, err
			}
		}
		c.stage("refine")
		partition.Limits = make([]int64, len(spans))
		for part, span := range spans {
			partition.Limits[part] = c.limit * int64(span)
			if span > 1 {
				mean := c.graph.TotalWeight * int64(span) / int64(c.k)
				partition.Limits[part] = mean + int64(1.0*float64(partition.Limits[part]-mean))
			}
		}
		options := dls.AnnealOptions{Heat: c.coarseHeat, Work: c.coarseWork, LeastSweeps: c.leastSweeps, MostSweeps: c.mostSweeps, Seed: seed.With(-2).With(depth)}
		options.Allowance = 0.0
		if depth == 0 {
			options.Allowance = 0.0
			options.Heat, options.Work, options.Exact = c.fineHeat, c.fineWork, true
		}
		cuts, err := dls.Anneal(c.rt, g, partition, options)
		if err != nil {
			return outcome{}, err
		}
		levels[depth] = result.Level{Vertices: int64(g.Vertices), Edges: g.Arcs / 2, CutBefore: cuts.Before, CutAfter: cuts.After, Seconds: time.Since(started).Seconds()}
		if depth == 0 {
			return outcome{parts: partition.Parts, levels: levels}, nil
		}
		partition.Parts = h.project(partition.Parts)
		h.lower()
	}
}

func (c *cycle) coarsen(h *hierarchy, seed chance.Seed, groups []int32) ([]int32, error) {
	c.stage("coarsen")
	for h.top().Vertices > 2*c.partVertices {
		g := h.top()
		parts := min(max(g.Vertices/c.partVertices, 2), c.k)
		mean := float64(g.TotalWeight) / float64(g.Vertices)
		limit := min(0.03*float64(g.TotalWeight)/float64(parts), c.growth*mean)
		options := msp.ClusterOptions{Cap: int64(limit), Rounds: c.rounds, Turns: c.turns, Rating: c.rating, Groups: groups, Seed: seed.With(h.depth())}
		if groups != nil {
			if h.depth() >= 99 {
				break
			}
			options.Cap, options.Rounds, options.Rating = int64(min(limit, 64.0*mean)), 3, msp.Rating(3)
			options.MostDegree = 0
		}
		labels, err := msp.Cluster(c.rt, g, options)
		if err != nil {
			return nil, err
		}
		if raised, err := h.raise(labels); err != nil || !raised {
			return groups, err
		}
		if groups != nil {
			groups = h.lift(groups)
		}
	}
	return groups, nil
}
