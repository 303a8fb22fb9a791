// Package sketch sums up a partitioned graph for a report: the traffic between its parts, and a
// coarse graph to draw. Every run pays for it, so it takes one pass and a small sample.
package sketch

import (
	"slices"

	"kerf/internal/graph"
	"kerf/internal/graph/placement"
	"kerf/internal/result"
	"kerf/mr"
)

const (
	mostTrafficBands = 100
	mostCoarseBands  = 1024
	// mostTasks bounds what comes back to the driver: each task returns a matrix.
	mostTasks = 64
)

// Options hold what the partitioner knows beyond the parts.
type Options struct {
	// Clusters has a number for each vertex, the same for those that belong together. Without it
	// a small graph gets clusters of its own, and a large one is drawn as one node a part.
	Clusters []int32
	// ClusterColumn is the same for numbers that the driver does not hold.
	ClusterColumn mr.Column[int32]
}

// A cell is a band of parts and a cluster: the finest node that the coarse graph can have.
type cell uint64

func (c cell) band() int32 { return int32(c >> 32) }

type params struct {
	Placement placement.Placement
	// Parts has each vertex's part, or its master's.
	Parts, Clusters           mr.Column[int32]
	PerTrafficBand, PerCoarse int32
	// Each task samples between Samples and twice as many edges, from every RowStride-th row.
	Samples, RowStride int
	// Every VertexStride-th vertex is counted in its cell, for as many as that.
	VertexStride int
}

// bandSize returns the least number of parts to a band that makes no more than most bands.
func bandSize(k, most int) int32 { return int32((k + most - 1) / most) }

// bandsOf returns each part's band, and the number of bands.
func bandsOf(k int, size int32) (bandOf []int32, bands int) {
	bandOf = make([]int32, k)
	for part := range bandOf {
		bandOf[part] = int32(part) / size
	}
	return bandOf, int(bandOf[k-1]) + 1
}

// Of returns the sketch of a partition. An edge partition takes one more pass, to find the masters.
func Of(rt *mr.Runtime, partitioned placement.Placement, options Options) (result.Sketch, error) {
	sketch, _, err := WithMeasures(rt, partitioned, options)
	return sketch, err
}

// WithMeasures is [Of], and from the same pass what [graph.Measure] gives for a vertex partition.
func WithMeasures(rt *mr.Runtime, partitioned placement.Placement, options Options) (sketch result.Sketch, m graph.Measures, err error) {
	partitioned, release, err := partitioned.BothWays(rt)
	if err != nil {
		return sketch, m, err
	}
	defer release()
	p, tasks := newParams(partitioned)
	var mirrors []partial
	if partitioned.PlacesEdges() {
		p.Parts = mr.NewColumn[int32](rt, partitioned.Graph.Vertices)
		defer p.Parts.Drop(rt)
		if mirrors, err = masterStage.Run(rt, tasks, p); err != nil {
			return sketch, m, err
		}
	}
	var made bool
	if p.Clusters, made, err = p.clusters(rt, options); made {
		defer p.Clusters.Drop(rt)
	}
	if err != nil {
		return sketch, m, err
	}
	p.VertexStride = partitioned.Graph.Vertices/(tasks*p.Samples) | 1
	partials, err := scanStage.Run(rt, tasks, p)
	if err != nil {
		return sketch, m, err
	}
	sketch.Traffic, sketch.Coarse = p.traffic(append(mirrors, partials...)), p.coarse(partials)
	sum := make(graph.Tally, partitioned.K)
	for _, s := range partials {
		sum.Merge(s.Sums)
	}
	return sketch, sum.Measures(), nil
}

// newParams sizes the sample by the graph, so that a short run has a short sketch.
func newParams(partitioned placement.Placement) (p params, tasks int) {
	g := partitioned.Graph
	tasks, samples := min(g.TallyTasks(partitioned.K), mostTasks), min(max(g.Arcs/64, 3<<10), 1<<14)
	return params{
		Placement: partitioned, Parts: partitioned.VertexParts,
		PerTrafficBand: bandSize(partitioned.K, mostTrafficBands), PerCoarse: bandSize(partitioned.K, mostCoarseBands),
		Samples: int(samples) / tasks, RowStride: int(g.Arcs/2/(12*samples)) | 1,
	}, tasks
}

// traffic adds up the tasks' matrices. Each crossing was counted at one of its ends.
func (p params) traffic(partials []partial) result.Traffic {
	_, bands := bandsOf(p.Placement.K, p.PerTrafficBand)
	matrix := slices.Collect(slices.Chunk(make([]int64, bands*bands), bands))
	for _, s := range partials {
		for at, amount := range s.Traffic {
			from, to := at/bands, at%bands
			if matrix[from][to] += amount; from != to {
				matrix[to][from] += amount
			}
		}
	}
	return result.Traffic{PartsPerBand: int(p.PerTrafficBand), Matrix: matrix}
}
