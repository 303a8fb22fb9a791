package pipeline

import (
	"cmp"
	"context"
	"io"

	"kerf/internal/fault"
	"kerf/internal/nightly"
	"kerf/internal/output"
	"kerf/internal/report"
	"kerf/internal/result"
)

// ReportOptions configure [Report].
type ReportOptions struct {
	// Results are results, or directories of nightly results.
	Results []string
	// Output is the page's file, which is replaced only if Overwrite is set.
	Output    string
	Overwrite bool
	// Writer takes the page if Output is empty or "-".
	Writer io.Writer
}

// Report writes one HTML page that shows results side by side, and returns their summaries.
// It reads only their manifests and sketches, and the page needs no network.
func Report(ctx context.Context, options ReportOptions) ([]*Summary, error) {
	if len(options.Results) == 0 {
		return nil, fault.BadInput("no result given: name one or more directories that kerf wrote")
	}
	file := output.File{Location: options.Output, Overwrite: options.Overwrite, Stdout: options.Writer}
	var entries []report.Entry
	var summaries []*Summary
	for _, where := range options.Results {
		entry, err := readEntry(where)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		entries, summaries = append(entries, entry), append(summaries, summarize(where, entry.Manifest))
		file.Inputs = append(file.Inputs, entry.Manifest.Sources()...)
	}
	if err := file.Write(func(w io.Writer) error { return report.Write(w, entries) }); err != nil {
		return nil, err
	}
	return summaries, nil
}

func readEntry(where string) (entry report.Entry, err error) {
	err = result.View(where, func(r *result.Result) (err error) {
		entry = report.Entry{Name: where, Manifest: r.Manifest}
		if err := checkPartition(where, r); err != nil {
			return err
		}
		if entry.Sketch, err = r.ReadSketch(); err != nil || r.Root == "" {
			return err
		}
		state, err := nightly.Root{FS: r.FS, Dir: r.Root}.State()
		entry.Nights = state.History
		return err
	})
	return entry, err
}
