package multilevel

import (
	"kerf/internal/graph"
	"kerf/jobs/msp"
)

// Many social graphs are a dense core with a thin rim. Their lowest cuts put the core into one part,
// and coarsening never finds those, because it glues each leaf to its hub.

// coreThresholds say when a start from the core is worth a V-cycle, beside the best partition so far.
type coreThresholds struct {
	// inside is the least that the core's edges may be, as a share of those that the partition leaves uncut.
	inside float64
	// border is the most that the edges leaving the core may weigh, in times the partition's cut.
	border float64
}

// leastSkew is how many times its share of the arcs the first part must hold to count as a core.
const leastSkew = 1.5

// fromCore returns a partition whose first part starts as the densest vertices, or nil if that shows
// no promise.
func (c vCycle) fromCore(least coreThresholds, best *solution) (*solution, error) {
	p, limit := c.problem, c.problem.Limits[0].Upper[0]
	share := float64(limit) / float64(graph.Weights(p.Limits[0].Upper).Sum())
	sides, err := msp.DenseCore(c.Runtime, p.Graph, limit, int64(leastSkew*share*float64(p.Graph.Arcs)))
	defer sides.Drop(c.Runtime)
	if err != nil || sides.ID == 0 {
		return nil, err
	}
	m, err := graph.MeasureColumn(c.Runtime, p.Graph, sides, 2)
	if err != nil {
		return nil, err
	}
	inside, uncut := float64(m.DegreeSums[0]-m.CutEdges)/float64(p.Graph.Arcs), 1-float64(best.Cut)/float64(max(m.EdgeWeight, 1))
	if inside < least.inside*uncut || float64(m.Cut) >= least.border*float64(best.Cut) {
		return nil, nil
	}
	return c.run(level{graph: p.Graph, seed: p.Seed.With(1), parts: sides, groups: sides, spans: []int32{1, int32(p.K - 1)}})
}
