package dls

import (
	"slices"

	"kerf/internal/chance"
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

// proposalBytes is what the quotient network and the round before it keep for a proposal.
const proposalBytes = 64

// Search is dLS as published (Algorithm 1). Colour by colour, vertices propose moves of zero or
// positive gain, and the quotient network settles them in one task. It stops after a round that
// gains nothing. No part that is within its limits ever passes them. A round costs at most a pass
// over the edges.
func (r *Refinement) Search(rt *mr.Runtime, options SearchOptions) error {
	s, err := newSearch(rt, r)
	defer s.close()
	if err != nil {
		return err
	}
	p := gainParams{Level: s.level, Among: s.newSelection()}
	defer p.Among.Rows.Drop(rt)
	sizes, err := s.classes(p.Among, options.Truncation, options.Seed)
	if err != nil {
		return err
	}
	if err := rt.CheckMemory(mr.MemoryFor(proposalBytes*slices.Max(sizes)), "dLS, which settles a colour's moves in one task", "--algorithm multilevel"); err != nil {
		return err
	}
	if options.Cache {
		p.Awake = mr.NewColumn[uint8](rt, s.Graph.Vertices)
		defer p.Awake.Drop(rt)
	}
	for round, change := 0, int64(-1); round < options.Rounds && change < 0; round++ {
		p.SubRound, p.Everyone = chance.SubRound{Seed: options.Seed.With(round), Count: 1}, round == 0
		if change, err = s.searchRound(p, sizes); err != nil {
			return err
		}
		if options.OnRound != nil {
			options.OnRound(change)
		}
	}
	return nil
}

// searchRound lets each class move, and returns the change of the cut.
func (s *search) searchRound(p gainParams, sizes []int64) (int64, error) {
	for class, size := range sizes {
		p.Among.Class, p.Among.Arcs = class, s.arcsOf(size)
		if err := s.moveClass(p); err != nil {
			return 0, err
		}
	}
	change, err := s.cutChange()
	if err != nil || change > 0 { // the truncated class moves together, and so can lose
		return 0, err
	}
	return change, s.keep()
}

// moveClass gives one class its turn, and wakes the neighbours of those that moved.
func (s *search) moveClass(p gainParams) error {
	var moved selection
	if p.Awake.ID != 0 {
		moved = s.newSelection()
		defer moved.Rows.Drop(s.rt)
	}
	count, err := s.step(p, moved)
	if err != nil || count == 0 || p.Awake.ID == 0 {
		return err
	}
	moved.Arcs = s.arcsOf(count)
	return s.markNeighbours(moved, p.Awake, false)
}
