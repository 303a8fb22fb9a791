package cli

import (
	"context"

	"github.com/spf13/pflag"

	"kerf/pipeline"
)

func init() {
	register(command{
		name:    "split",
		usage:   "INPUT... --parts DIR -o OUT",
		summary: "write each part's subgraph, for its server to load",
		description: `
Writes OUT/part-00000 and so on, one directory a part, each with five tables: vertices, edges,
neighbours_inside, neighbours_outside and vertex_parts. It takes vertex and edge partitions.`,
		examples: []string{
			"kerf split edges.tsv.gz --parts parts -o servers",
			"kerf split hdfs:///dumps/today --parts hdfs:///parts -o hdfs:///servers --format parquet",
		},
		define: defineSplit,
	})
}

func defineSplit(flags *pflag.FlagSet) action {
	o := pipeline.SplitOptions{Format: "arrow"}
	flags.StringVarP(&o.Output, "output", "o", "", "write the subgraphs under `OUT`")
	require(flags, "output")
	choiceFlag(flags, &o.Format, "format", pipeline.SplitFormats(), "write the tables as `FORMAT`")
	partitionedFlags(flags, &o.Partitioned)
	runFlags(flags, &o.Run)
	overwriteFlag(flags, &o.Overwrite)

	return func(ctx context.Context, out *console, args []string) error {
		o.Inputs, o.Run.Progress = args, out.progress
		written, err := pipeline.Split(ctx, o)
		if err != nil {
			return err
		}
		return out.summarize(written)
	}
}
