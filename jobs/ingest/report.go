package ingest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"kerf/internal/format"
)

// A Report says what was read, and what cleaning dropped.
type Report struct {
	Files     []format.File
	Lines     int64 // or rows of a binary table
	Edges     int64 // of the clean graph
	Repeats   int64 // with reverse arcs, unless the graph is directed
	SelfLoops int64
	Skipped   []format.BadLine

	// Weighted says that some edge does not weigh 1. The scales are the factors that made weights whole.
	Weighted          bool
	WeightScale       float64
	VertexWeightScale float64

	// StrayID is an id that made all ids strings although most are integers.
	StrayID string
}

func newReport(files []format.File, raw *parsed, ids ranked) Report {
	report := Report{Files: files, Lines: raw.tally.Lines, Skipped: raw.tally.Skipped}
	if 3*ids.Integers >= ids.Count {
		report.StrayID = raw.TextID
	}
	return report
}

func (r *Report) countEdges(tally format.Tally, arcs, loops int64, directed bool) {
	listed := tally.Edges
	if r.Edges = arcs; !directed {
		r.Edges, listed = arcs/2, listed-tally.Mirrored
	}
	r.SelfLoops, r.Repeats = loops, max(0, listed-loops-r.Edges)
}

// Notes returns a sentence for each thing that was detected, decided or skipped, for a run's summary.
func (r Report) Notes() []string {
	notes := append(r.describeFiles(), r.describeHadoopReads()...)
	if r.StrayID != "" {
		notes = append(notes, fmt.Sprintf("The ids are strings, since %.60q is not a plainly written integer.", r.StrayID))
	}
	if r.WeightScale != 1 {
		notes = append(notes, fmt.Sprintf("Edge weights were scaled by %g to make them whole.", r.WeightScale))
	}
	if r.VertexWeightScale != 1 {
		notes = append(notes, fmt.Sprintf("Vertex weights were scaled by %g to make them whole.", r.VertexWeightScale))
	}
	return append(notes, describeSkipped(r.Skipped)...)
}

// describeHadoopReads names the first file of each kind that kerf's own client could not read.
func (r Report) describeHadoopReads() (notes []string) {
	told := map[string]bool{"": true}
	for _, file := range r.Files {
		if !told[file.ViaHadoop] {
			told[file.ViaHadoop] = true
			notes = append(notes, fmt.Sprintf("Files that are %s, such as %s, were read through Hadoop's own client.", file.ViaHadoop, file.Name))
		}
	}
	return notes
}

func describeSkipped(skipped []format.BadLine) (notes []string) {
	for _, bad := range skipped {
		notes = append(notes, fmt.Sprintf("Skipped %v", bad))
	}
	return notes
}

// describeFiles gives files that were read in the same way one sentence together.
func (r Report) describeFiles() []string {
	var ways []string
	names := map[string][]string{}
	for i := range r.Files {
		way := r.Files[i].Describe()
		if way != "" && !slices.Contains(ways, way) {
			ways = append(ways, way)
		}
		names[way] = append(names[way], r.Files[i].Name)
	}
	notes := make([]string, len(ways))
	for i, way := range ways {
		subject := names[way][0]
		if more := len(names[way]) - 1; more > 0 {
			subject += " and " + humanize.Comma(int64(more)) + " more"
		}
		notes[i] = fmt.Sprintf("Read %s as %s.", strings.ToValidUTF8(subject, "?"), way)
	}
	return notes
}
