package pipeline

import (
	"cmp"
	"context"
	"reflect"
	"runtime"

	"kerf/internal/fault"
	"kerf/mr"
)

const (
	engineLocal = "local"
	engineYARN  = "yarn"

	defaultYARNWorkers = 4
)

// DefaultYARNMemory is the budget of a run on YARN that is given none. With the JVM beside it, a
// worker then asks for a container of 2 GiB.
const DefaultYARNMemory = 1664 << 20

// Engines lists the values of [RunOptions.Engine].
func Engines() []string { return []string{engineLocal, engineYARN} }

// Work serves a run on YARN as one of its workers, until that run is over. It is [mr.Serve], for a
// program that needs no other part of that package.
func Work(ctx context.Context) error { return mr.Serve(ctx) }

// startEngine fills in the defaults of the session's options and starts its runtime.
func (s *session) startEngine() (err error) {
	o := &s.options
	if o.Engine, err = choose("--engine", o.Engine, engineLocal, Engines()); err != nil {
		return err
	}
	if o.Engine == engineYARN {
		o.Workers, o.Memory = cmp.Or(o.Workers, defaultYARNWorkers), cmp.Or(o.Memory, DefaultYARNMemory)
		o.cluster = mr.YARN(mr.YARNOptions(o.YARN))
	} else if !reflect.ValueOf(o.YARN).IsZero() {
		return fault.BadInput("--queue, -D, --wait and --worker-binary need --engine yarn")
	}
	o.Workers = cmp.Or(o.Workers, runtime.GOMAXPROCS(0))
	if o.Memory == 0 {
		o.Memory = DefaultMemory()
	}
	s.rt, err = mr.New(s.ctx, mr.Options{
		Workers: o.Workers, Memory: o.Memory, Scratch: o.Scratch, Cluster: o.cluster,
		Progress: s.taskDone, Notice: func(sentence string) { s.notice("%s", sentence) },
	})
	return err
}

// jobFigures say what one job's rounds cost on a cluster.
type jobFigures struct {
	Rounds            int     `json:"rounds"`
	WorkerRounds      int     `json:"worker_rounds"`
	Seconds           float64 `json:"seconds"`
	TaskSeconds       float64 `json:"task_seconds"`
	WorkerTaskSeconds float64 `json:"worker_task_seconds"`
	Files             int     `json:"files"`
	FileBytes         int64   `json:"file_bytes"`
	MessageBytes      int64   `json:"message_bytes"`
}

// engineDetails returns what the engine has to tell in the manifest.
func (s *session) engineDetails() map[string]any {
	rounds, tasks, jobs := 0, 0, map[string]jobFigures{}
	for name, stats := range s.rt.Stats() {
		rounds, tasks = rounds+stats.Rounds, tasks+stats.Tasks
		jobs[name] = jobFigures{
			Rounds: stats.Rounds, WorkerRounds: stats.Remote.Rounds, Seconds: stats.Elapsed.Seconds(),
			TaskSeconds: stats.TaskTime.Seconds(), WorkerTaskSeconds: stats.Remote.TaskTime.Seconds(),
			Files: stats.Remote.Files, FileBytes: stats.Remote.FileBytes, MessageBytes: stats.Remote.MessageBytes,
		}
	}
	details := map[string]any{"rounds": rounds, "tasks": tasks}
	if steps := s.rt.Resumed(); steps > 0 {
		details["resumed_steps"] = steps
	}
	if cluster := s.rt.ClusterStats(); cluster != nil {
		details["application"], details["startup_seconds"] = cluster.Application, cluster.Startup.Seconds()
		details["worker_tasks"], details["driver_tasks"] = cluster.WorkerTasks, cluster.DriverTasks
		details["reissued_tasks"], details["jobs"] = cluster.Reissued, jobs
	}
	return details
}
