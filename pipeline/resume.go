package pipeline

import (
	"encoding/json"

	"kerf/internal/graph"
	"kerf/internal/result"
	"kerf/mr"
)

// resumable lets the rest of the run save its steps, and load those of a killed run of the same
// graph, vertex weights and options. previous is the partition that it starts from, or zero.
// Where a run computes does not change its result, so it may resume on another engine.
func (s *session) resumable(facts result.Graph, g graph.Graph, settings result.Options, previous mr.Column[int32]) error {
	digests, err := graph.Digest(s.rt, g, previous)
	if err != nil {
		return err
	}
	work, err := json.Marshal([]any{facts.Fingerprint, settings, digests})
	if err == nil {
		s.steps = s.rt.Checkpoints(string(work))
	}
	return err
}
