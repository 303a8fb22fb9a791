package pipeline

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/zeebo/xxh3"

	"kerf/internal/graph"
	"kerf/internal/result"
)

// resumable lets the rest of the run save its steps, and load those of a killed run of the same
// graph, vertex weights and options. previous is the partition that it starts from, or nil.
// Where a run computes does not change its result, so it may resume on another engine.
func (s *session) resumable(facts result.Graph, g graph.Graph, settings result.Options, previous []int32) {
	work, err := json.Marshal([]any{facts.Fingerprint, settings})
	if err == nil {
		s.steps = s.rt.Checkpoints(fmt.Sprintf("%s %x %x", work, digest(g.Weights.Values(s.rt)), digest(previous)))
	}
}

func digest[T int32 | int64](values []T) [16]byte {
	const piece = 1 << 14
	sum := xxh3.New()
	for some := range slices.Chunk(values, piece) {
		_ = binary.Write(sum, binary.LittleEndian, some) // a hash takes any bytes
	}
	return sum.Sum128().Bytes()
}
