package cli

import (
	"errors"
	"strconv"
	"strings"
	"time"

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
			o.YARN.Wait, err = parseWait(text)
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

// parseWait takes a bare number for seconds.
func parseWait(text string) (time.Duration, error) {
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		text += "s"
	}
	wait, err := time.ParseDuration(text)
	if err != nil || wait <= 0 {
		return 0, errors.New("give a time such as 90s or 10m")
	}
	return wait, nil
}
