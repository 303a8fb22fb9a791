package msp

import (
	"math/bits"

	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/jobs/internal/region"
	"kerf/jobs/internal/small"
	"kerf/mr"
)

// A Bisection is the settings of one step of recursive bisection.
type Bisection struct {
	// Limits are those of the final parts, of which part p stands for the next Spans[p].
	Limits []graph.Limits
	Spans  []int32
	// Work is how many arcs the tries may cover in all; each part gets from 1 to MostTries tries.
	Work      int64
	MostTries int
	Seed      chance.Seed
}

const (
	// bisectPasses is what a bisection costs, in passes over its graph.
	bisectPasses = 30
	// bisectCopies is its memory, in copies of its graph: the coarser ones shrink slowly at worst.
	bisectCopies = 3
)

// sides are the vertices of a bundle's regions, each with its new part as one try found it.
type sides struct{ Vertices, Parts []int32 }

type bisectParams struct {
	Regions region.Set
	Spans   []int32        // by region
	Firsts  []int32        // the number of each region's first half
	Halves  []graph.Limits // by constraint, then by half
	Seed    chance.Seed
	Tries   mr.Dataset[sides] // by task, a batch for each region
}

// TaskBytes tells the runtime how many tries fit in memory at once.
func (p bisectParams) TaskBytes() int64 { return bisectCopies * p.Regions.LoadBytes }

// Bisect halves every part that stands for several final ones. It changes parts in place and returns
// the new spans. A part's two halves get neighbouring numbers.
// It costs a pass over the edges and a shuffle keyed by part, whose reducers try bisections side by
// side; the lowest cut wins, and the first of equals.
func Bisect(rt *mr.Runtime, g graph.Graph, parts graph.Labels, options Bisection) (halved []int32, work int64, err error) {
	p := bisectParams{Spans: options.Spans, Seed: options.Seed}
	p.Regions, err = region.Extract(rt, g, parts, len(p.Spans))
	defer p.Regions.Drop(rt)
	if err != nil {
		return nil, 0, err
	}
	for _, span := range p.Spans {
		p.Firsts, halved = append(p.Firsts, int32(len(halved))), append(halved, (span+1)/2)
		if span > 1 {
			halved = append(halved, span/2)
		}
	}
	for _, limits := range options.Limits {
		p.Halves = append(p.Halves, limits.Joined(halved, unbounded))
	}
	size := p.Regions.Arcs + 4*int64(g.Vertices)
	tries := int(max(1, min(options.Work/size, int64(options.MostTries))))
	if len(p.Spans) == 1 {
		tries += tries % 2 // a second core would be idle
	}
	p.Tries = mr.NewDataset[sides](rt, p.Regions.Bundles()*tries)
	defer p.Tries.Drop(rt)
	tried, err := bisectStage.Run(rt, p.Tries.Partitions, p)
	if err != nil {
		return nil, 0, err
	}
	_, err = keepStage.Run(rt, rt.TasksFor(p.Regions.Bundles(), g.VertexTasks(rt)), keepParams{p.Tries, parts, winners(tried, p.Regions), p.Regions.Bundles()})
	return halved, bisectPasses * size * int64(tries), err
}

// unbounded keeps sums of limits from overflowing, and is more than any graph weighs.
const unbounded = 1<<63 - 1

// winners returns the task of each region's best try.
func winners(tried [][]small.Bisection, regions region.Set) []int32 {
	tasks, best, tries := make([]int32, regions.Count), make([]small.Bisection, regions.Count), len(tried)/regions.Bundles()
	for task, bisections := range tried {
		for i, bisection := range bisections {
			if part := task/tries + i*regions.Bundles(); task%tries == 0 || bisection.Beats(best[part]) {
				tasks[part], best[part] = int32(task), bisection
			}
		}
	}
	return tasks
}

// bisectStage returns the figures of its bisections, and emits their sides.
var bisectStage = mr.Register("msp/bisect", func(t *mr.Task, p bisectParams) ([]small.Bisection, error) {
	tries := t.Tasks / p.Regions.Bundles()
	regions, err := p.Regions.Load(t, t.Index/tries)
	bisections := make([]small.Bisection, len(regions))
	for i := 0; i < len(regions) && err == nil; i++ {
		r, part := &regions[i], t.Index/tries+i*p.Regions.Bundles()
		if p.Spans[part] > 1 && r.Len() > 0 {
			bisections[i] = small.Bisect(&r.Graph, p.halve(&r.Graph, part), p.Seed.With(part).With(t.Index%tries).Stream())
		}
		out := &sides{r.Vertices, make([]int32, r.Len())}
		for v := range out.Parts {
			if out.Parts[v] = p.Firsts[part]; bisections[i].Sides != nil {
				out.Parts[v] += int32(bisections[i].Sides[v])
			}
		}
		bisections[i].Sides, err = nil, p.Tries.Emit(t, t.Index, out)
	}
	return bisections, err
})

// leastSlack lets a bisection find a good border even where the limits leave no room.
const leastSlack = 0.005

// halve shares a part's weight between its halves, and its slack among the halvings still to come.
func (p bisectParams) halve(g *small.Graph, part int) []small.Halves {
	all := make([]small.Halves, len(p.Halves))
	for i, weights := range g.Balanced() {
		total, h := float64(max(graph.Weights(weights).Sum(), 1)), &all[i]
		lower, upper := p.Halves[i].Lower[p.Firsts[part]:], p.Halves[i].Upper[p.Firsts[part]:]
		room := max(float64(upper[0])+float64(upper[1]), 1)
		h.Targets[1] = int64(total * float64(upper[1]) / room)
		h.Targets[0] = graph.Weights(weights).Sum() - h.Targets[1]
		for side, target := range h.Targets {
			// One half grows only as far as the other can shrink.
			slack := min(room/total-1, float64(h.Targets[1-side]-lower[1-side])/float64(max(target, 1)))
			slack = max(leastSlack, slack/float64(bits.Len32(uint32(p.Spans[part]-1))))
			h.Limits[side] = target + int64(min(slack, 1)*float64(target))
		}
	}
	return all
}

type keepParams struct {
	Tries   mr.Dataset[sides]
	Parts   graph.Labels
	Winners []int32
	Bundles int
}

var keepStage = mr.Register("msp/keep-bisections", func(t *mr.Task, p keepParams) (_ bool, err error) {
	tries := p.Tries.Partitions / p.Bundles
	for bundle, end := t.Share(p.Bundles); bundle < end; bundle++ {
		won := make([]bool, tries)
		for part := bundle; part < len(p.Winners); part += p.Bundles {
			won[int(p.Winners[part])%tries] = true
		}
		for try := 0; try < tries && err == nil; try++ {
			if index, part := bundle*tries+try, bundle; won[try] {
				err = p.Tries.Each(t, index, func(batch *sides) error {
					if p.Winners[part] == int32(index) {
						p.Parts.Set(t, batch.Vertices, batch.Parts)
					}
					part += p.Bundles
					return nil
				})
			}
		}
	}
	return true, err
})
