// Package doctor tries, in a few seconds, each thing that a run will need of a location and a cluster.
package doctor

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"syscall"
	"text/tabwriter"
	"time"

	"kerf/hdfsio"
	"kerf/internal/location"
	"kerf/mr"
)

// Options say what to try.
type Options struct {
	Location string
	// YARN, if set, also has one container started, with this scratch directory and memory.
	YARN    *mr.YARNOptions
	Scratch string
	Memory  int64
}

// The outcomes of a step.
const (
	Passed  = "ok"
	Failed  = "failed"
	Skipped = "skipped"
)

// A Step is one thing that was tried.
type Step struct {
	Name    string  `json:"name"`
	Outcome string  `json:"outcome"`
	Detail  string  `json:"detail"` // what was found, or the cause of the failure
	Remedy  string  `json:"remedy,omitempty"`
	Seconds float64 `json:"seconds"`
}

// A Report lists the steps in order.
type Report struct {
	Steps []Step `json:"steps"`
}

// Failures returns the names of the steps that failed.
func (r Report) Failures() (names []string) {
	for _, step := range r.Steps {
		if step.Outcome == Failed {
			names = append(names, step.Name)
		}
	}
	return names
}

func (r Report) String() string {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, step := range r.Steps {
		detail := step.Detail
		if step.Remedy != "" {
			detail += "\nremedy: " + step.Remedy
		}
		_, _ = fmt.Fprintf(table, "%s\t%s\t%s\n", step.Name, step.Outcome, strings.NewReplacer("\t", " ", "\n", "\n\t\t").Replace(detail))
	}
	_ = table.Flush()
	return text.String()
}

// An examination is one run of the steps.
type examination struct {
	Options
	ctx    context.Context
	report Report
	at     location.Location
	trials string // the hidden directory that is written in, once it exists
}

// Examine changes nothing but a hidden directory of its own, which it removes.
func Examine(ctx context.Context, options Options) Report {
	e := &examination{Options: options, ctx: ctx}
	configured := e.try("configuration", true, e.configuration,
		"point HADOOP_CONF_DIR at the cluster's site files, or mend the setting that is named")
	connected := e.try("login", configured, e.login,
		"check the address and the network from this machine, and then the credentials that the cause names")
	e.try("reading", connected, e.read, "check that the path is right, and that this machine reaches the nodes that hold the data")
	written := e.try("writing", connected, e.write, "choose another place for results; an input needs only to be read")
	e.try("committing", written, e.commit, "keep results on a local disk, on HDFS, or in an S3 store that has conditional writes")
	if e.YARN != nil {
		e.try("container", connected, e.container, `check --queue, --scratch, --memory and --worker-binary, and read "yarn logs"`)
	}
	if e.trials != "" {
		_ = e.at.FS.Remove(e.trials)
	}
	if connected {
		_ = e.at.FS.Close()
	}
	return e.report
}

// try runs a step if it is possible, and reports whether it passed.
func (e *examination) try(name string, possible bool, run func() (string, error), remedy string) bool {
	step := Step{Name: name, Outcome: Skipped, Detail: "it needs an earlier step"}
	if possible && e.ctx.Err() == nil {
		started := time.Now()
		detail, err := run()
		step = Step{Name: name, Outcome: Passed, Detail: detail, Seconds: time.Since(started).Seconds()}
		if err != nil {
			step.Outcome, step.Detail, step.Remedy = Failed, err.Error(), remedyFor(err, remedy)
		}
	}
	e.report.Steps = append(e.report.Steps, step)
	return step.Outcome == Passed
}

func remedyFor(err error, usual string) string {
	switch {
	case errors.Is(err, fs.ErrPermission):
		return "ask the owner for access, or log in as a user who has it"
	case errors.Is(err, syscall.ENOSPC), errors.Is(err, syscall.EDQUOT):
		return "free some space, or choose a directory that has room"
	case errors.Is(err, syscall.EROFS):
		return "wait until the file system takes writes again, or choose another"
	}
	return usual
}

func (e *examination) configuration() (string, error) { return hdfsio.Describe(e.Location) }

func (e *examination) login() (_ string, err error) {
	if e.at, err = location.Open(e.Location); err != nil {
		return "", err
	}
	return hdfsio.Login(e.at.FS), nil
}
