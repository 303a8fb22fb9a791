package pipeline

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"

	"kerf/internal/format"
	"kerf/jobs/ingest"
)

// InspectOptions configure [Inspect]. Inputs are required.
type InspectOptions struct {
	Inputs []string
	Input  InputOptions
	// Scratch is where the top of standard input or a pipe is kept. The default is the system's temporary directory.
	Scratch string
}

// Inspected tells how a run would read the inputs.
type Inspected struct {
	Files int   `json:"files"`
	Bytes int64 `json:"bytes"`
	// SampledFiles counts those of the Files whose tops were read.
	SampledFiles int       `json:"sampled_files"`
	Readings     []Reading `json:"readings"`
	Warnings     []string  `json:"warnings,omitempty"`
}

// A Reading is how some of the files are read.
type Reading struct {
	Files       []string `json:"files"`
	Format      string   `json:"format"`
	Description string   `json:"description"`
	// Each column has a Name, and a Use: "source", "target", "weight", "vertex" or "".
	Columns []format.ColumnUse `json:"columns,omitempty"`
	// Each edge has a Source, a Target and, unless it is nil, a Weight. Repeats and loops are not yet dropped.
	FirstEdges []format.PreviewEdge `json:"first_edges,omitempty"`
	// Skipped are the bad lines that SkipBadLines tolerated.
	Skipped []string `json:"skipped,omitempty"`
}

// Inspect reads only a sample of the inputs, and tells how a run would read them. What a run would refuse
// in that sample is an error.
func Inspect(ctx context.Context, options InspectOptions) (*Inspected, error) {
	s, err := startSession(ctx, RunOptions{Scratch: options.Scratch})
	if err != nil {
		return nil, err
	}
	defer s.close()
	preview, err := ingest.ReadPreview(s.rt, s.ingestOptions(options.Inputs, options.Input, false))
	if err != nil {
		return nil, err
	}
	const shownEdges = 5
	done := &Inspected{Files: preview.Files, Bytes: preview.Bytes, SampledFiles: preview.Sampled, Warnings: s.warnings}
	for _, found := range preview.Readings {
		first := &found.Files[0]
		reading := Reading{
			Format: string(first.Format), Description: first.Describe(), Columns: first.ColumnUses(),
			FirstEdges: found.Edges[:min(shownEdges, len(found.Edges))],
		}
		for i := range found.Files {
			reading.Files = append(reading.Files, found.Files[i].Name)
		}
		for _, bad := range found.Skipped {
			reading.Skipped = append(reading.Skipped, bad.String())
		}
		done.Readings = append(done.Readings, reading)
	}
	return done, nil
}

func (in *Inspected) String() string {
	var text strings.Builder
	fmt.Fprintf(&text, "%s of %s", english.Plural(in.Files, "file", ""), humanize.IBytes(uint64(in.Bytes)))
	if in.SampledFiles < in.Files {
		fmt.Fprintf(&text, ", of which %d were opened", in.SampledFiles)
	}
	text.WriteString("\n")
	for i := range in.Readings {
		in.Readings[i].print(&text)
	}
	if text.WriteString("\n"); len(in.Warnings) == 0 {
		text.WriteString("Nothing in this sample had to be guessed.\n")
	}
	for _, warning := range in.Warnings {
		text.WriteString("warning: " + warning + "\n")
	}
	return text.String()
}

func (r *Reading) print(text *strings.Builder) {
	const shownFiles, shownColumns = 3, 20
	list := func(label string, items []string, most int) {
		if len(items) > most {
			items = append(items[:most:most], fmt.Sprintf("and %d more", len(items)-most))
		}
		for _, item := range items {
			fmt.Fprintf(text, "%-12s %s\n", label, item)
			label = ""
		}
	}
	var columns, edges []string
	for i, column := range r.Columns {
		line := strconv.Itoa(i + 1)
		if column.Name != "" {
			line += fmt.Sprintf(" %.60q", column.Name)
		}
		if column.Use != "" {
			line += ": the " + column.Use
		}
		columns = append(columns, line)
	}
	for _, edge := range r.FirstEdges {
		line := fmt.Sprintf("%.60s -> %.60s", edge.Source, edge.Target)
		if edge.Weight != nil {
			line += fmt.Sprintf("  (%v)", *edge.Weight)
		}
		edges = append(edges, line)
	}
	text.WriteString("\n")
	list("files", r.Files, shownFiles)
	list("read as", []string{r.Description}, 1)
	list("columns", columns, shownColumns)
	list("first edges", edges, len(edges))
	list("skipped", r.Skipped, len(r.Skipped))
}
