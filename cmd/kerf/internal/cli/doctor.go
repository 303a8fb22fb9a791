package cli

import (
	"cmp"
	"context"
	"fmt"
	"reflect"
	"strings"

	"github.com/spf13/pflag"

	"kerf/internal/doctor"
	"kerf/internal/fault"
	"kerf/mr"
	"kerf/pipeline"
)

func init() {
	register(command{
		name:    "doctor",
		usage:   "LOCATION",
		summary: "try what a run will need of a store and a cluster",
		description: "Tries the configuration, the login, reading, writing and committing at LOCATION, and with --engine yarn\n" +
			"one container. For each step that fails it gives the cause and the remedy, and then exits 1.\n" +
			"It writes only in a hidden directory, which it removes.",
		examples: []string{"kerf doctor s3://graphs/parts", "kerf doctor hdfs:///parts --engine yarn --queue nightly"},
		define: func(flags *pflag.FlagSet) action {
			var run pipeline.RunOptions
			runFlags(flags, &run)
			return func(ctx context.Context, out *console, args []string) error { return examine(ctx, out, args, run) }
		},
	})
}

func examine(ctx context.Context, out *console, args []string, run pipeline.RunOptions) error {
	if len(args) != 1 || args[0] == "" {
		return fault.BadInput("name one location to try")
	}
	options := doctor.Options{Location: args[0], Scratch: run.Scratch, Memory: cmp.Or(run.Memory, pipeline.DefaultYARNMemory)}
	if run.Engine == "yarn" {
		options.YARN = new(mr.YARNOptions(run.YARN))
	} else if !reflect.ValueOf(run.YARN).IsZero() {
		return fault.BadInput("--queue, -D, --wait and --worker-binary need --engine yarn")
	}
	report := doctor.Examine(ctx, options)
	if err := cmp.Or(out.answer(report), ctx.Err()); err != nil {
		return err
	}
	if failures := report.Failures(); len(failures) > 0 {
		return fmt.Errorf("these steps failed: %s", strings.Join(failures, ", "))
	}
	return nil
}
