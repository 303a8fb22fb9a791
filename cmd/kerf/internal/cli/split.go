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
		summary: "write each part's subgraph, or its rows of the input",
		description: `
Writes OUT/part-00000 and so on, one directory a part, each with five tables: vertices, edges,
neighbours_inside, neighbours_outside and vertex_parts. It takes vertex and edge partitions.

With --rows it writes every row of the input instead, whole, under OUT/part=0 and so on, for Spark,
Hive and DuckDB to read as one partitioned table.`,
		examples: []string{
			"kerf split edges.tsv.gz --parts parts -o servers",
			"kerf split messages.parquet --parts parts --rows --by both -o messages-by-part",
			"kerf split hdfs:///dumps/today --parts hdfs:///parts -o hdfs:///servers --format parquet",
		},
		define: defineSplit,
	})
}

func defineSplit(flags *pflag.FlagSet) action {
	var o pipeline.SplitOptions
	flags.StringVarP(&o.Output, "output", "o", "", "write under `OUT`")
	require(flags, "output")
	choiceFlag(flags, &o.Format, "format", pipeline.SplitFormats(), "write the tables as `FORMAT`, by default arrow")
	rows := rowFlags(flags, "write the input's own rows, with all their columns, as Parquet under OUT/part=N")
	partitionedFlags(flags, &o.Partitioned)
	runFlags(flags, &o.Run)
	overwriteFlag(flags, &o.Overwrite)

	return func(ctx context.Context, out *console, args []string) (err error) {
		if o.Rows, err = rows(); err != nil {
			return err
		}
		o.Inputs, o.Run.Progress = args, out.progress
		written, err := pipeline.Split(ctx, o)
		if err != nil {
			return err
		}
		return out.summarize(written)
	}
}
