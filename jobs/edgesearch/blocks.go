package edgesearch

import (
	"cmp"
	"slices"

	"kerf/internal/graph/edgepart"
	"kerf/mr"
)

// A Report tells what a search by blocks did.
type Report struct {
	BlocksBefore, BlocksAfter int64
	// Saved is the fall in the number of copies.
	Saved  int64
	Rounds int
}

// searchBlocks runs rounds of a method, until the bound or until they have stopped saving copies.
func searchBlocks(rt *mr.Runtime, start edgepart.Partition, o Options, m method) (result edgepart.Partition, report Report, err error) {
	if report.BlocksBefore, err = countBlocks(rt, start, o.Limit); err != nil {
		return result, report, err
	}
	s, err := newSearch(rt, start, o)
	if err != nil {
		return result, report, err
	}
	defer func() { s.lists.Drop(rt) }()
	// An idle round proves little if the next one has other groups.
	for idle := 0; report.Rounds < o.Rounds && idle < s.grouper.groups; report.Rounds++ {
		saved, err := s.round(m, report.Rounds)
		if err != nil {
			return result, report, err
		}
		report.Saved += saved
		if idle++; saved > 0 {
			idle = 0
		}
	}
	if result, err = s.finish(start); err == nil {
		report.BlocksAfter, err = countBlocks(rt, result, o.Limit)
	}
	return result, report, err
}

// A block is a connected piece of a part without its adjustable edges (Definition 3.3).
type block struct {
	part     uint8
	vertices []int32
}

// A blockQueue holds the blocks of one part, in 8 bytes each and 4 for each vertex.
type blockQueue struct {
	part     uint8
	vertices []int32
	spans    [][2]int32 // of vertices
}

func (q *blockQueue) first() block { return block{q.part, q.vertices[q.spans[0][0]:q.spans[0][1]]} }

// An end is an edge, as an arc in the row of v.
type end struct{ v, at int32 }

// A blockMover finds and plans the moves of a subgraph's blocks.
type blockMover struct {
	*subgraph
	marks []int32 // a vertex is in the set in hand if it has the latest mark
	mark  int32
	// reserved is the room that blocks have claimed and not yet taken.
	reserved      [groupWidth]int64
	reservedMoves int64
}

func newBlockMover(g *subgraph) *blockMover {
	return &blockMover{subgraph: g, marks: make([]int32, g.vertices())}
}

// blocks returns a part's blocks that could save a copy by moving: those with a vertex that is in
// another part too, and none pinned. The smallest come first, and ties are in random order.
func (m *blockMover) blocks(part uint8) blockQueue {
	m.mark++
	var copies, shared int
	for _, at := range m.replicas {
		if at.in.has(part) {
			if copies++; at.in != only(part) {
				shared++
			}
		}
	}
	q := blockQueue{part, make([]int32, 0, copies), make([][2]int32, 0, shared)}
	for v := range m.vertices() {
		if in := m.replicas[v].in; in.has(part) && in != only(part) && m.marks[v] != m.mark {
			first := len(q.vertices)
			q.vertices = m.grow(q.vertices, v, part)
			if !slices.ContainsFunc(q.vertices[first:], func(v int32) bool { return m.pinned[v].has(part) }) {
				q.spans = append(q.spans, [2]int32{int32(first), int32(len(q.vertices))})
			}
		}
	}
	for i := range q.spans {
		j := m.random.Below(i + 1)
		q.spans[i], q.spans[j] = q.spans[j], q.spans[i]
	}
	slices.SortStableFunc(q.spans, func(a, b [2]int32) int { return cmp.Compare(a[1]-a[0], b[1]-b[0]) })
	return q
}

// grow marks the vertices of the block of seed, and appends them.
func (m *blockMover) grow(vertices []int32, seed int32, part uint8) []int32 {
	m.marks[seed], vertices = m.mark, append(vertices, seed)
	for i := len(vertices) - 1; i < len(vertices); i++ {
		v, end := vertices[i], m.offsets[vertices[i]+1]
		for at := m.nextArc(m.offsets[v], end, part); at < end; at = m.nextArc(at+1, end, part) {
			if u := m.arcs[at].target; m.marks[u] != m.mark && m.reachable(v, at) == 0 {
				m.marks[u], vertices = m.mark, append(vertices, u)
			}
		}
	}
	return vertices
}

// A blockMove takes a block's own edges to a destination, and the edges around it to parts that
// they can reach. That saves a copy of each of its vertices that the destination has already.
type blockMove struct {
	inner, around []end
	destination   uint8
	kept          int64 // its edges that would leave their previous part
}

// plan lists the edges that a block has now, for earlier moves may have changed them, and chooses
// the part with room that shares most vertices with it. It fails if there is none, or if the move
// would leave the block's part empty or pass the limit on moves.
func (m *blockMover) plan(b block, move *blockMove) bool {
	m.mark++
	for _, v := range b.vertices {
		m.marks[v] = m.mark
	}
	move.inner, move.around, move.kept = move.inner[:0], move.around[:0], 0
	for _, v := range b.vertices {
		last := m.offsets[v+1]
		for at := m.nextArc(m.offsets[v], last, b.part); at < last; at = m.nextArc(at+1, last, b.part) {
			if u := m.arcs[at].target; m.marks[u] != m.mark {
				move.around = append(move.around, end{v, at})
			} else if v < u {
				move.inner = append(move.inner, end{v, at})
			} else {
				continue
			}
			if m.isKept(at) {
				move.kept++
			}
		}
	}
	if edges := int64(len(move.inner) + len(move.around)); edges == 0 || edges == m.loads[b.part] || move.kept > m.budget.Left-m.reservedMoves {
		return false
	}
	return len(move.inner) == 0 || m.chooseDestination(b, move)
}

// chooseDestination breaks ties by the lighter part, then by the first.
func (m *blockMover) chooseDestination(b block, move *blockMove) bool {
	var shared [groupWidth]int
	for _, v := range b.vertices {
		if in := m.replicas[v].in; in.has(b.part) {
			for part := range (in &^ only(b.part)).each {
				shared[part]++
			}
		}
	}
	most := 0
	for part, count := range shared[:m.width] {
		better := count > most || count == most && m.loads[part] < m.loads[move.destination]
		if better && m.loads[part]+m.reserved[part]+int64(len(move.inner)) <= m.limit {
			most, move.destination = count, uint8(part)
		}
	}
	return most > 0
}
