package mr

import (
	"maps"
	"time"
)

// StageStats adds up every run of one stage.
type StageStats struct {
	Rounds, Tasks int
	// Elapsed is the time that the driver waited, but for a cluster's start, and TaskTime the sum
	// of the tasks' own.
	Elapsed, TaskTime time.Duration
	// Remote is the part that ran in a cluster's workers.
	Remote Traffic
}

// Traffic is what rounds on a cluster did and what they moved.
type Traffic struct {
	Rounds   int
	TaskTime time.Duration
	// Files counts those that the rounds wrote, and FileBytes their length.
	Files     int
	FileBytes int64
	// MessageBytes is the length of the requests and reports.
	MessageBytes int64
}

func (t *Traffic) add(more Traffic) {
	t.Rounds += more.Rounds
	t.TaskTime += more.TaskTime
	t.Files += more.Files
	t.FileBytes += more.FileBytes
	t.MessageBytes += more.MessageBytes
}

// Stats returns the figures of each stage that has run, by name.
func (rt *Runtime) Stats() map[string]StageStats { return maps.Clone(rt.stats) }

// ClusterStats say where a run's tasks ran.
type ClusterStats struct {
	// Application is YARN's id of the workers' application.
	Application string
	// Startup is how long the run waited for its first workers.
	Startup time.Duration
	// WorkerTasks counts, by worker, the tasks whose results were used; DriverTasks, the others.
	WorkerTasks map[string]int
	DriverTasks int
	// Reissued counts the tasks given out again because a worker lagged, failed or died.
	Reissued int
}

// ClusterStats returns the figures so far, or nil if the run has no cluster.
func (rt *Runtime) ClusterStats() *ClusterStats {
	cluster, ok := rt.engine.(*clusterEngine)
	if !ok {
		return nil
	}
	stats := cluster.stats
	stats.WorkerTasks = maps.Clone(stats.WorkerTasks)
	return &stats
}

// Resumed returns the number of steps that were loaded from [Checkpoints].
func (rt *Runtime) Resumed() (steps int) {
	for _, c := range rt.checkpoints {
		steps += c.loaded
	}
	return steps
}
