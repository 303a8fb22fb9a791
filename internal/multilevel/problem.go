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

// A Problem is what an algorithm is asked. 1 <= K <= vertices, every part is to hold a vertex, and
// no vertex outweighs all the limits.
type Problem struct {
	Graph graph.Graph
	K     int
	// Limits has one for each of the graph's constraints.
	Limits []graph.Limits
	// LowerYields says that the lower limits are a wish, for which no budget of moves is passed.
	LowerYields bool
	// Pins, if set, has the part that each vertex must end in, or NoPart.
	Pins graph.Labels
	// Connected asks that no part have two pieces in one component of the graph.
	Connected bool
	// Volume makes communication volume the objective, instead of the cut.
	Volume bool
	Seed   chance.Seed
	Preset string
}

// NoPart marks a vertex that has no pin, or that the previous partition did not have.
const NoPart = -1

// An Answer is an algorithm's partition. The caller checks that it keeps the limits.
type Answer struct {
	Parts    graph.Labels
	Levels   []result.Level // finest first
	Clusters graph.Labels   // each vertex's coarse vertex, for the report's drawing; may be zero
}

// evenLimit returns the limit of every part, if there is one constraint and all parts are alike.
func (p Problem) evenLimit() (limit int64, even bool) {
	upper := p.Limits[0].Upper
	return upper[0], len(p.Limits) == 1 && slices.Min(upper) == slices.Max(upper)
}

func (p Problem) refinement(parts graph.Labels) *dls.Refinement {
	return &dls.Refinement{Graph: p.Graph, Parts: parts, Limits: p.Limits}
}

// Rebalance makes parts keep the problem's limits, in place, as far as the weights allow.
func Rebalance(s *Run, p Problem, parts graph.Labels) error {
	_, err := p.refinement(parts).Rebalance(s.Runtime)
	return err
}

// Volume returns the communication volume of k parts.
func Volume(s *Run, g graph.Graph, parts graph.Labels, k int) (int64, error) {
	found, err := (&dls.Refinement{Graph: g.Under(g.Balanced()[0]), Parts: parts, Limits: graph.EvenLimits(k, 0)}).Measure(s.Runtime)
	return found.Volume, err
}
