package msp

import (
	"math/bits"

	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/jobs/internal/region"
	"kerf/jobs/internal/small"
	"kerf/mr"
)

// SplitOptions steer the halving of parts.
type SplitOptions struct {
	// Limit is the most that a final part may weigh.
	Limit int64
	// Work is how many arcs the tries may cover in all; each part gets from 1 to MostTries tries.
	Work      int64
	MostTries int
	Seed      chance.Seed
}

// bisectPasses is what a bisection costs, in passes over its graph.
const bisectPasses = 30

type splitParams struct {
	Regions region.Set
	Spans   []int32 // by region
	Limit   int64
	Seed    chance.Seed
}

// Split halves every part that stands for several final ones. spans[p] says for how many; Split
// changes parts in place and returns the new spans. A part's two halves get neighbouring numbers.
// It costs a pass over the edges and a shuffle keyed by part, whose reducers try bisections side by
// side; the lowest cut wins, and the first of equals.
func Split(rt *mr.Runtime, g graph.Graph, parts, spans []int32, options SplitOptions) (halved []int32, work int64, err error) {
	set, arcs, err := region.Extract(rt, g, parts, len(spans))
	defer set.Drop(rt)
	if err != nil {
		return nil, 0, err
	}
	size := arcs + 4*int64(g.Vertices)
	tries := int(max(1, min(options.Work/size, int64(options.MostTries))))
	if len(spans) == 1 {
		tries += tries % 2 // a second core would be idle
	}
	tried, err := bisectStage.Run(rt, set.Bundles()*tries, splitParams{set, spans, options.Limit, options.Seed})
	if err != nil {
		return nil, 0, err
	}
	best := make([]small.Bisection, len(spans))
	for task, bisections := range tried {
		for i, bisection := range bisections {
			if part := task%set.Bundles() + i*set.Bundles(); task < set.Bundles() || bisection.Beats(best[part]) {
				best[part] = bisection
			}
		}
	}
	firsts, halved := make([]int32, len(spans)), make([]int32, 0, 2*len(spans))
	for part, span := range spans {
		firsts[part], halved = int32(len(halved)), append(halved, (span+1)/2)
		if span > 1 {
			halved = append(halved, span/2)
		}
	}
	for v, part := range parts {
		parts[v] = firsts[part]
		if sides := best[part].Sides; len(sides) > 0 {
			parts[v], best[part].Sides = firsts[part]+int32(sides[0]), sides[1:]
		}
	}
	return halved, bisectPasses * size * int64(tries), nil
}

var bisectStage = mr.Register("msp/bisect", func(t *mr.Task, p splitParams) ([]small.Bisection, error) {
	bundle := t.Index % p.Regions.Bundles()
	graphs, err := p.Regions.Load(t, bundle)
	if err != nil {
		return nil, err
	}
	bisections := make([]small.Bisection, len(graphs))
	for i := range graphs {
		part := bundle + i*p.Regions.Bundles()
		if g := &graphs[i]; p.Spans[part] > 1 && g.Len() > 0 {
			random := p.Seed.With(part).With(t.Index / p.Regions.Bundles()).Stream()
			bisections[i] = small.Bisect(g, halve(g.Total(), p.Spans[part], p.Limit), random)
		}
	}
	return bisections, nil
})

// leastSlack lets a bisection find a good border even where the limit leaves no room.
const leastSlack = 0.005

// halve shares a part's weight between its halves, and its slack among the halvings still to come.
func halve(total int64, span int32, limit int64) (halves small.Halves) {
	slack := float64(limit)*float64(span)/float64(max(total, 1)) - 1
	slack = max(leastSlack, slack/float64(bits.Len32(uint32(span-1))))
	halves.Targets[1] = int64(float64(total) * float64(span/2) / float64(span))
	halves.Targets[0] = total - halves.Targets[1]
	for side, target := range halves.Targets {
		halves.Limits[side] = target + int64(min(slack, 1)*float64(target))
	}
	return halves
}

// RatioCutOptions steer the paper's own cut of the coarsest graph.
type RatioCutOptions struct {
	K     int
	Limit int64
	// Starts is how many start vertices are tried for each part.
	Starts int
	Seed   chance.Seed
}

type ratioCutParams struct {
	Whole   region.Set
	Options RatioCutOptions
}

var ratioCutStage = mr.Register("msp/ratio-cut", func(t *mr.Task, p ratioCutParams) ([]int32, error) {
	graphs, err := p.Whole.Load(t, 0)
	if err != nil {
		return nil, err
	}
	return small.RatioCut(&graphs[0], p.Options.K, p.Options.Limit, p.Options.Starts, p.Options.Seed.Stream()), nil
})

// RatioCut cuts a small graph into k parts by stepwise RatioCut, in one task.
// The last part gets the leftovers, so the balance may need repair.
func RatioCut(rt *mr.Runtime, g graph.Graph, options RatioCutOptions) ([]int32, error) {
	whole, _, err := region.Extract(rt, g, make([]int32, g.Vertices), 1)
	defer whole.Drop(rt)
	if err != nil {
		return nil, err
	}
	parts, err := ratioCutStage.Run(rt, 1, ratioCutParams{whole, options})
	if err != nil {
		return nil, err
	}
	return parts[0], nil
}
