package cli

import (
	"context"

	"github.com/spf13/pflag"

	"kerf/pipeline"
)

func init() {
	register(command{
		name:        "worker",
		usage:       "--memory BYTES",
		summary:     "serve a run in a YARN container",
		description: "A run with --engine yarn starts this command in each of its containers.",
		hidden:      true,
		heapGrowth:  workerGrowthBytes,
		define: func(flags *pflag.FlagSet) action {
			flags.String("memory", "", "keep the process under `BYTES`") // read by applyProcessFlags
			return func(ctx context.Context, _ *console, _ []string) error { return pipeline.Work(ctx) }
		},
	})
}
