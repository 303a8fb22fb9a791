package pipeline

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"kerf/internal/graph"
	"kerf/internal/graph/placement"
	"kerf/internal/multilevel"
	"kerf/internal/result"
	"kerf/jobs/sketch"
)

// A partition is a solved problem on its way into a result.
type partition struct {
	demands
	problem
	solution
	input     *input
	previous  *assignment // nil in a fresh run
	mostMoves *int        // nil if any number may move
}

// write recounts and checks the parts, whatever the algorithm says of them, and fills the pending result.
func (run *partitionRun) write(s *session, pending *result.Pending, made *partition) (*result.Manifest, error) {
	parts, clusters := made.parts, made.clusters
	if assigned := parts.Len(s.rt); assigned != made.graph.Vertices {
		return nil, fmt.Errorf("internal error: %d of %d vertices have a part", assigned, made.graph.Vertices)
	}
	drawn, measures, err := sketch.WithMeasures(s.rt, placement.OfVertices(made.graph, parts, run.K), sketch.Options{ClusterColumn: clusters})
	if err != nil {
		return nil, err
	}
	judged, err := made.check(s, measures)
	if err != nil {
		return nil, err
	}
	manifest := run.describe(made, measures, judged)
	if made.volume {
		if manifest.Metrics["communication_volume"], err = multilevel.Volume(s.multilevel(), made.graph, parts, run.K); err != nil {
			return nil, err
		}
	}
	tables := result.VertexPartition{IDs: made.input.vertexIDs, Parts: parts}
	if made.previous != nil {
		tables.Previous, tables.Removed = made.previous.Parts, made.previous.Removed
	}
	if err := pending.WriteVertices(s.rt, tables, manifest.Metrics); err != nil {
		return nil, err
	}
	if moved := int(manifest.Metrics.Number("moved")); made.mostMoves != nil && moved > *made.mostMoves {
		return nil, fmt.Errorf("internal error: %d vertices moved on a budget of %d", moved, *made.mostMoves)
	}
	if err := pending.WriteSketch(drawn); err != nil {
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

// check returns the parts' loads and limits, if the parts meet every demand.
func (made *partition) check(s *session, measures graph.Measures) ([]result.Constraint, error) {
	if broken, err := made.brokenPins(s.rt, made.parts); err != nil || broken > 0 {
		return nil, cmp.Or(err, fmt.Errorf("internal error: %d vertices left their pins", broken))
	}
	if err := made.checkConnected(s.rt); err != nil {
		return nil, err
	}
	judged, err := judgeParts(s.rt, made.graph, made.constraints, made.rule, made.parts)
	if err != nil {
		return nil, err
	}
	return judged, made.checkParts(s.rt, judged, measures.Sizes)
}

func (run *partitionRun) describe(made *partition, measures graph.Measures, judged []result.Constraint) *result.Manifest {
	m := &result.Manifest{
		Kind:    result.KindVertex,
		Inputs:  run.Inputs,
		Options: run.settings,
		Graph:   made.input.facts,
		Parts:   result.Parts{Vertices: measures.Sizes, Loads: judged[0].Loads, LoadScale: judged[0].Scale, DegreeSums: measures.DegreeSums, Constraints: judged},
		Levels:  made.levels,
		Notes:   slices.Concat(made.input.notes, made.notes),
	}
	if made.rule.limited {
		m.Parts.Limit = slices.Max(judged[0].Upper)
	}
	m.Graph.EdgeWeight = float64(measures.EdgeWeight) / m.Graph.WeightScale
	hashShare := made.rule.hashCutShare()
	imbalance, minPart := worstOf(judged)
	m.Metrics = result.Metrics{
		"cut":            float64(measures.Cut) / m.Graph.WeightScale,
		"cut_edges":      measures.CutEdges,
		"cut_share":      float64(measures.Cut) / float64(max(measures.EdgeWeight, 1)),
		"hash_cut":       hashShare * m.Graph.EdgeWeight,
		"hash_cut_share": hashShare,
		"imbalance":      imbalance,
		"min_part":       minPart,
		"edge_imbalance": made.rule.judge(balanceEdges, 1, measures.DegreeSums).Imbalance,
	}
	maps.Copy(m.Metrics, made.metrics)
	if excess := m.Metrics.Number("edge_imbalance"); excess > 1 && !slices.Contains(strings.Split(m.Options.Balance, ","), balanceEdges) {
		densest := slices.MaxFunc(made.filled, func(a, b int32) int {
			perShare := func(part int32) float64 {
				share, _ := made.rule.share(int(part)).Float64()
				return float64(measures.DegreeSums[part]) / share
			}
			return cmp.Compare(perShare(a), perShare(b))
		})
		m.Notes = append(m.Notes, fmt.Sprintf("part %d holds %.1f times its share of the edges; if a part's cost is its edges, use --balance edges", densest, 1+excess))
	}
	return m
}
