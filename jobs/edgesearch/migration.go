package edgesearch

import (
	"math/bits"
	"slices"

	"kerf/internal/graph/edgepart"
)

// A Migration limits how many edges end in another part than they had. An edge is kept while it is
// in its previous part. All others, the new ones and those that have moved, are free to move.
type Migration struct {
	// Previous has [edgepart.NoPart] for a new edge. Common counts the other edges.
	Previous edgepart.Partition
	Common   int64
	// MaxMoved is the limit, which the start must keep.
	MaxMoved int64
}

// A moveBudget is the moves that a whole search may make, and those of them that are not yet made.
type moveBudget struct{ Total, Left int64 }

func (s *search) moveBudget() *moveBudget {
	if s.Migration == nil {
		return nil
	}
	moved := s.Migration.Common - sum(s.Kept)
	return &moveBudget{s.Migration.MaxMoved, max(0, s.Migration.MaxMoved-moved)}
}

func sum(counts []int64) (total int64) {
	for _, count := range counts {
		total += count
	}
	return total
}

// notInGroup is the previous part of an edge that is new, or came from another group.
const notInGroup = groupWidth

// migration is a subgraph's share of a [Migration]. The zero value limits nothing.
type migration struct {
	previous []uint8 // beside arcs
	kept     [groupWidth]int64
	budget   moveBudget
}

// newMigration gives a group its share of the budget, by its edges and rounded down.
func newMigration(p roundParams, group []int32) (m migration) {
	var edges int64
	for i, part := range group {
		edges, m.kept[i] = edges+p.Sizes.Loads[part], p.Sizes.Kept[part]
	}
	share := func(moves int64) int64 {
		high, low := bits.Mul64(uint64(moves), uint64(edges))
		quotient, _ := bits.Div64(high, low, uint64(sum(p.Sizes.Loads)))
		return int64(quotient)
	}
	m.budget = moveBudget{share(p.Moves.Total), share(p.Moves.Left)}
	return m
}

// placeIn returns the group's number for the previous part of an edge. Most often that is its present one.
func placeIn(group []int32, previous int32, present uint8) uint8 {
	if group[present] == previous {
		return present
	}
	if at := slices.Index(group, previous); at >= 0 {
		return uint8(at)
	}
	return notInGroup
}

func (g *subgraph) isKept(at int32) bool { return g.previous != nil && g.previous[at] == g.parts[at] }

// moves returns the change in the number of moved edges if that of an arc goes from one part to another.
func (m *migration) moves(at int32, from, to uint8) int64 {
	switch {
	case m.previous == nil:
		return 0
	case m.previous[at] == from:
		return 1
	case m.previous[at] == to:
		return -1
	}
	return 0
}

func (m *migration) noteMove(at int32, from, to uint8) {
	if moves := m.moves(at, from, to); moves != 0 {
		m.kept[m.previous[at]] -= moves
		m.budget.Left -= moves
	}
}
