package cli

import (
	"errors"
	"strings"

	"github.com/spf13/pflag"

	"kerf/pipeline"
)

// engineFlags defines the flags that choose and set up the engine.
func engineFlags(flags *pflag.FlagSet, o *pipeline.RunOptions) {
	o.Engine = "local"
	choiceFlag(flags, &o.Engine, "engine", pipeline.Engines(), "run the tasks on this `ENGINE`")
	inGroup(flags, "With --engine yarn (defaults: --workers 4 --memory 1664MiB --scratch hdfs:///tmp/kerf-USER)", func() {
		flags.StringVar(&o.YARN.Queue, "queue", "", "submit the workers to the queue `NAME`")
		define := &parsed{parse: func(text string) error { return addSetting(&o.YARN.Settings, text) }}
		flags.VarP(define, "define", "D", "give Hadoop the setting `KEY=VALUE`; may be repeated")
		flags.StringVar(&o.YARN.WorkerBinary, "worker-binary", "", "ship this Linux build of kerf, a local `FILE` (default: the running one)")
		parsedFlag(flags, "wait", "10m", "stop after this `TIME` without any worker", func(text string) (err error) {
			if o.YARN.Wait, err = parseDuration(text); err == nil && o.YARN.Wait == 0 {
				return errors.New("workers take some seconds to start")
			}
			return err
		})
	})
}

func addSetting(settings *map[string]string, text string) error {
	key, value, found := strings.Cut(text, "=")
	if !found || key == "" {
		return errors.New("give KEY=VALUE")
	}
	if *settings == nil {
		*settings = map[string]string{}
	}
	(*settings)[key] = value
	return nil
}
