package multilevel

import (
	"math"

	"kerf/internal/graph"
)

// Many social graphs are a dense core with a thin rim. Their lowest cuts put the core into one part,
// and coarsening never finds those, because it glues each leaf to its hub.

// A coreThresholds says when a start from the core is worth a V-cycle, beside the best partition so far.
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
func (c vCycle) fromCore(promise coreThresholds, best *solution) (*solution, error) {
	p := c.Problem
	degrees, err := graph.Degrees(c.Runtime, p.Graph)
	if err != nil {
		return nil, err
	}
	sides, arcs := densest(degrees, p.Graph.VertexWeights(c.Runtime), p.Limit)
	if float64(arcs)*float64(p.K) < leastSkew*float64(p.Graph.Arcs) {
		return nil, nil
	}
	m, err := graph.Measure(c.Runtime, p.Graph, sides, 2)
	if err != nil {
		return nil, err
	}
	inside, uncut := float64(arcs-m.CutEdges)/float64(p.Graph.Arcs), 1-float64(best.Cut)/float64(max(m.EdgeWeight, 1))
	if inside < promise.inside*uncut || float64(m.Cut) >= promise.border*float64(best.Cut) {
		return nil, nil
	}
	return c.run(level{graph: p.Graph, seed: p.Seed.With(1), parts: sides, groups: sides, spans: []int32{1, int32(p.K - 1)}})
}

// densityClasses is how finely vertices are sorted by density: the leading bits of a float32.
const densityClasses = 1 << 12

// densest puts on side 0 the vertices of most arcs for their weight, up to a limit, and returns their arcs.
func densest(degrees []uint32, sizes graph.Weights, limit int64) (sides []int32, arcs int64) {
	class := func(v int) uint32 {
		return densityClasses - 1 - math.Float32bits(float32(degrees[v])/float32(max(sizes.At(int32(v)), 1)))>>19
	}
	before := make([]int64, densityClasses+1) // the weight of the denser vertices
	for v := range degrees {
		before[class(v)+1] += sizes.At(int32(v))
	}
	for i := range densityClasses {
		before[i+1] += before[i]
	}
	sides = make([]int32, len(degrees))
	for v := range sides {
		if before[class(v)] += sizes.At(int32(v)); before[class(v)] <= limit {
			arcs += int64(degrees[v])
		} else {
			sides[v] = 1
		}
	}
	return sides, arcs
}
