package graph

import (
	"slices"

	"kerf/mr"
)

// Measures are the basic figures of a vertex partition.
type Measures struct {
	// Cut is the weight of the edges between parts, and CutEdges their number.
	Cut, CutEdges int64
	// EdgeWeight is the weight of all edges.
	EdgeWeight int64
	// Loads and DegreeSums have each part's vertex weight and number of arcs.
	Loads, DegreeSums []int64
}

type measureParams struct {
	Graph Graph
	Parts mr.Side[int32]
	K     int
}

type measureBuffer struct{ near []int32 }

var measureStage = mr.Register("graph/measure", func(t *mr.Task, p measureParams) (Measures, error) {
	shard, err := p.Graph.Shard(t, t.Index)
	if err != nil {
		return Measures{}, err
	}
	parts, sizes := p.Parts.Values(t), p.Graph.VertexWeights(t)
	m := Measures{Loads: make([]int64, p.K), DegreeSums: make([]int64, p.K)}
	b := mr.Buffer[measureBuffer](t)
	b.near = shard.Labels(b.near, parts)
	for row := range shard.Rows() {
		v := shard.First + int32(row)
		own := parts[v]
		targets, weights := shard.Row(row)
		m.Loads[own] += sizes.At(v)
		m.DegreeSums[own] += int64(len(targets))
		var crossing, cut, all int64
		for i, part := range b.near[shard.Offsets[row]:][:len(targets)] {
			var differs int64
			if part != own {
				differs = 1
			}
			weight := weights.At(int32(i))
			crossing, cut, all = crossing+differs, cut+differs*weight, all+weight
		}
		m.CutEdges, m.Cut, m.EdgeWeight = m.CutEdges+crossing, m.Cut+cut, m.EdgeWeight+all
	}
	return m, nil
})

// Measure recounts a partition of an undirected graph into k parts, in one pass over the edges.
func Measure(rt *mr.Runtime, g Graph, parts []int32, k int) (Measures, error) {
	side := mr.NewSide(rt, parts)
	defer side.Drop(rt)
	shares, err := measureStage.Run(rt, g.ShardCount(), measureParams{g, side, k})
	if err != nil {
		return Measures{}, err
	}
	sum := Measures{Loads: make([]int64, k), DegreeSums: make([]int64, k)}
	for _, share := range shares {
		sum.Cut += share.Cut
		sum.CutEdges += share.CutEdges
		sum.EdgeWeight += share.EdgeWeight
		for part := range k {
			sum.Loads[part] += share.Loads[part]
			sum.DegreeSums[part] += share.DegreeSums[part]
		}
	}
	sum.Cut, sum.CutEdges, sum.EdgeWeight = sum.Cut/2, sum.CutEdges/2, sum.EdgeWeight/2
	return sum, nil
}

var degreeStage = mr.Register("graph/degrees", func(t *mr.Task, g Graph) ([]uint32, error) {
	shard, err := g.Shard(t, t.Index)
	if err != nil {
		return nil, err
	}
	// Not the offsets themselves: those of a spilled shard would keep all of its edges in memory.
	degrees := make([]uint32, shard.Rows())
	for row := range degrees {
		degrees[row] = uint32(shard.Degree(row))
	}
	return degrees, nil
})

// Degrees returns the number of arcs in each vertex's row.
func Degrees(rt *mr.Runtime, g Graph) ([]uint32, error) {
	shares, err := degreeStage.Run(rt, g.ShardCount(), g)
	return slices.Concat(shares...), err
}
