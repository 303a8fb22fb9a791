// Package pipeline is kerf as a library. Each function is one command of the command line:
// it takes an options struct, reads local or hdfs:// paths, and stops when its context ends.
//
// Options structs may gain fields, so name the fields that you set. An option whose zero is a
// meaningful setting is a pointer, and nil takes the default: write Imbalance: new(0.01).
package pipeline

import (
	"time"

	"kerf/internal/fault"
	"kerf/mr"
)

// RunOptions say where and with what resources a run computes. They never change its result.
type RunOptions struct {
	// Workers is the most tasks that run at once. The default is one for each core.
	// On YARN it is the number of containers, by default 4.
	Workers int
	// Memory is the budget of each process in bytes; data beyond it goes to scratch files.
	// The default is [DefaultMemory], or on YARN [DefaultYARNMemory].
	// The library leaves the garbage collector as the program set it.
	Memory int64
	// Engine is "local", the default, or "yarn".
	Engine string
	// Scratch is the directory under which a run keeps its temporary files.
	Scratch string
	// Progress, if set, hears how the run goes. It is never called concurrently.
	Progress func(Event)
	// YARN configures the engine of that name.
	YARN YARNOptions

	cluster *mr.Cluster // tests run the pipeline on others than YARN
}

// YARNOptions say how a run submits its workers.
type YARNOptions struct {
	// Queue is the scheduler's queue, if not the default one.
	Queue string
	// Settings are Hadoop's, as given to -D. Anyone who can see the job can read them.
	Settings map[string]string
	// WorkerBinary is the Linux program that the containers run; by default, the running one.
	// A program other than kerf must call [Work] when its first argument is "worker".
	WorkerBinary string
	// Wait is how long a run goes without any worker before it stops. The default is ten minutes.
	Wait time.Duration
}

// An Event is news of a running stage, or else a notice.
type Event struct {
	// Stage is a step of the run, such as "read" or "write".
	Stage string
	// Job is the MapReduce job within the stage of which Done out of Total tasks have ended.
	// It is empty as a stage begins.
	Job         string
	Done, Total int
	// Notice is a sentence for the user, such as why a dump was skipped.
	Notice string
	// Warning says that the notice is about a guess, which [InputOptions.Strict] would refuse.
	Warning bool
}

func (o RunOptions) report(event Event) {
	if o.Progress != nil {
		o.Progress(event)
	}
}

// IsBadInput reports whether err blames the options or the input, so that trying again cannot help.
func IsBadInput(err error) bool { return fault.KindOf(err) == fault.KindBadInput }

// IsUnbalanced reports whether err says that the balance cannot be met.
func IsUnbalanced(err error) bool { return fault.KindOf(err) == fault.KindUnbalanced }

// IsLocked reports whether err says that another run has the output.
func IsLocked(err error) bool { return fault.KindOf(err) == fault.KindLocked }
