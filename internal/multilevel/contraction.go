package multilevel

import (
	"fmt"

	"kerf/internal/graph"
	"kerf/jobs/msp"
	"kerf/mr"
)

// A contraction joins a graph to the coarser one above it.
type contraction struct {
	coarse graph.Graph
	supers []int32 // each fine vertex's super-vertex
	held   func()
}

// coarsen clusters g and builds the graph of the clusters. It returns nil if that would barely be
// smaller. The caller drops the contraction.
func (s *Run) coarsen(g graph.Graph, options msp.ClusterOptions) (_ *contraction, err error) {
	s.Stage("coarsen")
	var clusters struct{ Labels []int32 }
	if step := fmt.Sprintf("clusters-%x", uint64(options.Seed)); !s.Checkpoints.Load(step, &clusters) {
		if clusters.Labels, err = msp.Cluster(s.Runtime, g, options); err != nil {
			return nil, err
		}
		s.Checkpoints.Save(step, &clusters)
	}
	coarse, err := msp.Contract(s.Runtime, g, clusters.Labels)
	if err != nil {
		return nil, err
	}
	if coarse.Vertices >= g.Vertices-g.Vertices/20 {
		coarse.Drop(s.Runtime)
		return nil, nil
	}
	return &contraction{coarse, clusters.Labels, s.Runtime.Reserve(4 * int64(g.Vertices))}, nil
}

func (r *contraction) drop(rt *mr.Runtime) {
	r.coarse.Drop(rt)
	r.held()
}

// restrict gives each super-vertex the value that its members share. nil stays nil.
func (r *contraction) restrict(values []int32) []int32 {
	if values == nil {
		return nil
	}
	restricted := make([]int32, r.coarse.Vertices)
	for v, super := range r.supers {
		restricted[super] = values[v]
	}
	return restricted
}

// sum gives each super-vertex the sum of its members' values.
func (r *contraction) sum(values []int32) []int32 {
	sums := make([]int32, r.coarse.Vertices)
	for v, super := range r.supers {
		sums[super] += values[v]
	}
	return sums
}

// project gives each fine vertex the value of its super-vertex. nil stays nil.
func (r *contraction) project(values []int32) []int32 {
	if values == nil {
		return nil
	}
	projected := make([]int32, len(r.supers))
	for v, super := range r.supers {
		projected[v] = values[super]
	}
	return projected
}
