package pipeline

import (
	"encoding/json"

	"kerf/internal/graph"
	"kerf/internal/result"
)

// resumable lets the rest of the run save its steps, and load those of a killed run of the same
// graph, vertex weights and options. given are the further columns that the answer depends on, such as
// the partition that it starts from, and may be zero.
// Where a run computes does not change its result, so it may resume on another engine.
func (s *session) resumable(facts result.Graph, g graph.Graph, settings result.Options, given ...graph.Labels) error {
	var digests [][2]uint64
	constraints := g.Balanced()
	given = append(given, make([]graph.Labels, len(constraints))...)
	for i, labels := range given {
		var weighed graph.Constraint
		if i < len(constraints) {
			weighed = constraints[i]
		}
		digest, err := graph.Digest(s.rt, g.Under(weighed), labels)
		if err != nil {
			return err
		}
		digests = append(digests, digest)
	}
	work, err := json.Marshal([]any{facts.Fingerprint, settings, digests})
	if err == nil {
		s.steps = s.rt.Checkpoints(string(work))
	}
	return err
}
