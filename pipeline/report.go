package pipeline

import (
	"cmp"
	"context"
	"io"

	"kerf/internal/fault"
	"kerf/internal/location"
	"kerf/internal/nightly"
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
	if location.IsStdout(options.Output) && options.Writer == nil {
		return nil, fault.BadInput("no output given")
	}
	var entries []report.Entry
	var summaries []*Summary
	for _, where := range options.Results {
		entry, err := readEntry(where)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		entries, summaries = append(entries, entry), append(summaries, summarize(where, entry.Manifest))
	}
	err := location.Write(options.Output, options.Overwrite, options.Writer, func(w io.Writer) error { return report.Write(w, entries) })
	if err != nil {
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
