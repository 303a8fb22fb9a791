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
	// first makes a partition, again improves one, and night follows a changed graph on a leash.
	first, again, night cycleRecipe
	core                corePromise
	// Up to mostCycles improve the best partition, within work in all. After each freshEvery of
	// them, a fresh partition is made to combine with it.
	mostCycles, freshEvery int
	work                   int64
	// nightWork is what the cycles of a repartition may take in all, though one always runs.
	nightWork int64
}

// hugePass is the size from which coarse levels are thinned harder. They miss the caches and may spill,
// and a sample of so many arcs cuts as well as one twice the size.
const hugePass = 1 << 26

func recipeFor(preset string, g graph.Graph) recipe {
	// Work grows with the root of the graph's size, so a small graph gets more passes than a large one.
	pass := dls.PassCost(g)
	units := func(count float64) int64 { return int64(count * 1000 * math.Sqrt(float64(pass))) }
	r := recipe{core: corePromise{inside: 0.68, border: 3}, mostCycles: 4, freshEvery: 100, work: units(120)}
	r.first = cycleRecipe{
		depth: math.MaxInt, growth: 500, thinning: 2, leastArcs: 2_000_000,
		rounds: 3, coarseRounds: 2,
		partVertices: 80, splitWork: units(0.2), splitTries: 8,
		contestSize: pass / 4, contestWork: units(15), contestTries: 8,
		coarse: dls.Cooling{Heat: 0.25, Work: units(1.5), LeastSweeps: 6, MostSweeps: 40},
		fine:   dls.Cooling{Heat: 0.4, Work: units(10), LeastSweeps: 24, MostSweeps: 200},
	}
	if pass > hugePass {
		r.first.thinning = 4
	}
	switch preset {
	case presetFast:
		r.mostCycles, r.core = 0, corePromise{inside: 0.8, border: 1.6}
		r.first.thinning, r.first.leastArcs, r.first.rounds, r.first.coarseRounds = max(r.first.thinning, 3), 500_000, 2, 1
		r.first.splitWork, r.first.contestWork = units(0.05), units(2)
		r.first.coarse = dls.Cooling{Heat: 0.2, Work: units(0.3), LeastSweeps: 4, MostSweeps: 16}
		r.first.fine = dls.Cooling{Heat: 0.3, Work: units(2), LeastSweeps: 6, MostSweeps: 48}
	case presetStrong:
		r.mostCycles, r.freshEvery, r.work, r.core = 24, 2, units(400), corePromise{inside: 0.25, border: 6}
		r.first.thinning, r.first.fine.LeastSweeps = 1, 60
		r.first.fine.Work = units(20)
	}
	r.again = r.first
	r.again.depth, r.again.growth, r.again.thinning, r.again.rounds, r.again.contestTries = 4, 16, 1, 2, 1
	r.again.coarse.Heat, r.again.coarse.MostSweeps = 0.3, 100
	r.again.fine.Heat, r.again.fine.Work = 0.4, r.first.fine.Work*3/5
	r.again.fine.LeastSweeps = r.first.fine.LeastSweeps / 2
	r.night = r.again
	r.night.depth, r.night.fine.Heat, r.night.fine.Work = 5, 0.18, r.again.fine.Work/2
	r.night.coarse.Heat = 0.18
	r.nightWork = r.work * 3 / 8
	return r
}
