package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"kerf/internal/fault"
	"kerf/internal/nightly"
	"kerf/pipeline"
)

func init() {
	register(command{
		name:    "nightly",
		usage:   "DUMPS -k K -o ROOT",
		summary: "keep a partition good from night to night, moving few vertices",
		description: `
Takes the newest complete dump in DUMPS, partitions it starting from the last result, writes
ROOT/<the dump's name> and points ROOT/_LATEST at it. DUMPS holds files or directories with their
dates in their names, or is a Delta or Iceberg table. With nothing new it changes nothing, so it can
run often. Every command that takes a result takes ROOT too.`,
		examples: []string{
			"kerf nightly /data/dumps -k 16 -o /data/parts --quiet",
			"kerf nightly hdfs:///dumps -k 64 -o hdfs:///parts --max-moved auto --max-age 36h --metrics-file kerf.prom",
		},
		define: defineNightly,
	})
}

func defineNightly(flags *pflag.FlagSet) action {
	var o pipeline.NightlyOptions
	flags.StringVarP(&o.Root, "output", "o", "", "keep the results in the directory `ROOT`")
	require(flags, "output")
	partitionFlags(flags, &o.Partition)
	flags.BoolVar(&o.Edges, "edges", false, "partition the edges, as edge-partition does; --imbalance is then 0.1, and --max-moved counts edges")
	flags.BoolVar(&o.Directed, "directed", false, "with --edges, keep each arc as given, so that opposite arcs are two edges")
	parsedFlag(flags, "keep", "7", "keep the newest `N` results, or all", func(text string) error {
		keep, err := parseKeep(text)
		o.Keep = &keep
		return err
	})
	parsedFlag(flags, "settle", "2m", "take a dump without _SUCCESS once it has not changed for this `TIME`", func(text string) error {
		settle, err := parseDuration(text)
		o.Settle = &settle
		return err
	})
	parsedFlag(flags, "max-age", "", "fail if no complete dump has arrived for this `TIME`, such as 36h or 2d", func(text string) (err error) {
		o.MaxAge, err = parseDuration(text)
		return err
	})
	flags.BoolVar(&o.Force, "force", false, "accept a dump that has shrunk, has little in common with the last, or is cut much worse")
	flags.BoolVar(&o.Redo, "redo", false, "run the latest night again, with a new -k for example")
	flags.StringVar(&o.MetricsFile, "metrics-file", "", "write the run's figures for Prometheus to `PATH`, on failure too")
	rows := rowFlags(flags, "publish the dump's own rows with each night, as Parquet under ROOT/NIGHT/_rows/part=N")
	flags.Bool("overwrite", false, "accepted, as by every run; a published night is never replaced")
	flags.Lookup("overwrite").Hidden = true

	return func(ctx context.Context, out *console, args []string) (err error) {
		if o.Rows, err = rows(); err != nil {
			return err
		}
		if len(args) != 1 {
			return fault.BadInput("name one directory of dumps")
		}
		o.Dumps, o.Partition.Run.Progress = args[0], out.progress
		summary, err := pipeline.Nightly(ctx, o)
		switch {
		case summary != nil:
			return cmp.Or(err, out.summarize(summary))
		case err == nil && out.json:
			return out.printJSON(nothingNew(ctx, o.Root))
		}
		return err
	}
}

// nothingNew returns the figures of the result that still stands, if there is one.
func nothingNew(ctx context.Context, root string) pipeline.Night {
	var latest pipeline.Night
	nights, _ := pipeline.History(ctx, pipeline.HistoryOptions{Root: root})
	for _, night := range nights {
		if night.Outcome == nightly.Published {
			latest = night
		}
	}
	latest.Outcome = nightly.NothingNew
	return latest
}

func parseKeep(text string) (int, error) {
	if text == "all" {
		return -1, nil
	}
	keep, err := strconv.Atoi(text)
	if err != nil || keep < 0 {
		return 0, errors.New("give a number of results, or all")
	}
	return keep, nil
}

// parseDuration reads Go's durations, and also days and bare seconds.
func parseDuration(text string) (time.Duration, error) {
	number, inDays := strings.CutSuffix(text, "d")
	if count, err := strconv.ParseFloat(number, 64); err == nil && inDays {
		text = fmt.Sprintf("%fh", 24*count)
	} else if err == nil {
		text += "s"
	}
	duration, err := time.ParseDuration(text)
	if err != nil || duration < 0 {
		return 0, errors.New("give a time such as 90s, 2m, 36h or 2d")
	}
	return duration, nil
}
