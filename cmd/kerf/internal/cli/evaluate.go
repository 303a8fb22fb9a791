package cli

import (
	"context"

	"github.com/spf13/pflag"

	"kerf/pipeline"
)

func init() {
	register(command{
		name:    "evaluate",
		usage:   "INPUT... --parts DIR|FILE",
		summary: "measure a partition, kerf's or another tool's",
		description: `
Measures a partition of the graph's vertices or edges: its cut or replication, balance, modularity,
connected pieces and expected traffic, and a row for each part. --parts is a result, or another
tool's table of 'vertex part', of 'source target part', or of one part a line as METIS writes.`,
		examples: []string{
			"kerf evaluate edges.tsv.gz --parts parts",
			"kerf evaluate mesh.graph --parts mesh.graph.part.8 --json",
			"kerf evaluate follows.tsv --parts arcs-by-another-tool.tsv --directed",
		},
		define: defineEvaluate,
	})
}

func defineEvaluate(flags *pflag.FlagSet) action {
	var o pipeline.EvaluateOptions
	partitionedFlags(flags, &o.Partitioned)
	balanceFlag(flags, &o.Balance, "`WHAT` the imbalance is of, if not what the result balanced")
	runFlags(flags, &o.Run)

	return func(ctx context.Context, out *console, args []string) error {
		o.Inputs, o.Run.Progress = args, out.progress
		evaluation, err := pipeline.Evaluate(ctx, o)
		if err != nil {
			return err
		}
		return out.answer(evaluation)
	}
}

// partitionedFlags defines the flags of every command that reads a graph with its partition.
func partitionedFlags(flags *pflag.FlagSet, o *pipeline.Partitioned) {
	flags.StringVar(&o.Parts, "parts", "", "the partition at `PATH`: a result, a nightly root, or another tool's table")
	require(flags, "parts")
	flags.BoolVar(&o.Directed, "directed", false, "a table of edges places arcs, so 'u v' and 'v u' are two")
	inputFlags(flags, &o.Input)
}
