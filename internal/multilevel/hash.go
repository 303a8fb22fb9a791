package multilevel

import (
	"kerf/internal/chance"
	"kerf/jobs/dls"
)

// Hash is the baseline: each vertex goes to a part by chance, or to the next one with room.
func Hash(s *Run, p Problem) (Answer, error) {
	s.Stage("hash")
	parts, loads, sizes := make([]int32, p.Graph.Vertices), make([]int64, p.K), p.Graph.VertexWeights(s.Runtime)
	for v := range parts {
		part, size := chance.Below(p.Seed.Hash(uint64(v)), p.K), sizes.At(int32(v))
		for passed := 0; passed < p.K && loads[part]+size > p.Limit; passed++ {
			part = (part + 1) % p.K
		}
		parts[v] = int32(part)
		loads[part] += size
	}
	// Chance may leave a part empty, or no room for a heavy vertex.
	return Answer{Parts: parts}, dls.Rebalance(s.Runtime, p.Graph, p.partition(parts))
}
