package msp

import (
	"slices"

	"kerf/internal/graph"
	"kerf/jobs/internal/tally"
	"kerf/mr"
)

// A memberRow is one row of one batch.
type memberRow struct{ batch, row int32 }

type aggregateBuffer struct {
	members []memberRow
	targets []int32
	weights []int64
	tally   tally.Tally
}

// aggregateStage is the reduce: it merges the rows of each super-vertex's members into one,
// and returns the number of arcs.
var aggregateStage = mr.Register("msp/aggregate-edges", func(t *mr.Task, p contractParams) (arcs int64, _ error) {
	batches, err := p.Members.All(t, t.Index)
	if err != nil {
		return 0, err
	}
	p.Members.Drain(t, t.Index)
	first, b := p.Coarse.Bounds[t.Index], mr.Buffer[aggregateBuffer](t)
	rows := int(p.Coarse.Bounds[t.Index+1] - first)
	starts := b.group(batches, first, rows)
	shard, sizes := &graph.Shard{First: first, Offsets: make([]uint32, rows+1)}, make([]int64, rows)
	b.targets, b.weights = b.targets[:0], b.weights[:0]
	for row := range rows {
		sizes[row] = b.merge(batches, b.members[starts[row]:starts[row+1]], p.Coarse.Vertices)
		shard.Offsets[row+1] = uint32(len(b.targets))
	}
	shard.Targets, shard.Weights = slices.Clone(b.targets), slices.Clone(b.weights)
	p.Coarse.Weights.Fill(t, int(first), sizes)
	return int64(len(shard.Targets)), p.Coarse.Shards.Emit(t, t.Index, shard)
})

// group sorts the members by super-vertex, and returns where each one's begin.
func (b *aggregateBuffer) group(batches []*memberRows, first int32, rows int) []int32 {
	starts := make([]int32, rows+2)
	for _, batch := range batches {
		for _, super := range batch.Supers {
			starts[super-first+2]++
		}
	}
	for row := range rows {
		starts[row+2] += starts[row+1]
	}
	b.members = slices.Grow(b.members[:0], int(starts[rows+1]))[:starts[rows+1]]
	for i, batch := range batches {
		for row, super := range batch.Supers {
			b.members[starts[super-first+1]] = memberRow{int32(i), int32(row)}
			starts[super-first+1]++
		}
	}
	return starts
}

// merge appends the row of one super-vertex, and returns its weight.
func (b *aggregateBuffer) merge(batches []*memberRows, members []memberRow, vertices int) (size int64) {
	arcs := 0
	for _, m := range members {
		targets, _ := batches[m.batch].row(m.row)
		arcs += len(targets)
		size += graph.Weights(batches[m.batch].Sizes).At(m.row)
	}
	b.tally.Reset(arcs, vertices)
	for _, m := range members {
		b.tally.Add(batches[m.batch].row(m.row))
	}
	for i := range b.tally.Len() {
		target, weight := b.tally.Take(i)
		b.targets, b.weights = append(b.targets, target), append(b.weights, weight)
	}
	return size
}
