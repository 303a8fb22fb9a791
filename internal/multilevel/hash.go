package multilevel

import (
	"slices"

	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/mr"
)

type hashParams struct {
	Graph graph.Graph
	Parts graph.Labels
	Ends  []float64 // the sums of the limits, up to each part
	Seed  chance.Seed
}

var hashStage = mr.Register("multilevel/hash", func(t *mr.Task, p hashParams) (bool, error) {
	p.Graph.EachRange(t, func(from, to int) {
		parts, last := make([]int32, to-from), len(p.Ends)-1
		for row := range parts {
			part, _ := slices.BinarySearch(p.Ends[:last], float64(p.Seed.Hash(uint64(from+row))>>11)/(1<<53)*p.Ends[last])
			parts[row] = int32(part)
		}
		p.Parts.Fill(t, from, parts)
	})
	return true, nil
})

// Hash is the baseline: each vertex goes to a part by chance, in proportion to the parts' limits.
// Rebalancing then mends what chance left over or under them.
func Hash(s *Run, p Problem) (Answer, error) {
	s.Stage("hash")
	hash, sum := hashParams{Graph: p.Graph.Outline(), Parts: mr.NewColumn[int32](s.Runtime, p.Graph.Vertices), Seed: p.Seed}, 0.0
	for _, limit := range p.Limits[0].Upper {
		sum += float64(limit)
		hash.Ends = append(hash.Ends, sum)
	}
	if _, err := hashStage.Run(s.Runtime, p.Graph.VertexTasks(s.Runtime), hash); err != nil {
		return Answer{}, err
	}
	return Answer{Parts: hash.Parts}, Rebalance(s, p, hash.Parts)
}
