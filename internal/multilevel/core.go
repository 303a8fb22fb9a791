package multilevel

import (
	"cmp"
	"errors"
	"slices"

	"kerf/internal/graph"
	"kerf/jobs/msp"
)

// Many social graphs are a dense core with a thin rim. Their lowest cuts put the core into one part,
// and coarsening never finds those, because it glues each leaf to its hub.

// A core is the densest vertices, as many as the first part takes.
type core struct {
	// sides is 0 in the core and 1 outside. It is zero if the graph has no core.
	sides graph.Labels
	// inside is the core's share of the edges. border is the weight of those that leave it, and weight that of all.
	inside         float64
	border, weight int64
}

// leastSkew is how many times its share of the arcs the first part must hold to count as a core.
const leastSkew = 1.5

// findCore returns one whose sides the caller drops.
func (c vCycle) findCore() (found core, err error) {
	p, limit := c.problem, c.problem.Limits[0].Upper[0]
	if c.pinned.ID != 0 || len(p.Limits) > 1 {
		return found, nil
	}
	share := float64(limit) / float64(graph.Weights(p.Limits[0].Upper).Sum())
	found.sides, err = msp.DenseCore(c.Runtime, p.Graph, limit, int64(leastSkew*share*float64(p.Graph.Arcs)))
	if err != nil || found.sides.ID == 0 {
		return found, err
	}
	m, err := graph.MeasureColumn(c.Runtime, p.Graph, found.sides, 2)
	return core{found.sides, float64(m.DegreeSums[0]-m.CutEdges) / float64(max(p.Graph.Arcs, 1)), m.Cut, m.EdgeWeight}, err
}

// coreThresholds say when a start from the core is worth a V-cycle, beside the best partition so far.
type coreThresholds struct {
	// inside is the least that the core's edges may be, as a share of those that the partition leaves uncut.
	inside float64
	// border is the most that the edges leaving the core may weigh, in times the partition's cut.
	border float64
}

func (c core) promises(least coreThresholds, best *solution) bool {
	uncut := 1 - float64(best.Cut)/float64(max(c.weight, 1))
	return c.sides.ID != 0 && c.inside >= least.inside*uncut && float64(c.border) < least.border*float64(best.Cut)
}

// errNoCommunities ends a V-cycle whose first clusters hide far fewer edges than the core does.
var errNoCommunities = errors.New("the graph has no communities")

// leastHidden returns how many arcs the first clusters must hide for a fresh start to be worth finishing
// beside the core's. A small graph can afford both.
func (c core) leastHidden(g graph.Graph) int64 {
	const leastInside, leastArcs, hiddenShare = 0.2, 1 << 19, 3
	if c.inside < leastInside || g.Arcs < leastArcs {
		return 0
	}
	return int64(c.inside*float64(g.Arcs)) / hiddenShare
}

// fromCore returns a partition whose first part starts as the core.
func (c vCycle) fromCore(from core) (*solution, error) {
	p := c.problem
	c.Rounds, c.CoarseRounds, c.Repetitions = 2, 1, 1 // the core decides the cut, not the clusters
	return c.run(level{Graph: p.Graph, Seed: p.Seed.With(1), Parts: from.sides, Groups: from.sides, Spans: []int32{1, int32(p.K - 1)}})
}

// uniteCore returns a V-cycle from d with the core's two largest shares in one part, if they are alike,
// and else nil. Annealing cannot mend a core that is torn in two, since each half holds its own vertices.
func (c vCycle) uniteCore(found core, d *solution) (*solution, error) {
	const leastInside = 0.05
	g, k, rt := c.problem.Graph, c.problem.K, c.Runtime
	if found.inside < leastInside || 2*found.border > 3*d.Cut {
		return nil, nil
	}
	overlap, err := g.Overlap(rt, found.sides, d.parts)
	held, parts, table := func(part int32) int64 { return overlap[[2]int32{0, part}] }, make([]int32, k), []int32{NoPart}
	for part := range int32(k) {
		parts[part], table = part, append(table, part, part)
	}
	slices.SortStableFunc(parts, func(a, b int32) int { return cmp.Compare(held(b), held(a)) })
	if err != nil || 3*held(parts[1]) < 2*held(parts[0]) {
		return nil, err
	}
	pairs, err := g.Overlay(rt, d.parts, found.sides, 2)
	defer pairs.Drop(rt)
	if err != nil {
		return nil, err
	}
	table[1+2*parts[1]] = parts[0]
	start, err := g.Relabel(rt, pairs, table)
	defer start.Drop(rt)
	if err != nil {
		return nil, err
	}
	solved, err := c.from(restart{start, found.sides, c.problem.Seed.With(3)})
	if err != nil {
		return nil, err
	}
	return solved[0], solved[0].inherit(rt, g, d, 0)
}
