package edgesearch

import (
	"context"
	"slices"

	"kerf/internal/graph/edgepart"
	"kerf/mr"
)

// Flow is LS-F, from section 5 of the paper that [Greedy] follows, and keeps the same promises.
// It takes independent blocks, up to one from each part, and a maximum flow finds room for the edges
// around all of them at once. A round goes on until every block has been in such a set.
func Flow(rt *mr.Runtime, start edgepart.Partition, o Options) (edgepart.Partition, Report, error) {
	return searchBlocks(rt, start, o, flowBlocks)
}

// A flowMover holds one independent set of blocks.
type flowMover struct {
	*blockMover
	moves  [groupWidth]blockMove // by the block's part
	chosen partSet
	// A vertex is in or beside a chosen block if its claim is the latest.
	claims []int32
	claim  int32
	flow   flow
}

func (g *subgraph) moveBlocksByFlow(ctx context.Context) {
	m := flowMover{blockMover: newBlockMover(g), claims: make([]int32, g.vertices())}
	queues := make([]blockQueue, g.width)
	for part := range queues {
		queues[part] = m.blocks(uint8(part))
	}
	for ctx.Err() == nil && m.chooseSet(queues) {
		m.moveSet()
	}
}

// chooseSet takes from each part's queue the next block that can move. One that lies beside a block
// already chosen waits for a later set. A chosen block is reserved room for its own edges.
func (m *flowMover) chooseSet(queues []blockQueue) bool {
	m.chosen, m.reservedMoves = 0, 0
	m.claim++
	for part := range queues {
		for queue := &queues[part]; len(queue.spans) > 0 && !m.chosen.has(uint8(part)); queue.spans = queue.spans[1:] {
			b, move := queue.first(), &m.moves[part]
			if !m.independent(b) {
				break
			}
			if m.plan(b, move) && m.canReach(move) {
				m.choose(b, move)
			}
		}
	}
	return m.chosen != 0
}

func (m *flowMover) choose(b block, move *blockMove) {
	m.chosen |= only(b.part)
	m.reserved[move.destination] += int64(len(move.inner))
	m.reservedMoves += move.kept
	for _, v := range b.vertices {
		m.claims[v] = m.claim
		for _, edge := range m.arcs[m.offsets[v]:m.offsets[v+1]] {
			m.claims[edge.target] = m.claim
		}
	}
}

// independent reports whether a block is at least two steps from those chosen (Definition 5.1).
func (m *flowMover) independent(b block) bool {
	return !slices.ContainsFunc(b.vertices, func(v int32) bool { return m.claims[v] == m.claim })
}

func (m *flowMover) canReach(move *blockMove) bool {
	for _, e := range move.around {
		if m.choices(move, e) == 0 {
			return false
		}
	}
	return true
}

// choices returns the parts that an edge around a block can reach once the block has moved.
func (m *flowMover) choices(move *blockMove, e end) partSet {
	if len(move.inner) == 0 {
		return m.reachable(e.v, e.at)
	}
	return m.reachable(e.v, e.at) | m.replicas[m.arcs[e.at].target].in&only(move.destination)
}

// moveSet moves the chosen blocks whose edges all carry flow.
func (m *flowMover) moveSet() {
	var room [groupWidth]int64
	for part := range m.width {
		room[part], m.reserved[part] = m.limit-m.loads[part]-m.reserved[part], 0
	}
	m.flow.reset(room)
	var first [groupWidth]int // each block's first edge in the flow
	var routed partSet
	for part := range m.chosen.each {
		move := &m.moves[part]
		first[part] = len(m.flow.parts)
		routed |= only(part)
		for _, e := range move.around {
			if !m.flow.augment(m.choices(move, e)) {
				routed &^= only(part)
				break
			}
		}
	}
	for part := range routed.each {
		move := &m.moves[part]
		for _, e := range move.inner {
			m.move(e.v, e.at, move.destination)
		}
		for i, e := range move.around {
			m.move(e.v, e.at, m.flow.parts[first[part]+i])
		}
	}
}
