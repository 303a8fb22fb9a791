package pipeline

import (
	"kerf/internal/graph"
	"kerf/jobs/msp"
	"kerf/mr"
)

// A hierarchy is a graph and ever coarser ones above it.
type hierarchy struct {
	rt     *mr.Runtime
	graphs []graph.Graph
	// supers[i] has the vertex of graphs[i+1] for each of graphs[i]. They are sides so that they
	// count against the memory.
	supers []mr.Side[int32]
}

func newHierarchy(rt *mr.Runtime, finest graph.Graph) *hierarchy {
	return &hierarchy{rt: rt, graphs: []graph.Graph{finest}}
}

func (h *hierarchy) top() graph.Graph { return h.graphs[len(h.graphs)-1] }

// depth is the number of the top level. The finest is 0.
func (h *hierarchy) depth() int { return len(h.supers) }

// raise adds the level that the top's clusters make, unless it would barely be smaller.
func (h *hierarchy) raise(labels []int32) (raised bool, err error) {
	coarse, err := msp.Contract(h.rt, h.top(), labels)
	if err != nil {
		return false, err
	}
	if coarse.Vertices > h.top().Vertices-1-h.top().Vertices/20 {
		coarse.Drop(h.rt)
		return false, nil
	}
	h.graphs, h.supers = append(h.graphs, coarse), append(h.supers, mr.NewSide(h.rt, labels))
	return true, nil
}

// lift turns values of the level below the top into the top's. A cluster's members must agree.
func (h *hierarchy) lift(values []int32) []int32 {
	lifted := make([]int32, h.top().Vertices)
	for v, super := range h.supers[h.depth()-1].Values(h.rt) {
		lifted[super] = values[v]
	}
	return lifted
}

// project turns values of the top level into those of the one below.
func (h *hierarchy) project(values []int32) []int32 {
	supers := h.supers[h.depth()-1].Values(h.rt)
	projected := make([]int32, len(supers))
	for v, super := range supers {
		projected[v] = values[super]
	}
	return projected
}

// lower drops the top level.
func (h *hierarchy) lower() {
	h.top().Drop(h.rt)
	h.supers[h.depth()-1].Drop(h.rt)
	h.graphs, h.supers = h.graphs[:h.depth()], h.supers[:h.depth()-1]
}
