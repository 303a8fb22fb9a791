package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/spf13/pflag"

	"kerf/internal/export"
	"kerf/internal/fault"
	"kerf/internal/generate"
	"kerf/internal/output"
)

func init() {
	register(command{
		name:    "generate",
		usage:   "KIND -n VERTICES [-o PATH]",
		summary: "write a random graph of any size",
		description: `
Writes a random graph as lines of "u<TAB>v", streamed in constant memory. KIND is one of:

  watts-strogatz            a ring of near neighbours with a few long edges
  preferential-attachment   power-law degrees and no communities (Barabási-Albert)
  holme-kim                 preferential attachment with triangles
  uniform                   every pair equally likely (Erdős-Rényi)
  rmat                      skewed degrees, with the weights of Graph500
  planted                   equal communities with a known share of edges between them`,
		examples: []string{
			"kerf generate planted -n 100000 --communities 16 -o edges.tsv",
			"kerf generate rmat -n 1000000 --degree 32 | kerf partition - -k 64 -o parts",
		},
		define: defineGenerate,
	})
}

// kindOfFlag says which kind of graph each special flag belongs to.
var kindOfFlag = map[string]string{
	"rewire": generate.WattsStrogatz, "shortcuts": generate.WattsStrogatz, "triangles": generate.HolmeKim,
	"communities": generate.Planted, "mixing": generate.Planted,
}

func defineGenerate(flags *pflag.FlagSet) action {
	var o generate.Options
	var file output.File
	flags.IntVarP(&o.Vertices, "vertices", "n", 0, "make `N` vertices; one that gets no edge does not appear")
	flags.IntVar(&o.Degree, "degree", 10, "give a vertex `D` edges on average")
	flags.Int64Var(&o.Seed, "seed", 1, "the same `N` and options give the same graph")
	flags.BoolVar(&o.Ordered, "ordered", false, "number the vertices in the model's order, not at random")
	flags.StringVarP(&file.Location, "output", "o", "", "write to `PATH`, in the format and compression of its name (default: standard output)")
	flags.Float64Var(&o.Rewire, "rewire", 0.1, "watts-strogatz: the `CHANCE` that a ring edge leads elsewhere")
	flags.Float64Var(&o.Shortcuts, "shortcuts", 0, "watts-strogatz: the `CHANCE` that a ring edge brings a shortcut besides")
	flags.Float64Var(&o.Triangles, "triangles", 0.8, "holme-kim: the `CHANCE` that a link is followed by a triangle")
	flags.IntVar(&o.Communities, "communities", 16, "planted: make `N` communities")
	flags.Float64Var(&o.Mixing, "mixing", 0.1, "planted: the `SHARE` of edges between communities")
	overwriteFlag(flags, &file.Overwrite)
	require(flags, "vertices")

	return func(ctx context.Context, out *console, args []string) error {
		if len(args) != 1 {
			return fault.BadInput("name one kind of graph: %s", strings.Join(generate.Kinds(), ", "))
		}
		o.Kind = args[0]
		if err := cmp.Or(o.Check(), checkKindFlags(flags, o.Kind), out.checkStdoutFree(file.Location)); err != nil {
			return err
		}
		format, err := output.Format(file.Location, "", "", export.TableFormats())
		if err != nil {
			return err
		}
		made := generated{Output: file.Location, Vertices: o.Vertices}
		file.Stdout = out.stdout
		err = file.Write(func(w io.Writer) error { return export.Table(w, format, generate.Rows(ctx, o, &made.Edges)) })
		if err != nil || file.IsStdout() {
			return err
		}
		return out.summarize(made)
	}
}

func checkKindFlags(flags *pflag.FlagSet, kind string) (err error) {
	flags.Visit(func(flag *pflag.Flag) {
		if owner, special := kindOfFlag[flag.Name]; special && owner != kind {
			err = fault.BadInput("--%s is for %s, not %s", flag.Name, owner, kind)
		}
	})
	return err
}

type generated struct {
	Output   string `json:"output"`
	Vertices int    `json:"vertices"`
	Edges    int64  `json:"edges"`
}

func (g generated) String() string {
	return fmt.Sprintf("%s: %s edges among %s vertices\n", g.Output, humanize.Comma(g.Edges), humanize.Comma(int64(g.Vertices)))
}
