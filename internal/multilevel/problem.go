// Package multilevel is the main algorithm: V-cycles, presets and repartitioning, and the two papers'
// methods as published. It chains the jobs of msp and dls, and touches no edge itself.
package multilevel

import (
	"slices"

	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/internal/result"
	"kerf/jobs/dls"
	"kerf/mr"
)

// The presets trade time for cut.
const (
	Fast    = "fast"
	Default = "default"
	Strong  = "strong"
)

// A Run is where an algorithm computes.
type Run struct {
	Runtime     *mr.Runtime
	Checkpoints *mr.Checkpoints // may be nil
	// Stage is told the name of each step as it begins.
	Stage func(name string)
}

// A Problem is what an algorithm is asked. 1 <= K <= vertices, and no vertex outweighs the limit.
type Problem struct {
	Graph graph.Graph
	K     int
	// Limit is the most that a part may weigh.
	Limit  int64
	Seed   chance.Seed
	Preset string
}

// An Answer is an algorithm's partition. The caller checks that it keeps the limit.
type Answer struct {
	Parts    []int32
	Levels   []result.Level // finest first
	Clusters []int32        // each vertex's coarse vertex, for the report's drawing; may be nil
}

// partition wraps parts for a search under the problem's limit.
func (p Problem) partition(parts []int32) *dls.Partition {
	return &dls.Partition{Parts: parts, Limits: slices.Repeat([]int64{p.Limit}, p.K)}
}

// Rebalance makes parts keep the problem's limit, in place, as far as the weights allow.
func Rebalance(s *Run, p Problem, parts []int32) error {
	return dls.Rebalance(s.Runtime, p.Graph, p.partition(parts))
}
