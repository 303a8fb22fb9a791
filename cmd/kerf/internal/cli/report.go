package cli

import (
	"context"

	"github.com/spf13/pflag"

	"kerf/internal/location"
	"kerf/pipeline"
)

func init() {
	register(command{
		name:    "report",
		usage:   "DIR... -o FILE.html",
		summary: "draw results as one HTML page",
		description: `
Draws one or more results as a page that needs no network: the headline figures beside hashing's,
the coarse graph, the traffic between parts, their loads, and each level's cut and time.
For a nightly root it also plots the cut and the moves over the nights. It does not read the graph.`,
		examples: []string{
			"kerf report parts -o parts.html",
			"kerf report by-multilevel by-bfs by-hash -o compared.html",
			"kerf report hdfs://namenode/parts/nightly -o nights.html --overwrite",
		},
		define: defineReport,
	})
}

// A writtenReport is the summary of kerf report. Its counts are those of the first result.
type writtenReport struct {
	Output   string              `json:"output"`
	Vertices int64               `json:"vertices"`
	Edges    int64               `json:"edges"`
	Results  []*pipeline.Summary `json:"results"`
}

func (r writtenReport) String() string { return "wrote " + r.Output + "\n" }

func defineReport(flags *pflag.FlagSet) action {
	var o pipeline.ReportOptions
	flags.StringVarP(&o.Output, "output", "o", "", "write the page to `FILE`, or - for standard output")
	require(flags, "output")
	overwriteFlag(flags, &o.Overwrite)

	return func(ctx context.Context, out *console, args []string) error {
		o.Results, o.Writer = args, out.stdout
		if err := out.checkStdoutFree(o.Output); err != nil {
			return err
		}
		summaries, err := pipeline.Report(ctx, o)
		if err != nil || location.IsStdout(o.Output) {
			return err
		}
		return out.summarize(writtenReport{o.Output, summaries[0].Vertices, summaries[0].Edges, summaries})
	}
}
