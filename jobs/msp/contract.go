package msp

import (
	"slices"

	"kerf/internal/graph"
	"kerf/mr"
)

// memberRows are rows of the fine graph on their way to their super-vertices, without the arcs that
// stay inside one.
type memberRows struct {
	Supers  []int32
	Sizes   []int64 // empty if each is 1
	Ends    []uint32
	Targets []int32 // super-vertices
	Weights []int64 // empty if each is 1
}

type contractParams struct {
	Fine, Coarse graph.Graph
	Supers       mr.Side[int32]
	Members      mr.Dataset[memberRows] // by coarse shard
}

// Contract builds the upper graph (section 4.3): a super-vertex for each cluster, with the weight of
// its members, and an edge for the edges between two clusters, with their weight. It changes labels
// into the numbers of the super-vertices, in the order of their first members.
// It costs one pass over the edges and a shuffle of those between clusters.
func Contract(rt *mr.Runtime, fine graph.Graph, labels []int32) (graph.Graph, error) {
	degrees, err := graph.Degrees(rt, fine)
	if err != nil {
		return graph.Graph{}, err
	}
	volumes := number(labels, degrees)
	coarse := graph.Graph{Vertices: len(volumes), TotalWeight: fine.TotalWeight, Bounds: graph.ShardBounds(volumes)}
	coarse.Shards = mr.NewDataset[graph.Shard](rt, coarse.ShardCount())
	p := contractParams{fine, coarse, mr.NewSide(rt, labels), mr.NewDataset[memberRows](rt, coarse.ShardCount())}
	defer p.Supers.Drop(rt)
	defer p.Members.Drop(rt)
	if _, err := superVertexStage.Run(rt, fine.ShardCount(), p); err != nil {
		return graph.Graph{}, err
	}
	p.Fine = graph.Graph{} // not needed now, so it may leave memory
	shards, err := aggregateStage.Run(rt, coarse.ShardCount(), p)
	if err != nil {
		return graph.Graph{}, err
	}
	sizes := make([]int64, 0, coarse.Vertices)
	for _, shard := range shards {
		sizes = append(sizes, shard.Sizes...)
		coarse.Arcs += shard.Arcs
	}
	coarse.Weights = mr.NewSide(rt, sizes)
	return coarse, nil
}

// number makes labels dense, and returns the number of arcs that each one's members have.
func number(labels []int32, degrees []uint32) (volumes []uint32) {
	const mostVolume = 1 << 31
	numbers := make([]int32, len(labels)) // 1 more, so that 0 is none
	for v, label := range labels {
		if numbers[label] == 0 {
			volumes = append(volumes, 0)
			numbers[label] = int32(len(volumes))
		}
		super := numbers[label] - 1
		labels[v], volumes[super] = super, min(volumes[super]+degrees[v], mostVolume)
	}
	return volumes
}

type memberBuffer struct {
	near  []int32
	rows  [][]int32 // by coarse shard
	batch memberRows
}

// superVertexStage is the map: it sends each row to the shard of its super-vertex.
var superVertexStage = mr.Register("msp/super-vertices", func(t *mr.Task, p contractParams) (bool, error) {
	shard, err := p.Fine.Shard(t, t.Index)
	if err != nil {
		return false, err
	}
	supers, b := p.Supers.Values(t), mr.Buffer[memberBuffer](t)
	b.near = shard.Labels(b.near, supers)
	for len(b.rows) < p.Coarse.ShardCount() {
		b.rows = append(b.rows, nil)
	}
	for row := range int32(shard.Rows()) {
		to := p.Coarse.ShardOf(supers[shard.First+row])
		b.rows[to] = append(b.rows[to], row)
	}
	for to, rows := range b.rows {
		if len(rows) > 0 {
			if err := p.Members.Emit(t, to, b.pack(shard, rows, supers, p.Fine.VertexWeights(t))); err != nil {
				return false, err
			}
			b.rows[to] = rows[:0]
		}
	}
	return true, nil
})

func (b *memberBuffer) pack(shard *graph.Shard, rows, supers []int32, sizes graph.Weights) *memberRows {
	out := &memberRows{Supers: make([]int32, len(rows)), Ends: make([]uint32, len(rows))}
	if len(sizes) > 0 {
		out.Sizes = make([]int64, len(rows))
	}
	targets := slices.Grow(b.batch.Targets[:0], len(shard.Targets)+1)[:len(shard.Targets)+1]
	weights := slices.Grow(b.batch.Weights[:0], len(shard.Weights)+1)[:len(shard.Weights)+1]
	kept := 0
	for i, row := range rows {
		super := supers[shard.First+row]
		for arc := shard.Offsets[row]; arc < shard.Offsets[row+1]; arc++ {
			near := b.near[arc]
			targets[kept] = near
			if len(shard.Weights) > 0 {
				weights[kept] = shard.Weights[arc]
			}
			if near != super {
				kept++
			}
		}
		out.Supers[i], out.Ends[i] = super, uint32(kept)
		if len(sizes) > 0 {
			out.Sizes[i] = sizes[shard.First+row]
		}
	}
	b.batch.Targets, b.batch.Weights = targets, weights
	out.Targets = slices.Clone(targets[:kept])
	if len(shard.Weights) > 0 {
		out.Weights = slices.Clone(weights[:kept])
	}
	return out
}

func (m *memberRows) row(i int32) ([]int32, []int64) {
	var from uint32
	if i > 0 {
		from = m.Ends[i-1]
	}
	if len(m.Weights) == 0 {
		return m.Targets[from:m.Ends[i]], nil
	}
	return m.Targets[from:m.Ends[i]], m.Weights[from:m.Ends[i]]
}
