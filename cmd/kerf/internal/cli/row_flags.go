package cli

import (
	"github.com/spf13/pflag"

	"kerf/internal/fault"
	"kerf/pipeline"
)

// rowFlags defines --rows and its companions. The function that it returns gives nil without --rows.
func rowFlags(flags *pflag.FlagSet, usage string) func() (*pipeline.RowOptions, error) {
	var wanted bool
	var o pipeline.RowOptions
	inGroup(flags, "Rows", func() {
		flags.BoolVar(&wanted, "rows", false, usage)
		choiceFlag(flags, &o.By, "by", pipeline.RowEnds(), "put a row in the part of its `END`, by default the source")
		flags.StringVar(&o.PartColumn, "part-column", "", "name the parts' directories `NAME`=0 and so on (default: part)")
	})
	return func() (*pipeline.RowOptions, error) {
		switch {
		case wanted:
			return &o, nil
		case o != pipeline.RowOptions{}:
			return nil, fault.BadInput("--by and --part-column need --rows")
		}
		return nil, nil
	}
}
