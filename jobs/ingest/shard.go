package ingest

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"math/bits"
	"slices"

	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/mr"
)

type shardParams struct {
	Rows         mr.Dataset[rowBatch]
	BucketBounds []int32
	Bounds       []int32
	Arcs         []int64 // of each shard
	Weighted     bool
	Scale        scale
	Out          mr.Dataset[graph.Shard]
}

// shardStage copies one shard's rows out of the buckets that hold them, and returns their checksum.
var shardStage = mr.Register("ingest/shard", func(t *mr.Task, p shardParams) (uint64, error) {
	first, end := p.Bounds[t.Index], p.Bounds[t.Index+1]
	shard := &graph.Shard{First: first, Offsets: make([]uint32, 1, end-first+1), Targets: make([]int32, 0, p.Arcs[t.Index])}
	if p.Weighted {
		shard.Weights = make([]int64, 0, p.Arcs[t.Index])
	}
	bucket, atBound := slices.BinarySearch(p.BucketBounds, first)
	if !atBound {
		bucket--
	}
	for ; p.BucketBounds[bucket] < end; bucket++ {
		err := p.Rows.Each(t, bucket, func(rows *rowBatch) error {
			p.appendRows(shard, rows, max(first-rows.First, 0), min(end-rows.First, int32(len(rows.Offsets)-1)))
			return nil
		})
		if err != nil {
			return 0, err
		}
		if p.BucketBounds[bucket] >= first && p.BucketBounds[bucket+1] <= end {
			p.Rows.Drain(t, bucket)
		}
	}
	return checksumOf(shard), p.Out.Emit(t, t.Index, shard)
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

// checksumOf adds up a hash of each arc, so that a graph's sum does not depend on where its shards are cut.
func checksumOf(shard *graph.Shard) (sum uint64) {
	const odd = 0x9e3779b97f4a7c15
	for row := range shard.Rows() {
		source := chance.Seed(0).Hash(uint64(shard.First) + uint64(row))
		targets, weights := shard.Row(row)
		for _, target := range targets {
			high, low := bits.Mul64(source^uint64(target), odd)
			sum += high ^ low
		}
		for i, weight := range weights {
			sum += chance.Seed(source ^ uint64(targets[i])).Hash(uint64(weight))
		}
	}
	return sum
}

func cutShards(rt *mr.Runtime, rows *sorted, by scale) (g graph.Graph, checksum uint64, err error) {
	vertices := len(rows.degrees)
	g = graph.Graph{Vertices: vertices, TotalWeight: int64(vertices), Bounds: graph.ShardBounds(rows.degrees)}
	g.Shards = mr.NewDataset[graph.Shard](rt, g.ShardCount())
	arcs := make([]int64, g.ShardCount())
	for shard := range arcs {
		for _, degree := range rows.degrees[g.Bounds[shard]:g.Bounds[shard+1]] {
			arcs[shard] += int64(degree)
		}
		g.Arcs += arcs[shard]
	}
	sums, err := shardStage.Run(rt, g.ShardCount(), shardParams{rows.Rows, rows.Bounds, g.Bounds, arcs, !rows.weights.allOne(), by, g.Shards})
	if err != nil {
		g.Shards.Drop(rt)
		return graph.Graph{}, 0, err
	}
	for _, sum := range sums {
		checksum += sum
	}
	return g, checksum, nil
}

// fingerprint joins the ids and the arcs' checksum. It tells graphs apart, and is no signature.
func fingerprint(ids *graph.IDs, checksum uint64, weights scale) string {
	hash := sha256.New()
	hash.Write(ids.Text)
	var sum uint64
	for _, numbers := range [][]int64{ids.Ints, ids.Ends} {
		for v, number := range numbers {
			sum += chance.Seed(number).With(0).Hash(uint64(v))
		}
	}
	for _, word := range []uint64{uint64(ids.Len()), sum, checksum, uint64(weights)} {
		hash.Write(binary.LittleEndian.AppendUint64(nil, word))
	}
	return hex.EncodeToString(hash.Sum(nil)[:16])
}
