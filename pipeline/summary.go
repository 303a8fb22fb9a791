package pipeline

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"strings"

	"github.com/dustin/go-humanize"

	"kerf/internal/nightly"
	"kerf/internal/result"
)

// A Summary tells what a run made. It prints as the command line's summary, and encodes as its
// --json, which has further figures. An imbalance is largest / mean - 1.
type Summary struct {
	// Output is where the result is.
	Output          string
	Vertices, Edges int64
	K               int
	// Imbalance is that of what was balanced, and the highest if several things were.
	Imbalance float64
	// MinPart is the weight of a vertex partition's lightest part, as a share of its even weight.
	MinPart float64
	// Cut is the weight of the edges between parts, and EdgeImbalance the imbalance of the parts'
	// degree sums. Both are of vertex partitions.
	Cut, EdgeImbalance float64
	// Moved counts the vertices, or the edges, that left the part they had in the previous partition.
	Moved int64
	// Replication is the mean number of copies of a vertex in an edge partition.
	Replication float64

	manifest result.Manifest
}

func summarize(output string, m result.Manifest) *Summary {
	return &Summary{
		Output:        output,
		Vertices:      m.Graph.Vertices,
		Edges:         m.Graph.Edges,
		K:             m.Options.K,
		Imbalance:     m.Metrics.Number("imbalance"),
		MinPart:       m.Metrics.Number("min_part"),
		Cut:           m.Metrics.Number("cut"),
		EdgeImbalance: m.Metrics.Number("edge_imbalance"),
		Moved:         int64(m.Metrics.Number("moved")),
		Replication:   m.Metrics.Number("replication"),
		manifest:      m,
	}
}

// MarshalJSON returns one flat object of the run's counts and figures.
func (s *Summary) MarshalJSON() ([]byte, error) { return json.Marshal(s.fields()) }

func (s *Summary) fields() map[string]any {
	m := &s.manifest
	fields := map[string]any{
		"output": s.Output, "vertices": s.Vertices, "edges": s.Edges, "k": s.K,
		"algorithm": m.Options.Algorithm, "preset": m.Options.Preset, "seed": m.Options.Seed,
		"self_loops": m.Graph.SelfLoops, "repeats": m.Graph.Repeats, "fingerprint": m.Graph.Fingerprint,
		"seconds": m.Run.Seconds, "stages": m.Run.Stages, "engine": m.Run.Engine,
	}
	if m.Night != "" {
		fields["name"], fields["outcome"] = m.Night, nightly.Published
	}
	if len(m.Parts.Constraints) > 0 {
		fields["constraints"] = summarizeConstraints(m.Parts.Constraints)
	}
	if len(m.Levels) > 0 {
		fields["levels"] = m.Levels
	}
	if len(m.Notes) > 0 {
		fields["notes"] = m.Notes
	}
	if len(m.Warnings) > 0 {
		fields["warnings"] = m.Warnings
	}
	maps.Copy(fields, m.Run.Details)
	maps.Copy(fields, m.Metrics)
	return fields
}

// String returns the summary as lines of text.
func (s *Summary) String() string {
	m := &s.manifest
	var text summaryText
	fmt.Fprintf(&text.Builder, "%s: %s vertices and %s edges in %s parts (%s)\n", s.Output,
		humanize.Comma(s.Vertices), humanize.Comma(s.Edges), humanize.Comma(int64(s.K)), m.Options.Algorithm)
	if m.Graph.Repeats+m.Graph.SelfLoops > 0 {
		text.row("dropped", "%s repeated edges, %s self-loops", humanize.Comma(m.Graph.Repeats), humanize.Comma(m.Graph.SelfLoops))
	}
	if m.Kind == result.KindEdge {
		text.row("replication", "%.3f copies of a vertex%s", s.Replication, hashingWould(m.Metrics, "hash_replication", "make %.3f", 1))
		text.row("imbalance", "%s in edges%s", percent(s.Imbalance), allowance(m))
		s.describeMoves(&text, "edges")
	} else {
		s.describeCut(&text)
	}
	text.row("time", "%s", describeTime(m.Run))
	for _, note := range m.Notes {
		text.row("note", "%s", note)
	}
	for _, warning := range m.Warnings {
		text.row("warning", "%s", warning)
	}
	return text.String()
}

func (s *Summary) describeCut(text *summaryText) {
	m := &s.manifest
	of := "the edges"
	if m.Graph.EdgeWeight != float64(s.Edges) {
		of = "the edges' weight"
	}
	text.row("cut", "%s, %s of %s%s", withCommas(s.Cut), percent(m.Metrics.Number("cut_share")), of,
		hashingWould(m.Metrics, "hash_cut_share", "cut %.1f%%", 100))
	if m.Metrics["communication_volume"] != nil {
		text.row("volume", "%s copies of vertices in other parts", withCommas(m.Metrics.Number("communication_volume")))
	}
	text.balance(m.Parts.Constraints, "; edge imbalance "+percent(s.EdgeImbalance))
	s.describeMoves(text, "vertices")
}

func (s *Summary) describeMoves(text *summaryText, things string) {
	if m := &s.manifest; m.Metrics["moved"] != nil {
		count := func(name string) string { return humanize.Comma(int64(m.Metrics.Number(name))) }
		text.row("moved", "%s of %s %s (%.2f%%); %s are new, %s left", count("moved"), count("common"), things,
			100*m.Metrics.Number("moved_share"), count("added"), count("removed"))
	}
}

// summaryText lines up labelled rows.
type summaryText struct{ strings.Builder }

func (t *summaryText) row(label, format string, args ...any) {
	fmt.Fprintf(&t.Builder, "  %-12s %s\n", label, fmt.Sprintf(format, args...))
}

func percent(share float64) string { return fmt.Sprintf("%.1f%%", 100*share) }

func hashingWould(metrics result.Metrics, name, format string, scale float64) string {
	if metrics[name] == nil {
		return ""
	}
	return fmt.Sprintf(" (hashing would "+format+")", scale*metrics.Number(name))
}

func allowance(m *result.Manifest) string {
	if m.Parts.Limit == 0 {
		return ""
	}
	return fmt.Sprintf(" (a part may hold %s)", withCommas(float64(m.Parts.Limit)/cmp.Or(m.Parts.LoadScale, 1)))
}

func describeTime(run result.Run) string {
	stages := make([]string, len(run.Stages))
	for i, stage := range run.Stages {
		stages[i] = fmt.Sprintf("%s %.2f", stage.Name, stage.Seconds)
	}
	return fmt.Sprintf("%.2f s: %s", run.Seconds, strings.Join(stages, ", "))
}

// withCommas writes a weight with up to six decimals, and no trailing zeros.
func withCommas(weight float64) string {
	return strings.TrimSuffix(strings.TrimRight(humanize.CommafWithDigits(weight, 6), "0"), ".")
}
