package cli

import (
	"github.com/spf13/pflag"

	"kerf/pipeline"
)

// engineFlags defines the flags that choose and set up the engine.
func engineFlags(flags *pflag.FlagSet, o *pipeline.RunOptions) {
	o.Engine = "local"
	choiceFlag(flags, &o.Engine, "engine", []string{"local"}, "run the tasks on this `ENGINE`")
}
