package pipeline

import (
	"context"

	"kerf/internal/export"
	"kerf/internal/fault"
	"kerf/internal/result"
	"kerf/jobs/split"
)

const kindSplit = "split"

// SplitFormats lists the values of [SplitOptions.Format].
func SplitFormats() []string { return []string{export.Arrow, export.Parquet} }

// SplitOptions configure [Split].
type SplitOptions struct {
	Partitioned
	// Output is the directory to write. It must not exist, unless Overwrite is set and kerf wrote it.
	Output    string
	Overwrite bool
	// Format is one of [SplitFormats]. The default is "arrow".
	Format string
	// Rows, if set, writes the input's own rows in place of the subgraphs: one Parquet table, with a
	// directory for each part.
	Rows *RowOptions
	Run  RunOptions
}

// Subgraphs tell what [Split] wrote. They print as the command line's summary, and encode as its --json.
type Subgraphs struct {
	// Directories has the location of each part's tables. With Rows, a part that has no row has none.
	Directories []string

	answer
}

// Split writes what each part's server loads, one directory a part: see docs/workloads.md.
// If it fails, Output is as it was.
func Split(ctx context.Context, options SplitOptions) (*Subgraphs, error) {
	format, err := choose("--format", options.Format, export.Arrow, SplitFormats())
	if err != nil {
		return nil, err
	}
	if options.Rows != nil && options.Format == export.Arrow {
		return nil, fault.BadInput("--rows writes Parquet, so it takes no --format arrow")
	}
	pending, err := result.Begin(result.Target{Location: options.Output, Overwrite: options.Overwrite, Inputs: options.reads()})
	if err != nil {
		return nil, err
	}
	defer pending.Close()
	s, err := startSession(ctx, options.Run)
	if err != nil {
		return nil, err
	}
	defer s.close()
	if options.Rows != nil {
		return s.splitRows(pending, options)
	}
	s.needs = split.Memory
	p, err := s.readPartitioned(options.Partitioned)
	if err != nil {
		return nil, err
	}
	s.stage("shuffle")
	subgraphs, err := split.Shuffle(s.rt, p.Placement, split.Options{Weighted: p.facts.WeightScale != 1})
	if err != nil {
		return nil, err
	}
	defer subgraphs.Drop(s.rt)
	s.stage("write")
	files, err := subgraphs.Write(s.rt, split.Files{
		Output: pending.Output(), Parquet: format == export.Parquet, IDs: p.vertexIDs,
		VertexWeightScale: p.vertexWeightScale, EdgeWeightScale: p.facts.WeightScale,
	})
	if err == nil {
		err = pending.AddTaskFiles(files...)
	}
	if err != nil {
		return nil, err
	}
	manifest := &result.Manifest{
		Kind: kindSplit, Inputs: options.Inputs, Graph: p.facts, Notes: p.notes, Warnings: s.warnings, Run: s.record(),
		Options: result.Options{K: p.K, Directed: p.Directed, Previous: options.Parts},
	}
	if err := pending.Commit(ctx, manifest); err != nil {
		return nil, err
	}
	return splitSummary(p, options.Output, format, manifest), nil
}

func splitSummary(p *partitionedGraph, output, format string, m *result.Manifest) *Subgraphs {
	written, text := &Subgraphs{}, p.begin()
	for part := range p.K {
		written.Directories = append(written.Directories, output+"/"+split.Directory(part))
	}
	text.row("wrote", "%d %s files, in %s to %s", len(m.Files), format, written.Directories[0], split.Directory(p.K-1))
	text.row("time", "%s", describeTime(m.Run))
	written.answer = answer{text.String(), struct {
		heading
		Output string `json:"output"`
		Format string `json:"format"`
		Files  int    `json:"files"`
	}{p.heading(), output, format, len(m.Files)}}
	return written
}
