package cli

import (
	"errors"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"kerf/pipeline"
)

// balanceFlags defines what may be asked of the parts of a vertex partition.
func balanceFlags(flags *pflag.FlagSet, o *pipeline.PartitionOptions) {
	shareFlag(flags, &o.Imbalance, "imbalance", "0.03", "let a part weigh this `SHARE` more than an even one")
	shareFlag(flags, &o.MinPart, "min-part", "", "make a part weigh at least this `SHARE` of an even one (default: 1 - imbalance, where that can hold)")
	parsedFlag(flags, "part-sizes", "", "give the parts these `SHARES`, such as 2,1,1,0, or those in a file; 0 keeps a part empty", func(text string) (err error) {
		o.PartSizes, o.PartSizesFile, err = parsePartSizes(text)
		return err
	})
	balanceFlag(flags, &o.Balance, "even out `WHAT` (default: weight with --vertex-weights, else vertices)")
	flags.StringVar(&o.Pins, "pin", "", "keep the vertices of `FILE`, which has rows of 'vertex part', in those parts")
	flags.BoolVar(&o.Connected, "connected", false, "make each part one connected piece, or one in each component of the graph")
	flags.StringVar(&o.Objective, "objective", "", "minimise `WHAT`: cut, the default, or volume, which counts the other parts among each vertex's neighbours")
	annotate(flags.Lookup("objective"), choicesNote, pipeline.Objectives()...)
}

// balanceFlag defines --balance, whose names only the library can check.
func balanceFlag(flags *pflag.FlagSet, into *string, usage string) {
	flags.StringVar(into, "balance", "", usage+": "+strings.Join(pipeline.Balances(), ", ")+", a column of --vertex-weights, or several between commas")
	annotate(flags.Lookup("balance"), choicesNote, pipeline.Balances()...)
}

// parsePartSizes takes for a file's name whatever does not begin with a number and a comma, or is not one number.
func parsePartSizes(text string) (sizes []float64, file string, err error) {
	if text == "" {
		return nil, "", errors.New("give a share for each part, such as 2,1,1, or a file")
	}
	for i, field := range strings.Split(text, ",") {
		size, err := strconv.ParseFloat(strings.TrimSpace(field), 64)
		if err != nil && i == 0 {
			return nil, text, nil
		} else if err != nil {
			return nil, "", errors.New("give a number for each part, such as 2,1,1")
		}
		sizes = append(sizes, size)
	}
	return sizes, "", nil
}
