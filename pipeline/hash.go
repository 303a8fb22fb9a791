package pipeline

import (
	"kerf/internal/chance"
	"kerf/jobs/dls"
)

func init() { registerAlgorithm("hash", algorithm{keepsLimit: true, run: hashVertices}) }

// hashVertices is the baseline: each vertex goes to a part by chance, or to the next one with room.
func hashVertices(s *session, p problem) (outcome, error) {
	s.stage("hash")
	parts, loads, sizes := make([]int32, p.graph.Vertices), make([]int64, p.k), p.graph.VertexWeights(s.rt)
	for v := range parts {
		part, size := chance.Below(p.seed.Hash(uint64(v)), p.k), sizes.At(int32(v))
		for passed := 0; passed < p.k && loads[part]+size > p.limit; passed++ {
			part = (part + 1) % p.k
		}
		parts[v] = int32(part)
		loads[part] += size
	}
	// Chance may leave a part empty, or no room for a heavy vertex.
	return outcome{parts: parts}, dls.Rebalance(s.rt, p.graph, p.partition(parts))
}
