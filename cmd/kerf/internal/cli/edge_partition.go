package cli

import (
	"context"

	"github.com/spf13/pflag"

	"kerf/pipeline"
)

func init() {
	register(command{
		name:    "edge-partition",
		usage:   "INPUT... -k K -o DIR",
		summary: "put a graph's edges into k balanced parts, with few copies of vertices",
		description: `
Puts a graph's edges into K balanced parts, as GraphX and PowerGraph need. A vertex is copied to
every part that holds one of its edges, and kerf keeps the copies few. 'kerf export DIR' prints
each edge's part, and 'kerf export DIR --replicas' each vertex's parts and master.`,
		examples: []string{
			"kerf edge-partition edges.tsv.gz -k 64 -o parts",
			"kerf edge-partition follows.csv -k 64 -o parts --directed --preset strong",
			"kerf edge-partition edges.tsv -k 16 -o parts --algorithm ne --refine ls-f",
			"kerf edge-partition edges.tsv -k 16 -o better --previous theirs.tsv --refine ls-g",
			"kerf edge-partition today.tsv -k 16 -o today --previous yesterday --max-moved 0.01",
		},
		define: defineEdgePartition,
	})
}

func defineEdgePartition(flags *pflag.FlagSet) action {
	o := pipeline.EdgePartitionOptions{Algorithm: "multilevel", Preset: "default"}
	flags.StringVarP(&o.Output, "output", "o", "", "write the result to `DIR`")
	flags.IntVarP(&o.K, "parts", "k", 0, "make `K` parts")
	shareFlag(flags, &o.Imbalance, "imbalance", "0.1", "let a part hold this `SHARE` more edges than an even one")
	flags.BoolVar(&o.Directed, "directed", false, "keep each arc as given, so that opposite arcs are two edges")
	choiceFlag(flags, &o.Algorithm, "algorithm", pipeline.EdgeAlgorithms(), "start with the method `NAME`")
	flags.StringVar(&o.Previous, "previous", "", "start from the result or 'u v part' file at `PATH`")
	const usage = "the graph has changed since --previous: move at most this `SHARE` of the edges that remain; auto moves more if balance needs it"
	parsedFlag(flags, "max-moved", "", usage, func(text string) (err error) {
		o.Moves = &pipeline.MoveOptions{}
		*o.Moves, err = parseMoves(text)
		return err
	})
	choiceFlag(flags, &o.Refine, "refine", pipeline.EdgeRefiners(), "improve the start by `NAME`; anneal, or none after a baseline")
	choiceFlag(flags, &o.Preset, "preset", pipeline.Presets(), "trade time for copies by `NAME`")
	seedFlag(flags, &o.Seed)
	paramFlag(flags, &o.Params)
	inputFlags(flags, &o.Input)
	runFlags(flags, &o.Run)
	overwriteFlag(flags, &o.Overwrite)
	require(flags, "parts", "output")

	return func(ctx context.Context, out *console, args []string) error {
		o.Inputs, o.Run.Progress = args, out.progress
		summary, err := pipeline.EdgePartition(ctx, o)
		if err != nil {
			return err
		}
		return out.summarize(summary)
	}
}
