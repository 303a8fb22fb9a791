package pipeline

import (
	"fmt"
	"slices"
	"time"

	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/jobs/dls"
	"kerf/jobs/msp"
)

// A cycle goes from a graph up through ever coarser ones, and comes back with a partition.
type cycle struct {
	*session
	problem problem
	cycleRecipe
	// stepwise cuts the first level that fits a task into all k parts at once.
	stepwise bool
}

func (s *session) cycle(p problem, r cycleRecipe) cycle {
	return cycle{session: s, problem: p, cycleRecipe: r}
}

// A floor is one level of a cycle, with what the levels below it have settled.
type floor struct {
	graph graph.Graph
	depth int
	seed  chance.Seed
	// parts is the partition to start from, whose part p stands for spans[p] final ones.
	// Clusters stay within groups, which must not cross parts. Both are nil if there is one part.
	parts, spans, groups []int32
	leash                *dls.Leash
	// finerCost is the cost of a pass over the level below.
	finerCost int64
	// contested says that a level below is already trying several times.
	contested bool
}

// run returns the partition of a floor: coarsened, solved above, and refined here.
func (c cycle) run(f floor) (*draft, error) {
	d, step := &draft{}, fmt.Sprintf("parts-%x", uint64(f.seed))
	if c.steps.Load(step, d) {
		return d, nil
	}
	d, err := c.fromAbove(f)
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
	c.steps.Save(step, d)
	return d, nil
}

// fromAbove returns the coarser level's partition, or the floor's own start if it is the coarsest.
func (c cycle) fromAbove(f floor) (*draft, error) {
	var up *rung
	var err error
	started := time.Now()
	if c.stepwise && dls.PassCost(f.graph) <= stepwiseCost {
		return c.cutStepwise(f)
	}
	if f.depth < c.depth && f.graph.Vertices > 2*c.partVertices {
		up, err = c.climb(f.graph, c.clusterOptions(f))
	}
	if up == nil {
		d := &draft{Parts: slices.Clone(f.parts), Spans: f.spans}
		if f.parts == nil {
			d.Parts = make([]int32, f.graph.Vertices)
		}
		return d, err
	}
	defer up.drop(c.rt)
	if most := max(f.graph.Arcs/c.thinning, c.leastArcs); c.thinning > 1 && up.coarse.Arcs > most+most/4 {
		if up.coarse, err = msp.Thin(c.rt, up.coarse, most, f.seed.With(4)); err != nil {
			return nil, err
		}
	}
	climbed := time.Since(started)
	above := floor{
		graph: up.coarse, depth: f.depth + 1, seed: f.seed.With(0), finerCost: dls.PassCost(f.graph),
		parts: up.lift(f.parts), spans: f.spans, groups: up.lift(f.groups), contested: f.contested,
	}
	if f.leash != nil {
		above.leash = &dls.Leash{Homes: up.lift(f.leash.Homes), Stakes: up.sum(f.leash.Stakes), Budget: f.leash.Budget}
	}
	d, err := c.contest(above)
	if err != nil {
		return nil, err
	}
	d.Parts, d.Clusters = up.project(d.Parts), up.project(d.Clusters)
	d.Work += int64(c.rounds+2) * 2 * dls.PassCost(f.graph)
	d.Levels.Seconds[len(d.Levels.Seconds)-1] += climbed.Seconds()
	return d, nil
}

// Bounds on a cluster's weight.
const (
	clusterShare = 0.06 // of a part's weight
	leastGrowth  = 6    // times the level's mean vertex
)

func (c cycle) clusterOptions(f floor) msp.ClusterOptions {
	total := float64(f.graph.TotalWeight)
	mean, parts := total/float64(f.graph.Vertices), min(max(f.graph.Vertices/c.partVertices, 2, len(f.spans)), c.problem.k)
	limit := min(max(clusterShare*total/float64(parts), leastGrowth*mean), c.growth*mean, total/float64(parts)/4)
	options := msp.ClusterOptions{Cap: int64(limit), Rounds: c.rounds, Turns: 4, Groups: f.groups, Seed: f.seed.With(1)}
	if f.depth > 0 {
		options.Rounds = min(c.rounds, c.coarseRounds)
	}
	return options
}

// contest runs the first floor that is small beside the input several times, and keeps the best.
// Where few edges are cut, the luck of the coarse levels decides most of the cut.
func (c cycle) contest(f floor) (*draft, error) {
	if f.contested || dls.PassCost(f.graph) > c.contestSize {
		return c.run(f)
	}
	f.contested = true
	best, err := c.run(f)
	for try, seed := 1, f.seed; err == nil && try < c.contestTries && best.Work/int64(try)*int64(try+1) <= c.contestWork; try++ {
		f.seed = seed.With(-try)
		var other *draft
		if other, err = c.run(f); err == nil {
			best = better(best, other)
		}
	}
	return best, err
}

// taskCost is the largest part that is left to be halved on a finer level, where one task must hold it.
const taskCost = 1 << 19

// ripe reports whether so many parts should be halved on this floor.
func (c cycle) ripe(f floor, parts int) bool {
	each := f.graph.Vertices / parts
	return f.depth == 0 || parts == 1 || each >= c.partVertices || each >= 8 && f.finerCost/int64(parts) > taskCost
}

// split halves the parts while they have vertices enough, and on the finest level until there are k.
func (c cycle) split(f floor, d *draft) error {
	for len(d.Spans) < c.problem.k && c.ripe(f, len(d.Spans)) {
		c.stage("split")
		options := msp.SplitOptions{Limit: c.problem.limit, Work: c.splitWork, MostTries: c.splitTries, Seed: f.seed.With(2).With(len(d.Spans))}
		spans, work, err := msp.Split(c.rt, f.graph, d.Parts, d.Spans, options)
		if err != nil {
			return err
		}
		d.Spans, d.Prices, d.Work = spans, nil, d.Work+work
	}
	return nil
}

func (c cycle) refine(f floor, d *draft) (dls.Cuts, error) {
	c.stage("refine")
	partition := &dls.Partition{Parts: d.Parts, Limits: make([]int64, len(d.Spans)), Prices: d.Prices, Leash: f.leash}
	for part, span := range d.Spans {
		partition.Limits[part] = int64(min(float64(c.problem.limit)*float64(span), float64(f.graph.TotalWeight)))
		if span == 1 {
			partition.Limits[part] = c.problem.limit
		}
	}
	cooling := c.coarse
	if f.depth == 0 {
		cooling = c.fine
	}
	did, err := dls.Anneal(c.rt, f.graph, partition, dls.AnnealOptions{Cooling: cooling, Exact: f.depth == 0, Seed: f.seed.With(3)})
	d.Prices, d.Cut, d.Excess, d.Work = partition.Prices, did.After, did.Excess, d.Work+did.Work
	if f.depth > 0 {
		d.Excess = 0 // finer levels will mend it
	}
	return did.Cuts, err
}
