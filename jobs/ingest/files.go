package ingest

import (
	"kerf/internal/format"
	"kerf/mr"
)

// Files lists and inspects the inputs as [Read] does, for a job that reads them in its own way.
func Files(rt *mr.Runtime, opts Options) ([]format.File, error) {
	opts.Format.Directed = opts.Directed
	return inspectInputs(rt, opts)
}

// Notes says how files were read, and which lines were skipped.
func Notes(files []format.File, skipped []format.BadLine) []string {
	return append(Report{Files: files}.describeFiles(), describeSkipped(skipped)...)
}
