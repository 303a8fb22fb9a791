package pipeline

import (
	"math"

	"kerf/internal/graph"
	"kerf/jobs/dls"
)

// A cycleRecipe is the settings of one cycle. Work is counted in arcs read, never in time.
type cycleRecipe struct {
	// depth is the most coarse levels. On each, a cluster weighs at most growth times the mean vertex.
	depth  int
	growth float64
	// A level keeps at most 1/thinning of the arcs of the one below, or leastArcs if that is more.
	thinning, leastArcs int64
	// rounds is those of label propagation on the input, and coarseRounds the most above it.
	rounds, coarseRounds int
	// partVertices is how many vertices a part has on a level before it is halved.
	partVertices int
	splitWork    int64
	splitTries   int
	// The first level of at most contestSize is solved up to contestTries times, within contestWork.
	contestSize, contestWork int64
	contestTries             int
	coarse, fine             dls.Cooling
}

// A recipe is a preset's settings for one graph.
type recipe struct {
	// first makes a partition from nothing, core from the densest vertices, and again improves one.
	first, core, again cycleRecipe
	// A start from the core is tried if it cuts at most coreRatio times as much as the first cycle.
	coreRatio float64
	// Up to mostCycles improve the best partition, within work in all. After each freshEvery of
	// them, a fresh partition is made to combine with it.
	mostCycles, freshEvery int
	work                   int64
}

func recipeFor(preset string, g graph.Graph) recipe {
	pass := dls.PassCost(g)
	// Small graphs get more passes than large ones.
	unit := math.Sqrt(float64(pass)) * 1000
	work := func(units float64) int64 { return int64(unit * units) }
	first := cycleRecipe{
		depth: math.MaxInt, growth: 64.0, rounds: 3, coarseRounds: 2,
		thinning: int64(1), leastArcs: int64(0.5 * 1e6),
		partVertices: 160, splitWork: work(0.2), splitTries: 8,
		contestSize: pass / int64(4), contestWork: work(10.0), contestTries: 6,
		coarse: dls.Cooling{Heat: 0.25, Work: work(1.5), LeastSweeps: 6, MostSweeps: 40},
		fine:   dls.Cooling{Heat: 0.4, Work: work(10.0), LeastSweeps: 12, MostSweeps: 200},
	}
	again := first
	again.thinning = 1
	again.depth, again.growth, again.rounds, again.contestTries = 2, 8.0, 1, 1
	again.coarse.Work, again.coarse.MostSweeps, again.coarse.Heat = work(3.0), 100, 0.3
	again.fine.Heat = 0.4
	core := again
	core.depth = 0
	return recipe{first: first, core: core, again: again, coreRatio: 2.5, mostCycles: 1, freshEvery: 100, work: work(1000.0)}
}
