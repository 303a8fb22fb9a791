package multilevel

import (
	"fmt"
	"slices"
	"time"

	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/jobs/dls"
	"kerf/jobs/msp"
)

// A vCycle goes from a graph up through ever coarser ones, and comes back with a partition.
type vCycle struct {
	*Run
	Problem Problem
	cycleSettings
	// stepwise cuts the first level that fits a task into all k parts at once.
	stepwise bool
}

func (s *Run) vCycle(p Problem, r cycleSettings) vCycle {
	return vCycle{Run: s, Problem: p, cycleSettings: r}
}

// A level is one level of a V-cycle, with what the levels below it have settled.
type level struct {
	graph graph.Graph
	depth int
	seed  chance.Seed
	// parts is the partition to start from, whose part p stands for spans[p] final ones.
	// Clusters stay within groups, which must not cross parts. Both are nil if there is one part.
	parts, spans, groups []int32
	leash                *dls.Leash
	// finerCost is the cost of a pass over the level below.
	finerCost int64
	// repeated says that a level below is already trying several times.
	repeated bool
}

// run returns the partition of a level: coarsened, solved above, and refined here.
func (c vCycle) run(f level) (*solution, error) {
	d, step := &solution{}, fmt.Sprintf("parts-%x", uint64(f.seed))
	if c.Checkpoints.Load(step, d) {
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
	d.noteClusters()
	c.Checkpoints.Save(step, d)
	return d, nil
}

// fromCoarser returns the coarser level's partition, or the level's own start if it is the coarsest.
func (c vCycle) fromCoarser(f level) (*solution, error) {
	var up *contraction
	var err error
	started := time.Now()
	if c.stepwise && dls.PassCost(f.graph) <= stepwiseCost {
		return c.cutStepwise(f)
	}
	if f.depth < c.depth && f.graph.Vertices > 2*c.partVertices {
		up, err = c.coarsen(f.graph, c.clusterOptions(f))
	}
	if up == nil {
		d := &solution{Parts: slices.Clone(f.parts), Spans: f.spans}
		if f.parts == nil {
			d.Parts = make([]int32, f.graph.Vertices)
		}
		return d, err
	}
	defer up.drop(c.Runtime)
	if most := max(f.graph.Arcs/c.sparsification, c.leastArcs); c.sparsification > 1 && up.coarse.Arcs > most+most/4 {
		if up.coarse, err = msp.Thin(c.Runtime, up.coarse, most, f.seed.With(4)); err != nil {
			return nil, err
		}
	}
	coarsened := time.Since(started)
	above := level{
		graph: up.coarse, depth: f.depth + 1, seed: f.seed.With(0), finerCost: dls.PassCost(f.graph),
		parts: up.restrict(f.parts), spans: f.spans, groups: up.restrict(f.groups), repeated: f.repeated,
	}
	if f.leash != nil {
		above.leash = &dls.Leash{Homes: up.restrict(f.leash.Homes), Stakes: up.sum(f.leash.Stakes), Budget: f.leash.Budget}
	}
	d, err := c.repeat(above)
	if err != nil {
		return nil, err
	}
	d.Parts, d.Clusters = up.project(d.Parts), up.project(d.Clusters)
	d.Work += int64(c.rounds+2) * 2 * dls.PassCost(f.graph)
	d.Levels.Seconds[len(d.Levels.Seconds)-1] += coarsened.Seconds()
	return d, nil
}

// Bounds on a cluster's weight.
const (
	clusterShare = 0.06 // of a part's weight
	leastGrowth  = 6    // times the level's mean vertex
)

func (c vCycle) clusterOptions(f level) msp.ClusterOptions {
	total := float64(f.graph.TotalWeight)
	mean, parts := total/float64(f.graph.Vertices), min(max(f.graph.Vertices/c.partVertices, 2, len(f.spans)), c.Problem.K)
	limit := min(max(clusterShare*total/float64(parts), leastGrowth*mean), c.growth*mean, total/float64(parts)/4)
	options := msp.ClusterOptions{Cap: int64(limit), Rounds: c.rounds, Turns: 4, Groups: f.groups, Seed: f.seed.With(1)}
	if f.depth > 0 {
		options.Rounds = min(c.rounds, c.coarseRounds)
	}
	return options
}

// repeat runs the first level that is small beside the input several times, and keeps the best.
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
			best = better(best, other)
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
	for len(d.Spans) < c.Problem.K && c.readyToSplit(f, len(d.Spans)) {
		c.Stage("split")
		options := msp.SplitOptions{Limit: c.Problem.Limit, Work: c.splitWork, MostTries: c.splitTries, Seed: f.seed.With(2).With(len(d.Spans))}
		spans, work, err := msp.Split(c.Runtime, f.graph, d.Parts, d.Spans, options)
		if err != nil {
			return err
		}
		d.Spans, d.Prices, d.Work = spans, nil, d.Work+work
	}
	return nil
}

func (c vCycle) refine(f level, d *solution) (dls.Cuts, error) {
	c.Stage("refine")
	partition := &dls.Partition{Parts: d.Parts, Limits: make([]int64, len(d.Spans)), Prices: d.Prices, Leash: f.leash}
	for part, span := range d.Spans {
		partition.Limits[part] = int64(min(float64(c.Problem.Limit)*float64(span), float64(f.graph.TotalWeight)))
		if span == 1 {
			partition.Limits[part] = c.Problem.Limit
		}
	}
	cooling := c.coarse
	if f.depth == 0 {
		cooling = c.fine
	}
	did, err := dls.Anneal(c.Runtime, f.graph, partition, dls.AnnealOptions{Cooling: cooling, Exact: f.depth == 0, Seed: f.seed.With(3)})
	d.Prices, d.Cut, d.Excess, d.Work = partition.Prices, did.After, did.Excess, d.Work+did.Work
	if f.depth > 0 {
		d.Excess = 0 // finer levels will mend it
	}
	return did.Cuts, err
}
