package pipeline

import (
	"fmt"

	"kerf/internal/graph"
	"kerf/jobs/msp"
	"kerf/mr"
)

// A rung joins a graph to the coarser one above it.
type rung struct {
	coarse graph.Graph
	supers []int32 // each fine vertex's super-vertex
	held   func()
}

// climb clusters g and builds the graph of the clusters. It returns nil if that would barely be
// smaller. The caller drops the rung.
func (s *session) climb(g graph.Graph, options msp.ClusterOptions) (_ *rung, err error) {
	s.stage("coarsen")
	var clusters struct{ Labels []int32 }
	if step := fmt.Sprintf("clusters-%x", uint64(options.Seed)); !s.steps.Load(step, &clusters) {
		if clusters.Labels, err = msp.Cluster(s.rt, g, options); err != nil {
			return nil, err
		}
		s.steps.Save(step, &clusters)
	}
	coarse, err := msp.Contract(s.rt, g, clusters.Labels)
	if err != nil {
		return nil, err
	}
	if coarse.Vertices >= g.Vertices-g.Vertices/20 {
		coarse.Drop(s.rt)
		return nil, nil
	}
	return &rung{coarse, clusters.Labels, s.rt.Reserve(4 * int64(g.Vertices))}, nil
}

func (r *rung) drop(rt *mr.Runtime) {
	r.coarse.Drop(rt)
	r.held()
}

// lift gives each super-vertex the value that its members share. nil stays nil.
func (r *rung) lift(values []int32) []int32 {
	if values == nil {
		return nil
	}
	lifted := make([]int32, r.coarse.Vertices)
	for v, super := range r.supers {
		lifted[super] = values[v]
	}
	return lifted
}

// sum gives each super-vertex the sum of its members' values.
func (r *rung) sum(values []int32) []int32 {
	sums := make([]int32, r.coarse.Vertices)
	for v, super := range r.supers {
		sums[super] += values[v]
	}
	return sums
}

// project gives each fine vertex the value of its super-vertex. nil stays nil.
func (r *rung) project(values []int32) []int32 {
	if values == nil {
		return nil
	}
	projected := make([]int32, len(r.supers))
	for v, super := range r.supers {
		projected[v] = values[super]
	}
	return projected
}
