package multilevel

import (
	"fmt"
	"time"

	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/jobs/dls"
	"kerf/jobs/msp"
	"kerf/mr"
)

// A vCycle goes from a graph up through ever coarser ones, and comes back with a partition.
type vCycle struct {
	*Run
	problem Problem
	pinned  graph.Labels // 1 for each vertex with a pin; zero if there are none
	cycleSettings
	// stepwise cuts the first level that fits a task into all k parts at once.
	stepwise bool
}

// newVCycle returns one that the caller closes.
func (s *Run) newVCycle(p Problem, settings cycleSettings) (c vCycle, err error) {
	c = vCycle{Run: s, problem: p, cycleSettings: settings}
	if p.Pins.ID != 0 {
		c.pinned, err = p.Graph.Relabel(s.Runtime, p.Pins, []int32{0, 1})
	}
	return c, err
}

func (c vCycle) close() { c.pinned.Drop(c.Runtime) }

func (c vCycle) with(settings cycleSettings) vCycle {
	c.cycleSettings = settings
	return c
}

// A level is one graph of a V-cycle, with what the finer levels have settled.
type level struct {
	graph graph.Graph
	depth int
	seed  chance.Seed
	// parts is the partition to start from, whose part p stands for spans[p] final ones.
	// Clusters stay within groups, which must not cross parts. Both are zero if there is one part.
	parts, groups, pinned graph.Labels
	spans                 []int32
	migration             *dls.Migration
	// finerCost is the cost of a pass over the level below.
	finerCost int64
	// repeated says that a finer level is already being solved several times.
	repeated bool
}

// run returns the partition of a level: coarsened and cut above, then halved and refined here.
func (c vCycle) run(f level) (*solution, error) {
	d, step := &solution{}, fmt.Sprintf("parts-%x", uint64(f.seed))
	if c.Checkpoints.LoadColumns(step, &d.figures, &d.parts, &d.clusters) {
		return d, nil
	}
	d, err := c.fromCoarser(f)
	if err != nil {
		return nil, err
	}
	started := time.Now()
	if err := c.split(f, d); err != nil {
		return nil, err
	}
	cuts, err := c.refine(f, d)
	if err != nil {
		return nil, err
	}
	d.Levels.add(f.graph, cuts, time.Since(started))
	if c.drawn {
		d.noteClusters(c.Runtime, f.graph)
	}
	c.Checkpoints.SaveColumns(step, &d.figures, d.parts, d.clusters)
	return d, nil
}

// fromCoarser returns the coarser level's partition, or the level's own start if it is the coarsest.
func (c vCycle) fromCoarser(f level) (*solution, error) {
	started := time.Now()
	if c.stepwise && dls.PassCost(f.graph) <= stepwiseCost {
		return c.cutStepwise(f)
	}
	if f.depth >= c.depth || f.graph.Vertices <= 2*c.partVertices {
		return c.start(f)
	}
	up, err := c.coarsen(f.graph, c.propagation(f))
	if err != nil {
		return nil, err
	}
	if up == nil {
		return c.start(f)
	}
	defer func() { up.Drop(c.Runtime) }()
	if most := max(f.graph.Arcs/c.sparsification, c.leastArcs); c.sparsification > 1 && up.Coarse.Arcs > most+most/4 {
		if up.Coarse, err = msp.Sparsify(c.Runtime, up.Coarse, most, f.seed.With(4)); err != nil {
			return nil, err
		}
	}
	above, err := f.restricted(c.Runtime, up)
	defer above.drop(c.Runtime)
	if err != nil {
		return nil, err
	}
	coarsened := time.Since(started)
	d, err := c.repeat(above)
	if err != nil {
		return nil, err
	}
	d.Work += int64(c.rounds+2) * 2 * dls.PassCost(f.graph)
	d.Levels.Seconds[len(d.Levels.Seconds)-1] += coarsened.Seconds()
	return d, up.Project(c.Runtime, &d.parts, &d.clusters)
}

func (c vCycle) start(f level) (d *solution, err error) {
	d = &solution{figures: figures{Spans: f.spans}}
	if f.parts.ID == 0 {
		d.parts = mr.NewColumn[int32](c.Runtime, f.graph.Vertices)
	} else {
		d.parts, err = f.graph.Copy(c.Runtime, f.parts)
	}
	return d, err
}

// Bounds on a cluster's weight.
const (
	clusterShare = 0.06 // of a part's weight
	leastGrowth  = 6    // times the level's mean vertex
)

func (c vCycle) propagation(f level) msp.Propagation {
	total := float64(f.graph.TotalWeight)
	mean, parts := total/float64(f.graph.Vertices), min(max(f.graph.Vertices/c.partVertices, 2, len(f.spans)), c.problem.K)
	limit := min(max(clusterShare*total/float64(parts), leastGrowth*mean), c.growth*mean, total/float64(parts)/4)
	options := msp.Propagation{Cap: int64(limit), Rounds: c.rounds, SubRounds: 4, Groups: f.groups, Seed: f.seed.With(1)}
	if f.depth > 0 {
		options.Rounds = min(c.rounds, c.coarseRounds)
	}
	return options
}

// repeat solves the first level that is small beside the input several times, and keeps the best.
// Where few edges are cut, the luck of the coarse levels decides most of the cut.
func (c vCycle) repeat(f level) (*solution, error) {
	if f.repeated || dls.PassCost(f.graph) > c.repeatSize {
		return c.run(f)
	}
	f.repeated = true
	best, err := c.run(f)
	for try, seed := 1, f.seed; err == nil && try < c.repetitions && best.Work/int64(try)*int64(try+1) <= c.repeatWork; try++ {
		f.seed = seed.With(-try)
		var other *solution
		if other, err = c.run(f); err == nil {
			best = c.better(best, other)
		}
	}
	return best, err
}

// taskCost is the largest part that is left to be halved on a finer level, where one task must hold it.
const taskCost = 1 << 19

// readyToSplit reports whether so many parts should be halved on this level.
func (c vCycle) readyToSplit(f level, parts int) bool {
	each := f.graph.Vertices / parts
	return f.depth == 0 || parts == 1 || each >= c.partVertices || each >= 8 && f.finerCost/int64(parts) > taskCost
}

// split halves the parts while they have vertices enough, and on the finest level until there are k.
func (c vCycle) split(f level, d *solution) error {
	for len(d.Spans) < c.problem.K && c.readyToSplit(f, len(d.Spans)) {
		c.Stage("split")
		spans, work, err := msp.Bisect(c.Runtime, f.graph, d.parts, msp.Bisection{
			Limits: c.problem.Limits, Spans: d.Spans, Work: c.splitWork, MostTries: c.splitTries, Seed: f.seed.With(2).With(len(d.Spans)),
		})
		if err != nil {
			return err
		}
		d.Spans, d.Prices, d.Work = spans, nil, d.Work+work
	}
	return nil
}

func (c vCycle) refine(f level, d *solution) (dls.Cuts, error) {
	c.Stage("refine")
	r := &dls.Refinement{Graph: f.graph, Parts: d.parts, Pinned: f.pinned, Migration: f.migration, Prices: d.Prices}
	for j, constraint := range f.graph.Balanced() {
		r.Limits = append(r.Limits, c.problem.Limits[j].Joined(d.Spans, constraint.Total))
	}
	schedule := c.coarse
	if f.depth == 0 {
		schedule = c.fine
	}
	schedule.Exact, schedule.Seed = f.depth == 0, f.seed.With(3)
	did, err := r.Anneal(c.Runtime, schedule)
	if err == nil && c.suitsFlows(f, did) {
		var gain, work int64
		gain, work, err = r.Flow(c.Runtime, c.flows.Flows)
		did.After, did.Work = did.After-gain, did.Work+work
	}
	if r.Volume = c.problem.Volume && f.depth == 0; r.Volume && err == nil {
		first := did
		schedule, r.Prices = c.volume, nil
		schedule.Exact, schedule.Seed = true, f.seed.With(6)
		did, err = r.Anneal(c.Runtime, schedule)
		did.Before, did.Work = first.Before, did.Work+first.Work
	}
	if c.problem.Connected && err == nil {
		d.Strays, err = c.connect(r, schedule, &did)
	}
	d.Prices, d.Cut, d.Cost, d.Balance, d.Work = r.Prices, did.After, did.After, did.Balance, d.Work+did.Work
	if r.Volume {
		d.Cost = did.Volume
	}
	if f.depth > 0 {
		d.Balance, d.Strays = dls.Balance{}, 0 // finer levels will mend them
	}
	return did.Cuts, err
}

// suitsFlows knows the levels whose borders are thin, and whose limits flows can keep.
func (c vCycle) suitsFlows(f level, did dls.Refined) bool {
	return f.depth < c.flows.levels && did.After > 0 && did.CutShare < c.flows.cutShare && did.Skew < c.flows.skew &&
		f.migration == nil && len(c.problem.Limits) == 1
}
