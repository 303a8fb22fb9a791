package multilevel

import (
	"cmp"
	"maps"
	"slices"

	"kerf/internal/chance"
	"kerf/internal/graph"
)

// Pins that follow the graph's shape are best met by growing the parts from them. Few pins, or
// scattered ones, are best met by a free partition whose parts are renumbered to suit them.

// enforcePins renumbers the parts of d to suit the pins, moves the pinned vertices that are still
// astray, and refines the input again.
func (c vCycle) enforcePins(d *solution, seed chance.Seed) (*solution, error) {
	p, rt := c.problem, c.Runtime
	defer d.parts.Drop(rt)
	renumbered, err := p.renumber(c.Run, d.parts, p.Pins)
	defer renumbered.Drop(rt)
	if err != nil {
		return nil, err
	}
	start, err := p.Graph.Override(rt, renumbered, p.Pins)
	defer start.Drop(rt)
	if err != nil {
		return nil, err
	}
	c.Depth, c.Drawn, c.Stepwise = 0, false, false
	bent, err := c.fromParts(start, seed)
	if err != nil {
		return nil, err
	}
	bent.clusters, bent.Levels, bent.Work = d.clusters, d.Levels, d.Work+bent.Work
	bent.Levels.After[len(bent.Levels.After)-1] = bent.Cut
	return bent, nil
}

// renumber returns parts under new numbers, so that many vertices have the one that wanted gives
// them. The largest overlaps choose first, and only parts of equal limits trade numbers.
func (p Problem) renumber(s *Run, parts, wanted graph.Labels) (graph.Labels, error) {
	overlap, err := p.Graph.Overlap(s.Runtime, parts, wanted)
	if err != nil {
		return graph.Labels{}, err
	}
	pairs := slices.SortedFunc(maps.Keys(overlap), func(a, b [2]int32) int {
		return cmp.Or(cmp.Compare(overlap[b], overlap[a]), slices.Compare(a[:], b[:]))
	})
	table, taken := slices.Repeat([]int32{NoPart}, p.K+1), make([]bool, p.K)
	give := func(part, number int32) {
		alike := !slices.ContainsFunc(p.Limits, func(l graph.Limits) bool { return l.Upper[part] != l.Upper[number] })
		if alike && table[part+1] == NoPart && !taken[number] {
			table[part+1], taken[number] = number, true
		}
	}
	for _, pair := range pairs {
		give(pair[0], pair[1])
	}
	for part, free := int32(0), int32(0); int(part) < p.K; part++ {
		for int(free) < p.K-1 && taken[free] {
			free++
		}
		for number := free; table[part+1] == NoPart; number++ {
			give(part, number)
		}
	}
	return p.Graph.Relabel(s.Runtime, parts, table)
}

// pinWaves bounds the waves that spread from the pins.
const pinWaves = 256

// fromPins returns a partition whose parts start as the vertices nearest to their pins.
func (c vCycle) fromPins() (*solution, error) {
	p := c.problem
	start, err := p.Graph.Copy(c.Runtime, p.Pins)
	defer start.Drop(c.Runtime)
	if err == nil {
		err = p.refinement(start).Place(c.Runtime, pinWaves)
	}
	if err != nil {
		return nil, err
	}
	c.Repetitions = 1
	return c.fromParts(start, p.Seed.With(1))
}

// lostByPins reports whether enforcing the pins has added half to the cut that came down to the input.
func (d *solution) lostByPins() bool { return 2*d.Cut > 3*d.Levels.Before[len(d.Levels.Before)-1] }
