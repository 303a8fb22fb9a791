package cli

import (
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"kerf/pipeline"
)

// inputFlags defines the flags of every command that reads a graph.
func inputFlags(flags *pflag.FlagSet, o *pipeline.InputOptions) {
	inGroup(flags, "Input", func() {
		// Not a choiceFlag, which would refuse other names of the formats, such as csv.
		flags.StringVar(&o.Format, "input-format", "", "read the input as `FORMAT`: "+strings.Join(pipeline.InputFormats(), ", "))
		annotate(flags.Lookup("input-format"), choicesNote, pipeline.InputFormats()...)
		headerFlag(flags, &o.Header, "header", true, "the first row names the columns")
		headerFlag(flags, &o.Header, "no-header", false, "the first row is an edge")
		flags.StringVar(&o.SourceColumn, "source-column", "", "the `COLUMN` of an edge's source: a name, or a number from 1")
		flags.StringVar(&o.TargetColumn, "target-column", "", "the `COLUMN` of an edge's target")
		flags.StringVar(&o.WeightColumn, "weight-column", "", "the `COLUMN` of an edge's weight, or none (default: the one named weight)")
		o.Repeats = "max"
		choiceFlag(flags, &o.Repeats, "repeats", []string{"max", "sum"}, "the `RULE` for the weight of a repeated edge")
		choiceFlag(flags, &o.IDSpaces, "id-spaces", []string{"one", "two"}, "the `NUMBER` of spaces of ids; with two, source 7 is not target 7")
		flags.StringVar(&o.Null, "null", "", "the `IDS`, between commas, that stand for no vertex; or empty, or none")
		flags.StringVar(&o.Vertices, "vertices", "", "add the vertices of `FILE|N`, a table or their number, which need have no edge")
		flags.StringVar(&o.VertexWeights, "vertex-weights", "", "read rows of \"vertex weight\" from `FILE`")
		flags.StringVar(&o.VertexColumn, "vertex-column", "", "the `COLUMN` of ids in a table of vertices, weights, parts or pins")
		flags.StringVar(&o.VertexWeightColumn, "vertex-weight-column", "", "the `COLUMN` of --vertex-weights that holds the weight")
		flags.Func("default-weight", "the `WEIGHT` of a vertex that --vertex-weights gives none", func(text string) error {
			weight, err := parseParam(text)
			o.DefaultWeight = &weight
			return err
		})
		flags.StringVar(&o.LabelColumn, "label-column", "", "the `COLUMN` that holds the part, in another tool's partition or in pins")
		flags.StringVar(&o.Delimiter, "delimiter", "", "fields are separated by `MARK`: a character, tab, space or ctrl-a")
		flags.StringVar(&o.Encoding, "encoding", "", "the `NAME` of the text's encoding, such as windows-1252 (default: UTF-8)")
		choiceFlag(flags, &o.Decimal, "decimal", []string{"point", "comma"}, "the decimal `MARK` of weights")
		flags.StringVar(&o.Comments, "comments", "", "comment lines begin with one of `MARKS`, or none (default: #%)")
		flags.IntVar(&o.SkipBadLines, "skip-bad-lines", 0, "tolerate up to `N` unreadable lines, and list them")
		flags.BoolVar(&o.Strict, "strict", false, "exit 2 where kerf would guess and warn")
	})
}

// headerFlag defines one of two switches that set the same option. The last one given wins.
func headerFlag(flags *pflag.FlagSet, into **bool, name string, means bool, usage string) {
	flags.BoolFunc(name, usage, func(text string) error {
		on, err := strconv.ParseBool(text)
		*into = new(on == means)
		return err
	})
}
