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
	// migration has a zero Previous if any number of vertices may move.
	migration dls.Migration
	cycleSettings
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
	Graph graph.Graph
	Depth int
	Seed  chance.Seed
	// Parts is the partition to start from, whose part p stands for Spans[p] final ones.
	// Clusters stay within Groups, which must not cross parts. Both are zero if there is one part.
	Parts, Groups, Pinned graph.Labels
	Spans                 []int32
	// Migration has a zero Previous if any number of vertices may move.
	Migration dls.Migration
	// FinerCost is the cost of a pass over the level below.
	FinerCost int64
	// Repeated says that a finer level is already being solved several times.
	Repeated bool
}

func (f level) migrates() bool { return f.Migration.Previous.ID != 0 }

// run returns the partition of a level: coarsened and cut above, then halved and refined here.
func (c vCycle) run(f level) (*solution, error) {
	d, step := &solution{}, fmt.Sprintf("parts-%x", uint64(f.Seed))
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
	d.Levels.add(f.Graph, cuts, time.Since(started))
	if c.Drawn {
		d.noteClusters(c.Runtime, f.Graph)
	}
	c.Checkpoints.SaveColumns(step, &d.figures, d.parts, d.clusters)
	return d, nil
}

// fromCoarser returns the coarser level's partition, or the level's own start if it is the coarsest.
func (c vCycle) fromCoarser(f level) (*solution, error) {
	started := time.Now()
	if c.Stepwise && dls.PassCost(f.Graph) <= stepwiseCost {
		return c.cutStepwise(f)
	}
	if f.Depth >= c.Depth || f.Graph.Vertices <= 2*c.PartVertices {
		return c.start(f)
	}
	up, err := c.coarsen(f.Graph, c.propagation(f))
	if err != nil {
		return nil, err
	}
	if up == nil {
		return c.start(f)
	}
	defer func() { up.Drop(c.Runtime) }()
	if f.Depth == 0 && f.Graph.Arcs-up.Crossing < c.LeastHidden {
		return nil, errNoCommunities
	}
	if most := max(f.Graph.Arcs/c.Sparsification, c.LeastArcs); c.Sparsification > 1 && up.Coarse.Arcs > most+most/4 {
		if up.Coarse, err = msp.Sparsify(c.Runtime, up.Coarse, most, f.Seed.With(4)); err != nil {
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
	d.Work += int64(c.Rounds+2) * 2 * dls.PassCost(f.Graph)
	d.Levels.Seconds[len(d.Levels.Seconds)-1] += coarsened.Seconds()
	return d, up.Project(c.Runtime, &d.parts, &d.clusters)
}

func (c vCycle) start(f level) (d *solution, err error) {
	d = &solution{figures: figures{Spans: f.Spans}}
	if f.Parts.ID == 0 {
		d.parts = mr.NewColumn[int32](c.Runtime, f.Graph.Vertices)
	} else {
		d.parts, err = f.Graph.Copy(c.Runtime, f.Parts)
	}
	return d, err
}

// leastGrowth is how many times the mean vertex of its level a cluster may weigh, however many parts there are.
const leastGrowth = 6

func (c vCycle) propagation(f level) msp.Propagation {
	total := float64(f.Graph.TotalWeight)
	mean, parts := total/float64(f.Graph.Vertices), min(max(f.Graph.Vertices/c.PartVertices, 2, len(f.Spans)), c.problem.K)
	limit := min(max(c.ClusterShare*total/float64(parts), leastGrowth*mean), c.Growth*mean, total/float64(parts)/4)
	options := msp.Propagation{Cap: int64(limit), Rounds: c.Rounds, SubRounds: 4, Groups: f.Groups, Seed: f.Seed.With(1)}
	if f.Depth > 0 {
		options.Rounds = min(c.Rounds, c.CoarseRounds)
	}
	return options
}

// taskCost is the largest part that is left to be halved on a finer level, where one task must hold it.
const taskCost = 1 << 19

// readyToSplit reports whether so many parts should be halved on this level.
func (c vCycle) readyToSplit(f level, parts int) bool {
	each := f.Graph.Vertices / parts
	return f.Depth == 0 || parts == 1 || each >= c.PartVertices || each >= 8 && f.FinerCost/int64(parts) > taskCost
}

// split halves the parts while they have vertices enough, and on the finest level until there are k.
func (c vCycle) split(f level, d *solution) error {
	for len(d.Spans) < c.problem.K && c.readyToSplit(f, len(d.Spans)) {
		c.Stage("split")
		spans, work, err := msp.Bisect(c.Runtime, f.Graph, d.parts, msp.Bisection{
			Limits: c.problem.Limits, Spans: d.Spans, Work: c.SplitWork, MostTries: c.SplitTries, Seed: f.Seed.With(2).With(len(d.Spans)),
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
	r := &dls.Refinement{Graph: f.Graph, Parts: d.parts, Pinned: f.Pinned, Prices: d.Prices}
	if f.migrates() {
		r.Migration = &f.Migration
	}
	for j, constraint := range f.Graph.Balanced() {
		r.Limits = append(r.Limits, c.problem.Limits[j].Joined(d.Spans, constraint.Total))
	}
	schedule := c.Coarse
	if f.Depth == 0 {
		schedule = c.Fine
	}
	schedule.Exact, schedule.Seed = f.Depth == 0, f.Seed.With(3)
	did, err := r.Anneal(c.Runtime, schedule)
	if err == nil && c.suitsFlows(f, did) {
		var gain, work int64
		gain, work, err = r.Flow(c.Runtime, c.Flows.on(f))
		did.After, did.Work = did.After-gain, did.Work+work
	}
	if r.Volume = c.problem.Volume && f.Depth == 0; r.Volume && err == nil {
		first := did
		schedule, r.Prices = c.Volume, nil
		schedule.Exact, schedule.Seed = true, f.Seed.With(6)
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
	if f.Depth > 0 {
		d.Balance, d.Strays = dls.Balance{}, 0 // finer levels will mend them
	}
	return did.Cuts, err
}

// A level came down ragged if annealing took one in raggedShare off its cut.
const raggedShare = 25

// suitsFlows knows the levels whose borders are thin, and whose limits flows can keep.
func (c vCycle) suitsFlows(f level, did dls.Refined) bool {
	share := c.Flows.CutShare
	if f.Depth > 0 { // super-vertices hide their hubs, so only a thinner border tells a mesh
		share /= 2
	}
	// A large level repays them only if it came down ragged, as a grid does.
	repays := dls.PassCost(f.Graph) <= c.Flows.Cost || did.Before-did.After > did.Before/raggedShare
	return f.Depth < c.Flows.Levels && repays && did.After > 0 && did.CutShare < share && did.Skew < c.Flows.Skew &&
		!f.migrates() && len(c.problem.Limits) == 1
}
