package edgestart

import (
	"kerf/internal/graph/edgepart"
	"kerf/mr"
)

var gridPlacer = edgepart.RegisterPlacer("edges/grid", func(_ *mr.Task, o Options) edgepart.Rule {
	columns := 1
	for columns*columns < o.K {
		columns++
	}
	rows := (o.K + columns - 1) / columns
	return func(u, v int32) int32 {
		// The last column may be short, and then draws fewer sources.
		top := o.Seed.Bucket(u, o.K) / rows * rows
		return int32(top + o.Seed.Bucket(v, min(rows, o.K-top)))
	}
})

// Grid is GraphX's EdgePartition2D. The parts form a square in which an edge's source picks the
// column and its target the row, so a vertex has about 2 sqrt(K) copies at most. It heeds Limit and Seed.
func Grid(rt *mr.Runtime, s edgepart.Source, o Options) (edgepart.Partition, error) {
	return gridPlacer.Run(rt, s, o.K, o.Limit, o)
}

type hybridParams struct {
	Options
	Source  edgepart.Source
	Degrees edgepart.Degrees
}

var hybridPlacer = edgepart.RegisterPlacer("edges/hybrid-cut", func(t *mr.Task, p hybridParams) edgepart.Rule {
	degrees, high := p.Degrees.Values(t), p.highDegree(p.Degrees)
	return func(u, v int32) int32 {
		source, target := orient(p.Source, degrees, u, v)
		if degrees[target] > high {
			return int32(p.Seed.Bucket(source, p.K))
		}
		return int32(p.Seed.Bucket(target, p.K))
	}
})

// HybridCut is PowerLyra's: an arc goes where its target hashes, or where its source does if the
// target's degree is high. It heeds Limit, Seed and HighDegree.
func HybridCut(rt *mr.Runtime, s edgepart.Source, o Options) (edgepart.Partition, error) {
	degrees, err := edgepart.CountDegrees(rt, s)
	defer degrees.Drop(rt)
	if err != nil {
		return edgepart.Partition{}, err
	}
	return hybridPlacer.Run(rt, s, o.K, o.Limit, hybridParams{o, s, degrees})
}
