package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"io"

	"github.com/dustin/go-humanize"

	"kerf/internal/export"
	"kerf/internal/output"
)

// ConvertOptions configure [Convert]. Inputs are required, and so is one of Output and Writer.
type ConvertOptions struct {
	Inputs []string
	Input  InputOptions
	// To is one of [ConvertFormats]. The default is "tsv", or what Output's extension names.
	To string

	// Output is a file, which appears whole or not at all. It is replaced only if Overwrite is set.
	Output    string
	Overwrite bool
	// Writer takes the graph if Output is empty or "-".
	Writer io.Writer

	Run RunOptions
}

// Converted tells what [Convert] wrote, and what cleaning dropped.
type Converted struct {
	Output      string   `json:"output"`
	Format      string   `json:"format"`
	Vertices    int64    `json:"vertices"`
	Edges       int64    `json:"edges"`
	Repeats     int64    `json:"repeats"`
	SelfLoops   int64    `json:"self_loops"`
	Fingerprint string   `json:"fingerprint"`
	Notes       []string `json:"notes,omitempty"`
	Warnings    []string `json:"warnings,omitempty"`
}

func (c *Converted) String() string {
	text := fmt.Sprintf("%s: %s vertices and %s edges as %s\n", c.Output, humanize.Comma(c.Vertices), humanize.Comma(c.Edges), c.Format)
	if c.Repeats+c.SelfLoops > 0 {
		text += fmt.Sprintf("Dropped %s repeated edges and %s self-loops.\n", humanize.Comma(c.Repeats), humanize.Comma(c.SelfLoops))
	}
	for _, note := range c.Notes {
		text += note + "\n"
	}
	return text
}

// ConvertFormats lists the values of [ConvertOptions.To].
func ConvertFormats() []string { return []string{export.METIS, export.TSV, export.CSV, export.Parquet} }

// Convert writes the cleaned graph: as METIS, whose vertex i has the i-th id in order,
// or as a table of source, target and any weight, with each edge once.
func Convert(ctx context.Context, options ConvertOptions) (*Converted, error) {
	format, err := output.Format(options.Output, "--to", options.To, ConvertFormats())
	if err != nil {
		return nil, err
	}
	file := output.File{
		Location: options.Output, Overwrite: options.Overwrite, Stdout: options.Writer,
		Inputs: Partitioned{Inputs: options.Inputs, Input: options.Input}.reads(),
	}
	if err := file.Check(); err != nil {
		return nil, err
	}
	s, err := startSession(ctx, options.Run)
	if err != nil {
		return nil, err
	}
	defer s.close()
	s.needs = export.Memory
	in, err := s.ingest(options.Inputs, options.Input, false)
	if err != nil {
		return nil, err
	}
	s.stage("write")
	clean := export.Graph{Graph: in.graph, IDs: in.vertexIDs, Format: format, Weighted: in.weighted, WeightScale: in.facts.WeightScale}
	notes, err := clean.Write(s.rt, file)
	if err != nil {
		return nil, err
	}
	return &Converted{
		Output: cmp.Or(options.Output, "-"), Format: format,
		Vertices: in.facts.Vertices, Edges: in.facts.Edges, Repeats: in.facts.Repeats, SelfLoops: in.facts.SelfLoops,
		Fingerprint: in.facts.Fingerprint, Notes: append(in.notes, notes...), Warnings: s.warnings,
	}, nil
}
