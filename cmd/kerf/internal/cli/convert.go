package cli

import (
	"context"

	"github.com/spf13/pflag"

	"kerf/internal/location"
	"kerf/pipeline"
)

func init() {
	register(command{
		name:    "convert",
		usage:   "INPUT... --to FORMAT -o PATH",
		summary: "write the cleaned graph as METIS, TSV, CSV or Parquet",
		description: `
Writes the graph as kerf sees it, simple and undirected, so that another tool can be given the
same one. In METIS, vertex i has the i-th id in sorted order, as in 'kerf export --format metis'.`,
		examples: []string{
			"kerf convert edges.csv.gz --to metis -o edges.graph",
			"kerf convert hdfs://namenode/logs --repeats sum --to parquet -o hdfs://namenode/graph.parquet",
		},
		define: defineConvert,
	})
}

func defineConvert(flags *pflag.FlagSet) action {
	var o pipeline.ConvertOptions
	choiceFlag(flags, &o.To, "to", pipeline.ConvertFormats(), "write this `FORMAT`; by default that of the name of PATH, or tsv")
	flags.StringVarP(&o.Output, "output", "o", "", "write to `PATH`, whole or not at all (default: standard output)")
	overwriteFlag(flags, &o.Overwrite)
	inputFlags(flags, &o.Input)
	runFlags(flags, &o.Run)

	return func(ctx context.Context, out *console, args []string) error {
		if err := out.checkStdoutFree(o.Output); err != nil {
			return err
		}
		o.Inputs, o.Writer, o.Run.Progress = args, out.stdout, out.progress
		done, err := pipeline.Convert(ctx, o)
		if err != nil {
			return err
		}
		if location.IsStdout(o.Output) {
			for _, note := range done.Notes {
				out.say(note)
			}
			return nil
		}
		return out.summarize(done)
	}
}
