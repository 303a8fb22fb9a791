package mr

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/user"
	"path"
	"strings"
	"time"

	"kerf/hdfsio"
	"kerf/internal/fault"
	"kerf/mr/internal/yarn"
)

// YARNOptions say how to submit the workers.
type YARNOptions struct {
	// Queue is the scheduler's queue, if not the default one.
	Queue string
	// Settings are Hadoop's, as given to -D. Anyone who can see the job can read them.
	Settings map[string]string
	// WorkerBinary is the Linux build of this program that YARN runs; by default, the running one.
	// It is started with the arguments "worker --memory BYTES", and must then call [Serve].
	WorkerBinary string
	// Wait is how long a run goes without any worker before it stops. The default is ten minutes.
	Wait time.Duration
}

// leaveGrace is how long idle workers get to end the application as a success before it is killed.
const leaveGrace = 20 * time.Second

// YARN returns a cluster whose workers are the mappers of one Hadoop Streaming job, submitted with
// the mapred command when the first round needs them. All that passes between them and the driver
// goes through the scratch directory, which must be on HDFS. [Options.Memory] must be set.
func YARN(options YARNOptions) *Cluster {
	s := &submitter{YARNOptions: options}
	c := &Cluster{prepare: s.prepare, launch: s.launch, tuning: defaultTuning}
	c.tuning.wait = cmp.Or(options.Wait, c.tuning.wait)
	return c
}

type submitter struct {
	YARNOptions
	commands yarn.Commands
	program  yarn.Program
}

func (s *submitter) prepare(options *Options) (err error) {
	if options.Scratch == "" {
		options.Scratch = "hdfs:///tmp/kerf-" + userName()
	}
	if options.Scratch, err = hdfsio.Follow(options.Scratch); err != nil {
		return err
	}
	switch {
	case !strings.HasPrefix(options.Scratch, "hdfs://"):
		return fault.BadInput("--scratch %s: with --engine yarn it must be on HDFS, which carries the workers' messages", options.Scratch)
	case strings.ContainsAny(options.Scratch, ",*?[]{}\\\n"):
		return fault.BadInput("--scratch %s: Hadoop would take it for a list or a pattern", options.Scratch)
	case options.Memory <= 0:
		return fault.BadInput("YARN must be told the workers' memory")
	}
	if s.commands, err = yarn.FindCommands(); err != nil {
		return err
	}
	if s.WorkerBinary == "" {
		if s.WorkerBinary, err = os.Executable(); err != nil {
			return err
		}
	}
	s.program, err = yarn.InspectProgram(s.WorkerBinary)
	return cmp.Or(err, yarn.CheckSettings(s.Settings))
}

func userName() string {
	name := cmp.Or(os.Getenv("HADOOP_USER_NAME"), os.Getenv("USER"))
	if current, err := user.Current(); name == "" && err == nil {
		name = current.Username
	}
	return cmp.Or(name, fmt.Sprint(os.Getuid()))
}

func (s *submitter) launch(ctx context.Context, spec launchSpec) (application, error) {
	transport, err := openTransport(ctx, spec)
	if err != nil {
		return nil, err
	}
	var ranks strings.Builder
	for rank := range spec.ranks {
		fmt.Fprintf(&ranks, "%d %s\n", rank, spec.dir.Location())
	}
	if err := hdfsio.WriteFile(transport.mailboxes.FS, path.Join(path.Dir(transport.mailboxes.Dir), "ranks"), []byte(ranks.String())); err != nil {
		return transport, err
	}
	job := yarn.Job{
		Program: s.program, Needs: hdfsio.NeedsOfWorkers(), Arguments: fmt.Sprint("worker --memory ", spec.memory), Memory: spec.memory,
		Input: spec.dir.Location() + "/ranks", Output: spec.dir.Location() + "/streaming", Queue: s.Queue, Settings: s.Settings,
	}
	app, err := yarn.Submit(s.commands, job, func(id, trackingURL string) {
		sendEvent(ctx, spec.events, submission{id})
		sendEvent(ctx, spec.events, fmt.Sprintf("submitted %s; track it at %s", id, trackingURL))
		if warning := s.program.Warning(); warning != "" {
			sendEvent(ctx, spec.events, warning)
		}
	})
	if err != nil {
		return transport, err
	}
	go func() {
		<-app.Ended()
		sendEvent(ctx, spec.events, departure{fmt.Errorf("%w is left: %s", errNoWorkers, app.State())})
	}()
	return yarnApplication{transport, app}, nil
}

type yarnApplication struct {
	transport *transport
	app       *yarn.Application
}

func (a yarnApplication) state() string { return a.app.State() }

// stop kills the application unless all its workers are there to leave: the job would otherwise
// wait for the containers of those still to come.
func (a yarnApplication) stop(present bool) error {
	err := a.transport.stop(present)
	grace := leaveGrace
	if !present {
		grace = 0
	}
	return errors.Join(a.app.Stop(grace), err)
}
