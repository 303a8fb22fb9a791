package ingest

import (
	"slices"

	"kerf/internal/graph"
	"kerf/mr"
)

type shardParams struct {
	Rows     sorted
	Bounds   []int32
	Arcs     []int64 // of each shard
	Weighted bool
	Scale    scale
	IDs      graph.VertexIDs
	Out      mr.Dataset[graph.Shard]
}

// TaskBytes is the largest shard, and the rows that it is copied from.
func (p shardParams) TaskBytes() int64 { return arcBytes(p.Weighted) * slices.Max(p.Arcs) }

// shardStage copies one shard's rows out of the buckets that hold them, and returns their checksums.
var shardStage = mr.Register("ingest/shard", func(t *mr.Task, p shardParams) (sums checksums, err error) {
	first, end := p.Bounds[t.Index], p.Bounds[t.Index+1]
	shard := &graph.Shard{First: first, Offsets: make([]uint32, 1, end-first+1), Targets: make([]int32, 0, p.Arcs[t.Index])}
	if p.Weighted {
		shard.Weights = make([]int64, 0, p.Arcs[t.Index])
	}
	buckets := p.Rows.Sort.In.Buckets.Bounds
	bucket, atBound := slices.BinarySearch(buckets, first)
	if !atBound {
		bucket--
	}
	for ; buckets[bucket] < end; bucket++ {
		err := p.Rows.each(t, bucket, func(rows *rowBatch) error {
			p.appendRows(shard, rows, max(first-rows.First, 0), min(end-rows.First, int32(len(rows.Offsets)-1)))
			return nil
		})
		if err != nil {
			return sums, err
		}
		if buckets[bucket] >= first && buckets[bucket+1] <= end {
			p.Rows.Sort.Rows.Drain(t, bucket)
		}
	}
	if err := sums.addShard(t, shard, p.IDs); err != nil {
		return sums, err
	}
	return sums, p.Out.Emit(t, t.Index, shard)
})

func (p *shardParams) appendRows(shard *graph.Shard, rows *rowBatch, from, to int32) {
	if from >= to {
		return
	}
	start, end := rows.Offsets[from], rows.Offsets[to]
	moved := uint32(len(shard.Targets)) - start
	for _, offset := range rows.Offsets[from+1 : to+1] {
		shard.Offsets = append(shard.Offsets, offset+moved)
	}
	shard.Targets = append(shard.Targets, rows.Targets[start:end]...)
	if p.Weighted {
		for _, weight := range rows.Weights[start:end] {
			shard.Weights = append(shard.Weights, p.Scale.apply(weight))
		}
	}
}

func cutShards(rt *mr.Runtime, rows *sorted, ids graph.VertexIDs) (graph.Graph, checksums, error) {
	bounds, arcs := rows.costs.Shards()
	g := graph.Graph{Vertices: ids.Len(), Arcs: graph.Weights(arcs).Sum(), TotalWeight: int64(ids.Len()), Bounds: bounds}
	g.Shards = mr.NewDataset[graph.Shard](rt, g.ShardCount())
	all := checksums{Vertices: uint64(g.Vertices), Scale: rows.weights.scale()}
	sums, err := shardStage.Run(rt, g.ShardCount(), shardParams{*rows, bounds, arcs, !rows.weights.allOne(), all.Scale, ids, g.Shards})
	if err != nil {
		g.Shards.Drop(rt)
		return graph.Graph{}, all, err
	}
	for _, sum := range sums {
		all.IDs, all.Arcs = all.IDs+sum.IDs, all.Arcs+sum.Arcs
	}
	return g, all, nil
}
