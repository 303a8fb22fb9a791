package cli

import (
	"context"
	"fmt"

	"github.com/dustin/go-humanize"
	"github.com/spf13/pflag"

	"kerf/internal/fault"
	"kerf/internal/location"
	"kerf/pipeline"
)

func init() {
	register(command{
		name:    "export",
		usage:   "DIR [--format FORMAT] [-o PATH]",
		summary: "write a result as TSV, CSV, METIS, Parquet or a NumPy array",
		description: `
Writes a result as one table: "vertex<TAB>part" in order of id, or "u<TAB>v<TAB>part" for an edge
partition. DIR may be a directory of nightly results, which stands for its latest.
The format npy is a NumPy array of parts, indexed by vertex id.`,
		examples: []string{
			"kerf export parts > parts.tsv",
			"kerf export parts --format parquet -o hdfs://namenode/tables/parts.parquet",
			"kerf export parts -o parts.npy",
			"kerf export today --moves",
			"kerf export /data/parts --moves --since 2026-03-01",
		},
		define: defineExport,
	})
}

func defineExport(flags *pflag.FlagSet) action {
	var o pipeline.ExportOptions
	choiceFlag(flags, &o.Format, "format", pipeline.ExportFormats(), "write this `FORMAT`; by default that of the name of PATH, or tsv")
	flags.StringVarP(&o.Output, "output", "o", "", "write to `PATH`, whole or not at all (default: standard output)")
	flags.BoolVar(&o.Moves, "moves", false, "write from and to for each vertex, or edge, that moved, arrived or left")
	flags.StringVar(&o.Since, "since", "", "with --moves, write the net moves since the result of this `NIGHT`")
	flags.BoolVar(&o.Replicas, "replicas", false, "write vertex, parts, master for each vertex of an edge partition")
	overwriteFlag(flags, &o.Overwrite)

	return func(ctx context.Context, out *console, args []string) error {
		if len(args) != 1 {
			return fault.BadInput("name one result to export")
		}
		if err := out.checkStdoutFree(o.Output); err != nil {
			return err
		}
		o.Result, o.Writer = args[0], out.stdout
		done, err := pipeline.Export(ctx, o)
		if err != nil {
			return err
		}
		if done.Note != "" {
			out.say(done.Note)
		}
		if location.IsStdout(o.Output) {
			return nil
		}
		return out.summarize(exported{o.Output, done})
	}
}

type exported struct {
	Output string `json:"output"`
	*pipeline.Exported
}

func (e exported) String() string {
	return fmt.Sprintf("%s: %s rows of %s\n", e.Output, humanize.Comma(e.Rows), e.Format)
}
