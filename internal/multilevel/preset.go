package multilevel

import (
	"math"

	"kerf/internal/graph"
	"kerf/jobs/dls"
)

// A preset holds the settings that a preset's name gives for one graph.
type preset struct {
	// first makes a partition, again improves one, and night follows a changed graph within a budget of moves.
	first, again, night cycleSettings
	core                coreThresholds
	search              search
	// nightWork is what the cycles of a repartition may take in all, though one always runs.
	nightWork int64
}

// Sizes of graphs, as the cost of a pass.
const (
	// From noticedPass on, a run takes long enough that a user waits for it.
	noticedPass = 300_000
	// From largePass on, coarse levels get fewer sweeps. Each is several rounds, which are dear on a
	// cluster, and the finer levels make up for them.
	largePass = 1 << 24
	// From hugePass on, coarse levels are sparsified harder. They miss the caches and may spill, and a
	// sample of so many arcs cuts as well as one twice the size.
	hugePass = 1 << 26
)

// A workScale turns a count of units into arcs. A unit grows with the root of the graph's size, and from
// noticedPass on with its fourth root, so a small graph gets more passes than a large one.
type workScale struct{ pass int64 }

func (w workScale) units(count float64) int64 {
	pass := float64(w.pass)
	return int64(count * 1000 * math.Sqrt(min(pass, math.Sqrt(pass*noticedPass))))
}

func presetFor(name string, g graph.Graph) preset {
	w := workScale{dls.PassCost(g)}
	r := defaultPreset(w)
	switch name {
	case Fast:
		r.hasten(w)
	case Strong:
		r.strengthen(w)
	}
	r.first.Volume = dls.Schedule{Temperature: 0.4, Work: 3 * r.first.Fine.Work, LeastSweeps: r.first.Fine.LeastSweeps / 2, MostSweeps: r.first.Fine.MostSweeps}
	r.again = r.first
	r.again.Depth, r.again.Growth, r.again.Sparsification, r.again.Rounds, r.again.Repetitions = 4, 16, 1, 2, 1
	r.again.Coarse.Temperature, r.again.Coarse.MostSweeps = 0.3, 100
	r.again.Fine.Temperature, r.again.Fine.Work = 0.36, r.first.Fine.Work*3/5
	r.again.Fine.LeastSweeps = r.first.Fine.LeastSweeps / 2
	r.night = r.again
	r.night.Depth, r.night.Fine.Temperature, r.night.Fine.Work = 5, 0.18, r.again.Fine.Work/2
	r.night.Coarse.Temperature, r.again.Drawn = 0.18, false
	r.search.cycleWork = r.again.Fine.Work + 20*w.pass
	return r
}

func defaultPreset(w workScale) preset {
	r := preset{core: coreThresholds{inside: 0.68, border: 3}, nightWork: w.units(45)}
	r.search = search{starts: 1, width: 1, generations: 6, work: w.units(110), patience: 1, leastGain: 0.0015}
	r.first = cycleSettings{
		Depth: math.MaxInt, Growth: 500, ClusterShare: 0.06, Sparsification: 2, LeastArcs: 2_000_000,
		Rounds: 3, CoarseRounds: 2,
		PartVertices: 80, SplitWork: w.units(0.15), SplitTries: 8,
		RepeatSize: w.pass / 4, RepeatWork: w.units(15), Repetitions: 6, Drawn: true,
		Coarse: dls.Schedule{Temperature: 0.25, Work: w.units(1.5), LeastSweeps: 6, MostSweeps: 40},
		Fine:   dls.Schedule{Temperature: 0.4, Work: w.units(10), LeastSweeps: 20, MostSweeps: 200},
		Flows: flowSettings{
			Fine: dls.Flows{Depth: 6, Rounds: 2, Passes: 30}, Coarse: dls.Flows{Depth: 3, Rounds: 1, Passes: 15},
			Cost: 1 << 22, Levels: 3, Skew: 20,
			// A mesh's cut grows more slowly than the mesh. One that keeps pace is of long edges.
			CutShare: min(0.2, 200/math.Sqrt(float64(w.pass))),
		},
	}
	if w.pass > largePass/4 && w.pass <= hugePass { // the least sweeps are all that such a graph gets
		r.first.Fine.Temperature, r.first.Fine.LeastSweeps = 0.35, 28
	}
	if w.pass > hugePass {
		r.first.Sparsification = 4
	}
	if w.pass > largePass {
		r.first.Coarse.MostSweeps = 16
	}
	return r
}

func (r *preset) hasten(w workScale) {
	r.search = search{starts: 1}
	r.first.Sparsification, r.first.LeastArcs = max(r.first.Sparsification, 3), 500_000
	if w.pass > largePass/2 {
		r.first.Rounds, r.first.CoarseRounds = 2, 1
	}
	r.first.SplitWork = w.units(0.05)
	r.first.Flows.Fine = r.first.Flows.Coarse
	r.first.Coarse = dls.Schedule{Temperature: 0.25, Work: w.units(0.6), LeastSweeps: 4, MostSweeps: 24}
	r.first.Fine = dls.Schedule{Temperature: 0.35, Work: w.units(4), LeastSweeps: 8, MostSweeps: 64}
}

func (r *preset) strengthen(w workScale) {
	r.core, r.nightWork = coreThresholds{inside: 0.25, border: 6}, w.units(200)
	r.search = search{starts: 8, width: 2, generations: 24, work: w.units(2000), patience: 3, leastGain: 0.0005}
	r.first.Sparsification, r.first.Repetitions = 1, 4
	r.first.Fine = dls.Schedule{Temperature: 0.38, Work: w.units(50), LeastSweeps: 60, MostSweeps: 1500}
	// The starts take at most about half of the work.
	for startWork := r.first.Fine.Work + 80*w.pass; r.search.starts > 1 && 2*int64(r.search.starts)*startWork > r.search.work; {
		r.search.starts /= 2
	}
	r.search.width = min(r.search.width, r.search.starts)
	flows := &r.first.Flows
	flows.Coarse, flows.Cost, flows.Levels, flows.CutShare = flows.Fine, math.MaxInt64, math.MaxInt, 0.4
}
