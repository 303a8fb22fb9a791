package pipeline

import (
	"fmt"
	"maps"
	"slices"

	"github.com/dustin/go-humanize"

	"kerf/internal/graph/edgepart"
	"kerf/internal/graph/placement"
	"kerf/internal/result"
	"kerf/jobs/edgesearch"
	"kerf/jobs/sketch"
)

// A solvedEdges is an edge problem and its partition, on its way into a result.
type solvedEdges struct {
	edgeProblem
	input     *input
	partition edgepart.Partition
	blocks    *edgesearch.Report // of LS-G or LS-F
	previous  *previousEdges     // under a limit on moves
	settled   bool               // the previous result answers the same problem, so no search follows
}

// write recounts and checks the parts, whatever the algorithm says of them, and fills the pending result.
func (run *edgeRun) write(s *session, pending *result.Pending, made *solvedEdges) (*result.Manifest, error) {
	s.stage("write")
	both, release, err := edgepart.BothWays(s.rt, made.partition)
	if err != nil {
		return nil, err
	}
	defer release()
	figures, err := edgepart.Count(s.rt, both)
	if err != nil {
		return nil, err
	}
	manifest := run.describe(made, figures)
	if loads := manifest.Parts.Loads; slices.Min(loads) == 0 || slices.Max(loads) > made.limit {
		return nil, fmt.Errorf("internal error: parts of %d to %d edges, with a limit of %d", slices.Min(loads), slices.Max(loads), made.limit)
	}
	ids := made.input.vertexIDs
	if made.previous != nil {
		if err = made.writeMoves(s, pending, manifest); err == nil && !run.guarded {
			err = s.warnOfQuality(made.previous.manifest, manifest)
		}
		if err != nil {
			return nil, err
		}
	}
	if err := pending.WriteEdges(s.rt, ids, made.partition); err != nil {
		return nil, err
	}
	if err := pending.WriteReplicas(s.rt, ids, both); err != nil {
		return nil, err
	}
	drawn, err := sketch.Of(s.rt, placement.OfEdges(both), sketch.Options{})
	if err != nil {
		return nil, err
	}
	manifest.Run, manifest.Warnings = s.record(), s.warnings
	return manifest, pending.WriteSketch(drawn)
}

func (made *solvedEdges) writeMoves(s *session, pending *result.Pending, manifest *result.Manifest) error {
	changes, err := edgepart.Compare(s.rt, made.previous.Partition, made.partition)
	if err != nil {
		return err
	}
	if made.migration != nil && changes.Moved > made.migration.MaxMoved {
		return fmt.Errorf("internal error: %d edges moved on a budget of %d", changes.Moved, made.migration.MaxMoved)
	}
	return pending.WriteEdgeMoves(s.rt, made.input.vertexIDs, made.previous.Previous, made.partition, changes, manifest.Metrics)
}

func (run *edgeRun) describe(made *solvedEdges, f edgepart.Counts) *result.Manifest {
	m := &result.Manifest{Kind: result.KindEdge, Inputs: run.Inputs, Options: run.settings, Graph: made.input.facts, Notes: made.input.notes}
	m.Graph.EdgeWeight, m.Graph.WeightScale = float64(m.Graph.Edges), 1 // each edge counts once, whatever it weighs
	if made.limited {
		m.Parts.Limit = made.limit
	}
	var copied int64 // the vertices that have an edge
	for _, part := range f.Parts {
		copied += part.Masters
		m.Parts.Loads, m.Parts.Vertices = append(m.Parts.Loads, part.Edges), append(m.Parts.Vertices, part.Vertices)
	}
	m.Metrics = result.Metrics{
		"refine": run.settings.Refine, "directed": run.Directed,
		"copies": f.Copies, "replication": f.Replication, "hash_replication": f.HashReplication, "imbalance": f.Imbalance,
		"traffic_cost": f.TrafficCost, "outlying_portion": f.OutlyingPortion, "epsilon": f.Epsilon,
	}
	if b := made.blocks; b != nil {
		before := float64(f.Copies+b.Saved) / float64(copied)
		maps.Copy(m.Metrics, result.Metrics{"blocks_before": b.BlocksBefore, "blocks_after": b.BlocksAfter, "rounds": b.Rounds, "replication_before": before})
		m.Notes = append(m.Notes, fmt.Sprintf("%s began at a replication of %.3f; blocks: %s before, %s after",
			run.settings.Refine, before, humanize.Comma(b.BlocksBefore), humanize.Comma(b.BlocksAfter)))
	}
	return m
}
