package multilevel

import (
	"math"

	"kerf/internal/graph"
	"kerf/jobs/dls"
)

// cycleSettings are the settings of one V-cycle. Work is counted in arcs read, never in time.
type cycleSettings struct {
	// depth is the most coarse levels. On each, a cluster weighs at most growth times the mean vertex.
	depth  int
	growth float64
	// A level keeps at most 1/sparsification of the arcs of the one below, or leastArcs if that is more.
	sparsification, leastArcs int64
	// rounds is those of label propagation on the input, and coarseRounds the most above it.
	rounds, coarseRounds int
	// partVertices is how many vertices a part has on a level before it is halved.
	partVertices int
	splitWork    int64
	splitTries   int
	// The first level of at most repeatSize is solved up to repetitions times, within repeatWork.
	repeatSize, repeatWork int64
	repetitions            int
	// drawn keeps each vertex's cluster on a small level, for the report.
	drawn        bool
	coarse, fine dls.Schedule
	// volume follows fine where communication volume is the objective.
	volume dls.Schedule
	flows  flowSettings
}

// Flows follow the annealing of so many of the finest levels, where the cut's share and the degrees' skew
// are below these. Around hubs, and where most vertices lie on a border, they gain nothing.
type flowSettings struct {
	dls.Flows
	levels         int
	cutShare, skew float64
}

// A preset holds the settings that a preset's name gives for one graph.
type preset struct {
	// first makes a partition, again improves one, and night follows a changed graph within a budget of moves.
	first, again, night cycleSettings
	core                coreThresholds
	// Up to mostCycles improve the best partition, within work in all. After each freshEvery of
	// them, a fresh partition is made to combine with it.
	mostCycles, freshEvery int
	work                   int64
	// nightWork is what the cycles of a repartition may take in all, though one always runs.
	nightWork int64
}

// largePass is the size from which coarse levels get fewer sweeps. Each is several rounds, which are
// dear on a cluster, and the finer levels make up for them.
const largePass = 1 << 24

// hugePass is the size from which coarse levels are sparsified harder. They miss the caches and may spill,
// and a sample of so many arcs cuts as well as one twice the size.
const hugePass = 1 << 26

func presetFor(name string, g graph.Graph) preset {
	// Work grows with the root of the graph's size, so a small graph gets more passes than a large one.
	pass := dls.PassCost(g)
	units := func(count float64) int64 { return int64(count * 1000 * math.Sqrt(float64(pass))) }
	r := preset{core: coreThresholds{inside: 0.68, border: 3}, mostCycles: 4, freshEvery: 100, work: units(120)}
	r.first = cycleSettings{
		depth: math.MaxInt, growth: 500, sparsification: 2, leastArcs: 2_000_000,
		rounds: 3, coarseRounds: 2,
		partVertices: 80, splitWork: units(0.2), splitTries: 8,
		repeatSize: pass / 4, repeatWork: units(15), repetitions: 8, drawn: true,
		coarse: dls.Schedule{Temperature: 0.25, Work: units(1.5), LeastSweeps: 6, MostSweeps: 40},
		fine:   dls.Schedule{Temperature: 0.4, Work: units(10), LeastSweeps: 24, MostSweeps: 200},
	}
	r.first.flows = flowSettings{dls.Flows{Depth: 6, Rounds: 2, Passes: 30}, 1, 0.2, 20}
	// A mesh's cut grows more slowly than the mesh. One that keeps pace is of long edges.
	r.first.flows.cutShare = min(r.first.flows.cutShare, 200/math.Sqrt(float64(pass)))
	if pass > hugePass {
		r.first.sparsification = 4
	}
	if pass > largePass {
		r.first.coarse.MostSweeps = 16
	}
	switch name {
	case Fast:
		r.mostCycles, r.core = 0, coreThresholds{inside: 0.8, border: 1.6}
		r.first.sparsification, r.first.leastArcs, r.first.rounds, r.first.coarseRounds = max(r.first.sparsification, 3), 500_000, 2, 1
		r.first.splitWork, r.first.repeatWork = units(0.05), units(2)
		r.first.flows.Flows = dls.Flows{Depth: 3, Rounds: 1, Passes: 10}
		r.first.coarse = dls.Schedule{Temperature: 0.2, Work: units(0.3), LeastSweeps: 4, MostSweeps: 16}
		r.first.fine = dls.Schedule{Temperature: 0.3, Work: units(2), LeastSweeps: 6, MostSweeps: 48}
	case Strong:
		r.mostCycles, r.freshEvery, r.work, r.core = 24, 2, units(400), coreThresholds{inside: 0.25, border: 6}
		r.first.sparsification, r.first.fine.LeastSweeps = 1, 60
		r.first.fine.Work = units(20)
		r.first.flows.levels, r.first.flows.cutShare = math.MaxInt, 0.4
	}
	r.first.volume = dls.Schedule{Temperature: 0.4, Work: 3 * r.first.fine.Work, LeastSweeps: r.first.fine.LeastSweeps / 2, MostSweeps: r.first.fine.MostSweeps}
	r.again = r.first
	r.again.depth, r.again.growth, r.again.sparsification, r.again.rounds, r.again.repetitions = 4, 16, 1, 2, 1
	r.again.coarse.Temperature, r.again.coarse.MostSweeps = 0.3, 100
	r.again.fine.Temperature, r.again.fine.Work = 0.4, r.first.fine.Work*3/5
	r.again.fine.LeastSweeps = r.first.fine.LeastSweeps / 2
	r.night = r.again
	r.night.depth, r.night.fine.Temperature, r.night.fine.Work = 5, 0.18, r.again.fine.Work/2
	r.night.coarse.Temperature, r.again.drawn = 0.18, false
	r.nightWork = r.work * 3 / 8
	return r
}
