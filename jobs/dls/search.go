package dls

import (
	"slices"

	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/mr"
)

// SearchOptions are the paper's parameters.
type SearchOptions struct {
	// Rounds is the most passes over the colours.
	Rounds int
	// Truncation is the share of the vertices that move in the order of their colours.
	Truncation float64
	// Cache skips the vertices that had no move and whose neighbours have not moved since.
	Cache bool
	Seed  chance.Seed
	// OnRound, if set, is told of each round's change of the cut.
	OnRound func(change int64)
}

// Search is dLS as published (Algorithm 1). Colour by colour, vertices propose moves of zero or
// positive gain, and the quotient network settles them. It stops after a round that gains nothing.
// No part that is within its limit ever passes it. A round costs at most a pass over the edges.
func Search(rt *mr.Runtime, g graph.Graph, p *Partition, options SearchOptions) error {
	s := newSearch(rt, g, p)
	defer s.close()
	colours, err := s.colour(options.Seed)
	if err != nil {
		return err
	}
	byColour, awake := classes(colours, options.Truncation), newVertexSet(g.Vertices)
	for round := range options.Rounds {
		before := slices.Clone(p.Parts)
		for _, class := range byColour {
			if round == 0 || !options.Cache {
				awake.add(class)
			}
			if err := s.moveClass(class, awake, options.Seed.With(round)); err != nil {
				return err
			}
		}
		change, err := s.cutChange(before)
		if err != nil {
			return err
		}
		if change > 0 { // the truncated class moves together, and so can lose
			copy(p.Parts, before)
			change = 0
		}
		if options.OnRound != nil {
			options.OnRound(change)
		}
		if change == 0 {
			break
		}
	}
	return nil
}

// moveClass gives the waking vertices of one colour their turn.
func (s *search) moveClass(class []int32, awake vertexSet, seed chance.Seed) error {
	active := slices.DeleteFunc(slices.Clone(class), func(v int32) bool { return !awake.has(v) })
	among := s.selected(active, s.arcsOf(active))
	defer among.List.Drop(s.rt)
	did, err := s.step(gainParams{Level: s.level, Among: among, Turn: chance.Turn{Seed: seed, Turns: 1}})
	if err != nil {
		return err
	}
	for _, v := range active {
		awake.remove(v)
	}
	for _, proposed := range did.proposed {
		awake.add(proposed)
	}
	slices.Sort(did.moved)
	moved := s.selected(did.moved, s.arcsOf(did.moved))
	defer moved.List.Drop(s.rt)
	return s.wake(moved, awake)
}
