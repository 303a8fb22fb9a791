package graph

import (
	"cmp"
	"slices"

	"kerf/internal/chance"
	"kerf/mr"
)

var weighByDegreeStage = mr.Register("graph/weigh-by-degree", func(t *mr.Task, g Graph) (bool, error) {
	return true, g.EachShard(t, func(shard *Shard) error {
		weights := make([]int64, shard.Rows())
		for row := range weights {
			weights[row] = int64(shard.Degree(row))
		}
		g.Weights.Fill(t, int(shard.First), weights)
		return nil
	})
})

// WeighByDegree returns g with each vertex weighing its number of arcs.
func WeighByDegree(rt *mr.Runtime, g Graph) (Graph, error) {
	g.Weights, g.TotalWeight = mr.NewColumn[int64](rt, g.Vertices), g.Arcs
	_, err := weighByDegreeStage.Run(rt, g.ShardCount(), g)
	return g, err
}

// A Heaviest is the first vertex of the largest weight.
type Heaviest struct {
	Vertex int
	Weight int64
}

var heaviestStage = mr.Register("graph/heaviest", func(t *mr.Task, g Graph) (Heaviest, error) {
	weights := g.Weights.Range(t, int(g.Bounds[t.Index]), int(g.Bounds[t.Index+1]))
	most := slices.Max(weights)
	return Heaviest{int(g.Bounds[t.Index]) + slices.Index(weights, most), most}, nil
})

// FindHeaviest returns the heaviest vertex of a graph that has any.
func FindHeaviest(rt *mr.Runtime, g Graph) (Heaviest, error) {
	if g.Weights.ID == 0 {
		return Heaviest{0, 1}, nil
	}
	found, err := heaviestStage.Run(rt, g.ShardCount(), g)
	if err != nil {
		return Heaviest{}, err
	}
	return slices.MaxFunc(found, func(a, b Heaviest) int { return cmp.Compare(a.Weight, b.Weight) }), nil
}

type digestParams struct {
	Graph Graph
	Parts mr.Column[int32]
}

var digestStage = mr.Register("graph/digest", func(t *mr.Task, p digestParams) ([2]uint64, error) {
	first, end := int(p.Graph.Bounds[t.Index]), int(p.Graph.Bounds[t.Index+1])
	return [2]uint64{digest(first, p.Graph.Weights.Range(t, first, end)), digest(first, p.Parts.Range(t, first, end))}, nil
})

func digest[T int32 | int64](first int, values []T) (sum uint64) {
	for i, value := range values {
		sum += chance.Seed(value).With(0).Hash(uint64(first + i))
	}
	return sum
}

// Digest returns a checksum of the graph's vertex weights and one of parts, which may be zero.
func Digest(rt *mr.Runtime, g Graph, parts mr.Column[int32]) (sums [2]uint64, err error) {
	if g.Weights.ID == 0 && parts.ID == 0 {
		return sums, nil
	}
	shares, err := digestStage.Run(rt, g.ShardCount(), digestParams{g, parts})
	for _, share := range shares {
		sums[0], sums[1] = sums[0]+share[0], sums[1]+share[1]
	}
	return sums, err
}
