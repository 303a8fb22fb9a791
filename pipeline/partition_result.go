package pipeline

import (
	"fmt"
	"maps"
	"slices"

	"kerf/internal/graph"
	"kerf/internal/graph/placement"
	"kerf/internal/result"
	"kerf/jobs/sketch"
)

// A partition is a solved problem on its way into a result.
type partition struct {
	problem
	solution
	input     *input
	previous  *assignment // nil in a fresh run
	mostMoves *int        // nil if any number may move
}

// write recounts and checks the parts, whatever the algorithm says of them, and fills the draft.
func (run *partitionRun) write(s *session, draft *result.Draft, made *partition) (*result.Manifest, error) {
	parts, clusters := made.parts, made.clusters
	if placed := parts.Len(s.rt); placed != made.graph.Vertices {
		return nil, fmt.Errorf("internal error: %d of %d vertices have a part", placed, made.graph.Vertices)
	}
	drawn, measures, err := sketch.WithMeasures(s.rt, placement.OfVertices(made.graph, parts, made.k), sketch.Options{ClusterColumn: clusters})
	if err != nil {
		return nil, err
	}
	if err := made.checkParts(s.rt, made.input, measures); err != nil {
		return nil, err
	}
	manifest := run.describe(made, measures)
	tables := result.VertexPartition{IDs: made.input.vertexIDs, Parts: parts}
	if made.previous != nil {
		tables.Previous, tables.Removed = made.previous.Parts, made.previous.Removed
	}
	if err := draft.WriteVertices(s.rt, tables, manifest.Metrics); err != nil {
		return nil, err
	}
	if moved := int(manifest.Metrics.Number("moved")); made.mostMoves != nil && moved > *made.mostMoves {
		return nil, fmt.Errorf("internal error: %d vertices moved on a budget of %d", moved, *made.mostMoves)
	}
	if err := draft.WriteSketch(drawn); err != nil {
		return nil, err
	}
	if made.previous != nil && !run.guarded {
		if err := s.warnOfQuality(made.previous.manifest, manifest); err != nil {
			return nil, err
		}
	}
	manifest.Run, manifest.Warnings = s.record(), s.warnings
	return manifest, nil
}

func (run *partitionRun) describe(made *partition, measures graph.Measures) *result.Manifest {
	m := &result.Manifest{
		Kind:    result.KindVertex,
		Inputs:  run.Inputs,
		Options: run.settings,
		Graph:   made.input.facts,
		Parts:   result.Parts{Vertices: measures.Sizes, Loads: measures.Loads, LoadScale: made.input.vertexWeightScale, DegreeSums: measures.DegreeSums},
		Levels:  made.levels,
		Notes:   slices.Concat(made.input.notes, made.notes),
	}
	if made.limited {
		m.Parts.Limit = made.limit
	}
	m.Graph.EdgeWeight = float64(measures.EdgeWeight) / m.Graph.WeightScale
	hashShare := float64(made.k-1) / float64(made.k) // the chance that two ends hash apart
	m.Metrics = result.Metrics{
		"cut":            float64(measures.Cut) / m.Graph.WeightScale,
		"cut_edges":      measures.CutEdges,
		"cut_share":      float64(measures.Cut) / float64(max(measures.EdgeWeight, 1)),
		"hash_cut":       hashShare * m.Graph.EdgeWeight,
		"hash_cut_share": hashShare,
		"imbalance":      graph.ImbalanceOf(measures.Loads),
		"edge_imbalance": graph.ImbalanceOf(measures.DegreeSums),
	}
	maps.Copy(m.Metrics, made.metrics)
	if excess := m.Metrics.Number("edge_imbalance"); excess > 1 && m.Options.Balance != balanceEdges {
		m.Notes = append(m.Notes, fmt.Sprintf("part %d holds %.1f times its share of the edges; if a part's cost is its edges, use --balance edges",
			slices.Index(measures.DegreeSums, slices.Max(measures.DegreeSums)), 1+excess))
	}
	return m
}
