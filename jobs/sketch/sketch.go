// Package sketch sums up a partitioned graph for a report: the traffic between its parts, and a
// coarse graph to draw. Every run pays for it, so it takes one pass and a small sample.
package sketch

import (
	"slices"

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
	placed, release, err := placed.BothWays(rt)
	if err != nil {
		return result.Sketch{}, err
	}
	defer release()
	p, tasks := newParams(placed)
	var mirrors []share
	if placed.PlacesEdges() {
		if mirrors, err = masterStage.Run(rt, tasks, p); err != nil {
			return result.Sketch{}, err
		}
		p.Homes = mr.NewSide(rt, mastersOf(mirrors))
		defer p.Homes.Drop(rt)
	} else {
		p.Bands = mr.NewSide(rt, p.vertexBands(rt))
		defer p.Bands.Drop(rt)
	}
	clusters, err := p.clusters(rt, options.Clusters)
	if err != nil {
		return result.Sketch{}, err
	}
	p.Clusters = mr.NewSide(rt, clusters)
	defer p.Clusters.Drop(rt)
	shares, err := scanStage.Run(rt, tasks, p)
	if err != nil {
		return result.Sketch{}, err
	}
	return result.Sketch{Traffic: p.traffic(append(mirrors, shares...)), Coarse: p.coarse(rt, shares, tasks*p.Samples)}, nil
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
			if from != to {
				matrix[from][to] += amount
				matrix[to][from] += amount
			} else if p.PerTrafficBand > 1 {
				matrix[from][to] += amount
			}
		}
	}
	return result.Traffic{PartsPerBand: int(p.PerTrafficBand), Matrix: matrix}
}
