package msp

import (
	"math/bits"
	"slices"

	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/mr"
)

// A weightHistogram has the number and the weight of the arcs whose weights have so many bits.
type weightHistogram struct{ Counts, Sums [64]int64 }

var histogramStage = mr.Register("msp/weight-histogram", func(t *mr.Task, g graph.Graph) (c weightHistogram, err error) {
	err = g.EachShard(t, func(shard *graph.Shard) error {
		for _, weight := range shard.Weights {
			class := bits.Len64(uint64(weight)) & 63
			c.Counts[class]++
			c.Sums[class] += weight
		}
		return nil
	})
	return c, err
})

// threshold returns about the least weight at which sampling leaves at most so many arcs.
func (c *weightHistogram) threshold(arcs int64) int64 {
	for threshold := int64(2); ; threshold += threshold/4 + 1 {
		var kept int64
		for class, count := range c.Counts {
			kept += min(count, c.Sums[class]/threshold)
		}
		if kept <= arcs {
			return threshold
		}
	}
}

type sparsifyParams struct {
	Dense     graph.Graph
	Sparse    mr.Dataset[graph.Shard]
	Threshold int64
	Seed      chance.Seed
}

var sparsifyStage = mr.Register("msp/sparsify", func(t *mr.Task, p sparsifyParams) (int64, error) {
	dense, err := p.Dense.Shard(t, t.Index)
	if err != nil {
		return 0, err
	}
	p.Dense.Shards.Drain(t, t.Index)
	b, offsets, kept := mr.Buffer[aggregateBuffer](t), make([]uint32, len(dense.Offsets)), 0
	b.targets = slices.Grow(b.targets[:0], len(dense.Targets))[:len(dense.Targets)]
	b.weights = slices.Grow(b.weights[:0], len(dense.Targets))[:len(dense.Targets)]
	for row := range dense.Rows() {
		v := dense.First + int32(row)
		targets, weights := dense.Row(row)
		for i, u := range targets {
			b.targets[kept], b.weights[kept] = u, max(weights[i], p.Threshold)
			// Both arcs of an edge draw the same number.
			if drawn, _ := bits.Mul64(p.Seed.Hash(uint64(min(u, v))<<32|uint64(max(u, v))), uint64(p.Threshold)); int64(drawn) < weights[i] {
				kept++
			}
		}
		offsets[row+1] = uint32(kept)
	}
	sparse := &graph.Shard{First: dense.First, Offsets: offsets, Targets: slices.Clone(b.targets[:kept]), Weights: slices.Clone(b.weights[:kept])}
	return int64(kept), p.Sparse.Emit(t, t.Index, sparse)
})

// Sparsify replaces a contracted graph by a sample of about so many of its arcs, for graphs whose edges
// do not shrink with their vertices. An edge under a threshold stays with a chance in proportion to
// its weight and then weighs the threshold, so every cut keeps its expected weight.
// It costs two passes over the edges.
func Sparsify(rt *mr.Runtime, g graph.Graph, arcs int64, seed chance.Seed) (graph.Graph, error) {
	shares, err := histogramStage.Run(rt, g.TasksFor(rt, g.Arcs), g)
	if err != nil {
		return g, err
	}
	var all weightHistogram
	for _, share := range shares {
		for class := range all.Counts {
			all.Counts[class] += share.Counts[class]
			all.Sums[class] += share.Sums[class]
		}
	}
	p := sparsifyParams{g, mr.NewDataset[graph.Shard](rt, g.ShardCount()), all.threshold(arcs), seed}
	kept, err := sparsifyStage.Run(rt, g.ShardCount(), p)
	g.Shards.Drop(rt)
	g.Shards, g.Arcs = p.Sparse, 0
	for _, count := range kept {
		g.Arcs += count
	}
	return g, err
}
