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
}

// A cell is a band of parts and a cluster: the finest node that the coarse graph can have.
type cell uint64

func (c cell) band() int32 { return int32(c >> 32) }

type params struct {
	Placement placement.Placement
	// Homes has each vertex's part, or its master's.
	Homes, Clusters mr.Side[int32]
	// Bands has each vertex's band in the traffic of a vertex partition.
	Bands                     mr.Side[uint8]
	PerTrafficBand, PerCoarse int32
	// Each task samples between Samples and twice as many edges, from every RowStride-th row.
	Samples, RowStride int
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
func Of(rt *mr.Runtime, placed placement.Placement, options Options) (result.Sketch, error) {
	sketch, _, err := WithMeasures(rt, placed, options)
	return sketch, err
}

// WithMeasures is [Of], and from the same pass what [graph.Measure] gives for a vertex partition.
func WithMeasures(rt *mr.Runtime, placed placement.Placement, options Options) (sketch result.Sketch, m graph.Measures, err error) {
	placed, release, err := placed.BothWays(rt)
	if err != nil {
		return sketch, m, err
	}
	defer release()
	p, tasks := newParams(placed)
	var mirrors []share
	if placed.PlacesEdges() {
		if mirrors, err = masterStage.Run(rt, tasks, p); err != nil {
			return sketch, m, err
		}
		p.Homes = mr.NewSide(rt, mastersOf(mirrors))
		defer p.Homes.Drop(rt)
	} else {
		p.Bands = mr.NewSide(rt, p.vertexBands(rt))
		defer p.Bands.Drop(rt)
	}
	clusters, err := p.clusters(rt, options.Clusters)
	if err != nil {
		return sketch, m, err
	}
	p.Clusters = mr.NewSide(rt, clusters)
	defer p.Clusters.Drop(rt)
	shares, err := scanStage.Run(rt, tasks, p)
	if err != nil {
		return sketch, m, err
	}
	sketch.Traffic, sketch.Coarse = p.traffic(append(mirrors, shares...)), p.coarse(rt, shares, tasks*p.Samples)
	return sketch, sumMeasures(shares, placed.K), nil
}

func noMeasures(k int) graph.Measures {
	return graph.Measures{Loads: make([]int64, k), DegreeSums: make([]int64, k)}
}

func sumMeasures(shares []share, k int) graph.Measures {
	sum := noMeasures(k)
	for _, s := range shares {
		sum.CutEdges += s.Measures.CutEdges
		sum.EdgeWeight += s.Measures.EdgeWeight
		for _, weight := range s.Traffic {
			sum.Cut += weight
		}
		for part := range k {
			sum.Loads[part] += s.Measures.Loads[part]
			sum.DegreeSums[part] += s.Measures.DegreeSums[part]
		}
	}
	return sum
}

// newParams sizes the sample by the graph, so that a short run has a short sketch.
func newParams(placed placement.Placement) (p params, tasks int) {
	g := placed.Graph
	tasks, samples := min(g.ShardCount(), mostTasks), min(max(g.Arcs/64, 3<<10), 1<<14)
	return params{
		Placement: placed, Homes: placed.VertexParts,
		PerTrafficBand: bandSize(placed.K, mostTrafficBands), PerCoarse: bandSize(placed.K, mostCoarseBands),
		Samples: int(samples) / tasks, RowStride: int(g.Arcs/2/(12*samples)) | 1,
	}, tasks
}

func (p params) vertexBands(scope mr.Scope) []uint8 {
	parts := p.Homes.Values(scope)
	bandOf, _ := bandsOf(p.Placement.K, p.PerTrafficBand)
	bands := make([]uint8, len(parts))
	for v, part := range parts {
		bands[v] = uint8(bandOf[part])
	}
	return bands
}

func mastersOf(shares []share) (masters []int32) {
	for _, s := range shares {
		masters = append(masters, s.Masters...)
	}
	return masters
}

// traffic adds up the tasks' matrices. Each crossing was counted at one of its ends.
func (p params) traffic(shares []share) result.Traffic {
	_, bands := bandsOf(p.Placement.K, p.PerTrafficBand)
	matrix := slices.Collect(slices.Chunk(make([]int64, bands*bands), bands))
	for _, s := range shares {
		for at, amount := range s.Traffic {
			from, to := at/bands, at%bands
			if matrix[from][to] += amount; from != to {
				matrix[to][from] += amount
			}
		}
	}
	return result.Traffic{PartsPerBand: int(p.PerTrafficBand), Matrix: matrix}
}
