package cli

import (
	"context"

	"github.com/spf13/pflag"

	"kerf/pipeline"
)

func init() {
	register(command{
		name:    "inspect",
		usage:   "INPUT...",
		summary: "show how the input will be read, from a sample of it",
		description: `
Reads the top of up to 32 files, and prints their format, their columns, their first edges and
each warning that a run would give for them. It exits 2 for what a run would refuse there.`,
		examples: []string{
			"kerf inspect hdfs://namenode/tables/calls",
			"kerf inspect ratings.csv --id-spaces two --weight-column rating --strict",
		},
		define: defineInspect,
	})
}

func defineInspect(flags *pflag.FlagSet) action {
	var o pipeline.InspectOptions
	inputFlags(flags, &o.Input)
	flags.StringVar(&o.Scratch, "scratch", "", "keep the top of a pipe under `DIR` (default: the system's temporary directory)")

	return func(ctx context.Context, out *console, args []string) error {
		o.Inputs = args
		done, err := pipeline.Inspect(ctx, o)
		if err != nil {
			return err
		}
		return out.answer(done)
	}
}
