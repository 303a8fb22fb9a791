package ingest

import (
	"kerf/internal/format"
	"kerf/mr"
)

// Files lists and inspects the inputs as [Read] does, for a job that reads them in its own way.
func Files(rt *mr.Runtime, opts Options) ([]format.File, error) {
	opts.Format.Directed = opts.Directed
	var tables []format.File
	for _, location := range []string{opts.Vertices, opts.VertexWeights} {
		if listed, err := format.List([]string{location}); location != "" && err == nil { // else it is a count, or unused
			tables = append(tables, listed...)
		}
	}
	return inspectInputs(rt, opts, nil, tables)
}

// Notes says how files were read, and which lines were skipped.
func Notes(files []format.File, skipped []format.BadLine) []string {
	return append(Report{Files: files}.describeFiles(), describeSkipped(skipped)...)
}
