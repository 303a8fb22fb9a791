package pipeline

import (
	"math"

	"kerf/internal/graph"
)

// Many social graphs are a dense core with a thin rim. Their lowest cuts put the core into one part,
// and coarsening never finds those, because it glues each leaf to its hub.

// coreShare is how many of the edges that the best partition leaves uncut a core must keep to be tried.
var coreShare = 0.55

// fromCore returns a partition that starts with the vertices in order of density, or nil if that
// shows no promise beside best.
func fromCore(c cycle, r recipe, best *draft) (*draft, error) {
	p := c.problem
	degrees, err := graph.Degrees(c.rt, p.graph)
	if err != nil {
		return nil, err
	}
	parts, coreArcs := byDensity(degrees, p.graph.VertexWeights(c.rt), p)
	if float64(coreArcs)*float64(p.k) < 1.5*float64(p.graph.Arcs) {
		return nil, nil
	}
	m, err := graph.Measure(c.rt, p.graph, parts, p.k)
	if err != nil || float64(m.EdgeWeight-m.Cut) < coreShare*float64(m.EdgeWeight-best.Cut) || float64(m.Cut) > r.coreRatio*float64(best.Cut) {
		return nil, err
	}
	c.cycleRecipe = r.core
	return c.run(c.from(parts, p.seed.With(1)))
}

// densityClasses is how finely vertices are sorted by density: the leading bits of a float32.
const densityClasses = 1 << 12

// byDensity fills the parts in turn with the vertices of most arcs for their weight. It also returns
// the arcs of the first part.
func byDensity(degrees []uint32, sizes graph.Weights, p problem) (parts []int32, coreArcs int64) {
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
	parts = make([]int32, len(degrees))
	for v := range parts {
		parts[v] = int32(min(before[class(v)]/p.limit, int64(p.k-1)))
		before[class(v)] += sizes.At(int32(v))
		if parts[v] == 0 {
			coreArcs += int64(degrees[v])
		}
	}
	return parts, coreArcs
}
