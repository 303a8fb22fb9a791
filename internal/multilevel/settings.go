package multilevel

import (
	"kerf/internal/graph"
	"kerf/jobs/dls"
)

// cycleSettings are the settings of one V-cycle. Work is counted in arcs read, never in time.
type cycleSettings struct {
	// Depth is the most coarse levels. On each, a cluster weighs at most Growth times the mean vertex.
	Depth  int
	Growth float64
	// Nor does it weigh over ClusterShare of a part.
	ClusterShare float64
	// The V-cycle ends if the clusters of the input hide fewer than LeastHidden arcs.
	LeastHidden int64
	// A level keeps at most 1/Sparsification of the arcs of the one below, or LeastArcs if that is more.
	Sparsification, LeastArcs int64
	// Rounds is those of label propagation on the input, and CoarseRounds the most above it.
	Rounds, CoarseRounds int
	// PartVertices is how many vertices a part has on a level before it is halved.
	PartVertices int
	SplitWork    int64
	SplitTries   int
	// The first level of at most RepeatSize is solved up to Repetitions times, within RepeatWork.
	RepeatSize, RepeatWork int64
	Repetitions            int
	// Drawn keeps each vertex's cluster on a small level, for the report.
	Drawn bool
	// Stepwise cuts the first level that fits a task into all k parts at once.
	Stepwise     bool
	Coarse, Fine dls.Schedule
	// Volume follows Fine where communication volume is the objective.
	Volume dls.Schedule
	Flows  flowSettings
}

// Flows follow the annealing of so many of the finest levels, where the cut's share and the degrees' skew
// are below these. Around hubs, and where most vertices lie on a border, they gain nothing.
type flowSettings struct {
	// Fine is for the input, and Coarse for the levels above it and for an input of over Cost.
	Fine, Coarse   dls.Flows
	Cost           int64
	Levels         int
	CutShare, Skew float64
}

func (s flowSettings) on(f level) dls.Flows {
	if f.Depth == 0 && dls.PassCost(f.Graph) <= s.Cost {
		return s.Fine
	}
	return s.Coarse
}

// varied returns the settings of a start. Starts that coarsen differently end in different optima.
func (s cycleSettings) varied(start int, g graph.Graph) cycleSettings {
	switch start % 4 {
	case 1:
		s.ClusterShare, s.Coarse.Temperature = 2*s.ClusterShare, 2*s.Coarse.Temperature
	case 2:
		s.Growth = matchingGrowth
	case 3:
		return s.byMatching(g)
	}
	return s
}

// matchingGrowth keeps clusters to two vertices of mean weight.
const matchingGrowth = 2.5

// byMatching returns settings that pair vertices instead of clustering them, which keeps the shape of
// a lattice. A small graph goes straight to the bisections, which coarsen in that way.
func (s cycleSettings) byMatching(g graph.Graph) cycleSettings {
	if s.Growth = matchingGrowth; dls.PassCost(g) <= taskCost {
		s.Depth, s.SplitWork = 0, 8*s.SplitWork
	}
	return s
}
