package cli

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/spf13/pflag"

	"kerf/pipeline"
)

// runFlags defines the flags of every command that runs MapReduce jobs.
// The command's action still sets the options' Progress to its console's.
func runFlags(flags *pflag.FlagSet, o *pipeline.RunOptions) {
	inGroup(flags, "Resources", func() {
		parsedFlag(flags, "workers", "", "run `N` tasks at once (default: one for each core)", func(text string) (err error) {
			if o.Workers, err = strconv.Atoi(text); err != nil || o.Workers < 1 {
				return errors.New("give a whole number, 1 or more")
			}
			return nil
		})
		const usage = "keep each process under `SIZE`, such as 512MiB or 4GiB (default: 3/4 of the machine or container)"
		parsedFlag(flags, "memory", "", usage, func(text string) (err error) {
			o.Memory, err = parseSize(text)
			return err
		})
		flags.StringVar(&o.Scratch, "scratch", "", "keep temporary files under `DIR` (default: the system's temporary directory)")
		engineFlags(flags, o)
	})
}

// overwriteFlag defines --overwrite.
func overwriteFlag(flags *pflag.FlagSet, into *bool) {
	inGroup(flags, "Output", func() {
		flags.BoolVar(into, "overwrite", false, "replace an earlier output, once the new one is whole")
	})
}

// parseSize reads a size in bytes. A bare letter is binary, as Java and YARN have it: 2g is 2GiB.
func parseSize(text string) (int64, error) {
	if strings.LastIndexAny(text, "kKmMgGtT") == len(text)-1 {
		text += "iB"
	}
	bytes, err := humanize.ParseBytes(text)
	if err != nil || bytes == 0 || bytes > math.MaxInt64 {
		return 0, errors.New("give a size such as 512MiB or 4GiB")
	}
	return int64(bytes), nil
}

// applyProcessFlags sets what holds for the whole process, which the library leaves alone.
func applyProcessFlags(flags *pflag.FlagSet, heapGrowth uint64) {
	budget := pipeline.DefaultMemory()
	if flags.Changed("memory") {
		if given, err := parseSize(flags.Lookup("memory").Value.String()); err == nil {
			budget = given
		}
	}
	boundMemory(budget, max(heapGrowth, leastGrowthBytes))
}
