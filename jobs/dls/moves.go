package dls

import (
	"cmp"

	"kerf/mr"
)

// moves are proposed moves, with all that a reduce needs to know of their vertices.
type moves struct {
	Vertices, From, To []int32
	// Gains are what the cut gains, or else a rank.
	Gains []float32
	// Weights has each move's weight under every constraint.
	Weights []int64
	// Previous and Costs are empty unless migration is limited.
	Previous, Costs []int32
}

func (m *moves) add(own *ownColumns, v, from, to int32, gain float32) {
	m.Vertices, m.From, m.To, m.Gains = append(m.Vertices, v), append(m.From, from), append(m.To, to), append(m.Gains, gain)
	for _, weights := range own.weights {
		m.Weights = append(m.Weights, weights.At(v-own.first))
	}
	if own.previous != nil {
		m.Previous, m.Costs = append(m.Previous, own.previous[v-own.first]), append(m.Costs, own.costs[v-own.first])
	}
}

func (m *moves) weightsOf(i, constraints int) []int64 { return m.Weights[i*constraints:][:constraints] }

// spends returns what move i adds to the spending if it goes to this part.
func (m *moves) spends(i int, to int32) int32 {
	if len(m.Costs) == 0 {
		return 0
	}
	return m.Costs[i] * int32(differs(to, m.Previous[i])-differs(m.From[i], m.Previous[i]))
}

// copyFrom appends the moves from i up to end of another list.
func (m *moves) copyFrom(other *moves, i, end int) {
	if i == end {
		return
	}
	constraints := len(other.Weights) / len(other.Vertices)
	m.Vertices, m.Gains = append(m.Vertices, other.Vertices[i:end]...), append(m.Gains, other.Gains[i:end]...)
	m.From, m.To = append(m.From, other.From[i:end]...), append(m.To, other.To[i:end]...)
	m.Weights = append(m.Weights, other.Weights[i*constraints:end*constraints]...)
	if len(other.Costs) > 0 {
		m.Previous, m.Costs = append(m.Previous, other.Previous[i:end]...), append(m.Costs, other.Costs[i:end]...)
	}
}

func (m *moves) reset() {
	*m = moves{m.Vertices[:0], m.From[:0], m.To[:0], m.Gains[:0], m.Weights[:0], m.Previous[:0], m.Costs[:0]}
}

// emit sends a copy of the moves, if there are any, to a reducer, and empties them.
func (m *moves) emit(t *mr.Task, to mr.Dataset[moves], reducer int) error {
	if len(m.Vertices) == 0 {
		return nil
	}
	taken := &moves{}
	taken.copyFrom(m, 0, len(m.Vertices))
	m.reset()
	return to.Emit(t, reducer, taken)
}

// gatherMoves returns all that was sent to the one reducer.
func gatherMoves(t *mr.Task, from mr.Dataset[moves]) (*moves, error) {
	all := &moves{}
	return all, from.Each(t, 0, func(batch *moves) error {
		all.copyFrom(batch, 0, len(batch.Vertices))
		return nil
	})
}

// byGain orders two moves: the higher gain first, and then the lower vertex.
func (m *moves) byGain(a, b int32) int {
	if m.Gains[a] != m.Gains[b] {
		return cmp.Compare(m.Gains[b], m.Gains[a])
	}
	return int(m.Vertices[a] - m.Vertices[b])
}

// indices lists the moves' numbers.
func (m *moves) indices() []int32 {
	all := make([]int32, len(m.Vertices))
	for i := range all {
		all[i] = int32(i)
	}
	return all
}

// committed are the moves that a reduce lets happen, in order.
type committed struct{ Vertices, Parts []int32 }

func (c *committed) add(v, part int32) {
	c.Vertices, c.Parts = append(c.Vertices, v), append(c.Parts, part)
}
