package cli

import (
	"context"
	"errors"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"kerf/internal/fault"
	"kerf/internal/location"
	"kerf/pipeline"
)

func init() {
	register(command{
		name:    "simulate",
		usage:   "walk|pagerank|triangles INPUT... --parts DIR",
		summary: "run a workload on the parts, and count its traffic",
		description: `
Runs random walks, PageRank or a triangle count on the partitioned graph. It counts the messages
between parts and the busiest part's load, and sets them beside those of a partition by hashing.`,
		examples: []string{
			"kerf simulate walk edges.tsv.gz --parts parts --walkers 10000 --steps 100 --restart 0.15",
			"kerf simulate pagerank edges.tsv.gz --parts parts --iterations 20 -o ranks.tsv",
			"kerf simulate triangles edges.tsv.gz --parts parts --json",
		},
		define: defineSimulate,
	})
}

func defineSimulate(flags *pflag.FlagSet) action {
	var o pipeline.SimulateOptions
	var restart *float64
	seedFlag(flags, &o.Seed)
	inGroup(flags, "walk", func() {
		positiveFlag(flags, &o.Walkers, "walkers", "100000", "start `N` walkers")
		positiveFlag(flags, &o.Steps, "steps", "100", "let each take `N` steps")
		shareFlag(flags, &restart, "restart", "", "jump back to the start with chance `P` at each step")
	})
	inGroup(flags, "pagerank", func() {
		positiveFlag(flags, &o.Iterations, "iterations", "", "run `N` iterations (default: until the ranks settle)")
		flags.StringVarP(&o.Output, "output", "o", "", "write rows of vertex and rank to `FILE`, in the format of its name")
	})
	partitionedFlags(flags, &o.Partitioned)
	runFlags(flags, &o.Run)
	overwriteFlag(flags, &o.Overwrite)

	return func(ctx context.Context, out *console, args []string) error {
		if len(args) == 0 {
			return fault.BadInput("no workload given: choose one of %s", strings.Join(pipeline.Workloads(), ", "))
		}
		if restart != nil {
			o.Restart = *restart
		}
		o.Workload, o.Inputs, o.Writer, o.Run.Progress = args[0], args[1:], out.stdout, out.progress
		streaming := o.Output != "" && location.IsStdout(o.Output)
		if err := out.checkStdoutFree(o.Output); err != nil && streaming {
			return err
		}
		simulation, err := pipeline.Simulate(ctx, o)
		switch {
		case err != nil:
			return err
		case streaming:
			out.say(strings.TrimSuffix(simulation.String(), "\n"))
			return nil
		}
		return out.answer(simulation)
	}
}

// positiveFlag defines a flag for a count of 1 or more. It leaves into alone unless it is given.
func positiveFlag(flags *pflag.FlagSet, into *int, name, shown, usage string) {
	parsedFlag(flags, name, shown, usage, func(text string) (err error) {
		if *into, err = strconv.Atoi(text); err != nil || *into < 1 {
			return errors.New("give a whole number, 1 or more")
		}
		return nil
	})
}
