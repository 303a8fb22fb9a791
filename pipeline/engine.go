package pipeline

import (
	"cmp"
	"runtime"

	"kerf/internal/fault"
	"kerf/mr"
)

// startEngine fills in the defaults of the session's options and starts its runtime.
func (s *session) startEngine() (err error) {
	o := &s.options
	o.Engine = cmp.Or(o.Engine, "local")
	o.Workers = cmp.Or(o.Workers, runtime.GOMAXPROCS(0))
	if o.Memory == 0 {
		o.Memory = DefaultMemory()
	}
	if o.Engine != "local" {
		return fault.BadInput("unknown engine %q", o.Engine)
	}
	s.rt, err = mr.New(s.ctx, mr.Options{Workers: o.Workers, Memory: o.Memory, Scratch: o.Scratch, Progress: s.taskDone})
	return err
}

// engineDetails returns what the engine has to tell in the manifest.
func (s *session) engineDetails() map[string]any {
	rounds, tasks := 0, 0
	for _, stats := range s.rt.Stats() {
		rounds, tasks = rounds+stats.Rounds, tasks+stats.Tasks
	}
	return map[string]any{"rounds": rounds, "tasks": tasks}
}
