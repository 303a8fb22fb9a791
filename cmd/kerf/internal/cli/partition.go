package cli

import (
	"context"

	"github.com/spf13/pflag"

	"kerf/pipeline"
)

func init() {
	register(command{
		name:    "partition",
		usage:   "INPUT... -k K -o DIR",
		summary: "cut a graph's vertices into k balanced parts",
		description: `
Cuts a graph's vertices into K balanced parts with few edges between them, and writes the result
to DIR as Arrow files. An INPUT is a file, a directory, a glob, or - for standard input.
A path is local or hdfs://. 'kerf export DIR' prints the parts.`,
		examples: []string{
			"kerf partition edges.tsv.gz -k 16 -o parts",
			"kerf partition hdfs://namenode/dumps/today -k 64 -o hdfs://namenode/parts/today",
			"kerf partition edges.csv -k 8 -o parts --balance edges --preset strong",
			"kerf partition today.tsv -k 16 -o today --previous yesterday --max-moved 0.02",
		},
		define: definePartition,
	})
}

func definePartition(flags *pflag.FlagSet) action {
	o := pipeline.PartitionOptions{Algorithm: "multilevel"}
	flags.StringVarP(&o.Output, "output", "o", "", "write the result to `DIR`")
	partitionFlags(flags, &o)
	choiceFlag(flags, &o.Algorithm, "algorithm", pipeline.Algorithms(), "use the method `NAME`")
	flags.StringVar(&o.Previous, "previous", "", "start from the result or 'vertex part' file at `PATH`, and move few vertices")
	overwriteFlag(flags, &o.Overwrite)
	require(flags, "output")

	return func(ctx context.Context, out *console, args []string) error {
		o.Inputs, o.Run.Progress = args, out.progress
		summary, err := pipeline.Partition(ctx, o)
		if err != nil {
			return err
		}
		return out.summarize(summary)
	}
}

// partitionFlags defines the flags that partition and nightly share.
func partitionFlags(flags *pflag.FlagSet, o *pipeline.PartitionOptions) {
	flags.IntVarP(&o.K, "parts", "k", 0, "make `K` parts")
	require(flags, "parts")
	inGroup(flags, "Balance", func() { balanceFlags(flags, o) })
	choiceFlag(flags, &o.Preset, "preset", pipeline.Presets(), "trade time for cut with the preset `NAME`")
	seedFlag(flags, &o.Seed)
	paramFlag(flags, &o.Params)
	const usage = "move at most this `SHARE` of the vertices out of their previous parts; auto moves more if balance needs it"
	parsedFlag(flags, "max-moved", "0.01", usage, func(text string) (err error) {
		o.Moves, err = parseMoves(text)
		return err
	})
	inputFlags(flags, &o.Input)
	runFlags(flags, &o.Run)
}

func parseMoves(text string) (pipeline.MoveOptions, error) {
	if text == "auto" {
		return pipeline.MoveOptions{Auto: true}, nil
	}
	share, err := parseShare(text)
	return pipeline.MoveOptions{MaxShare: &share}, err
}
