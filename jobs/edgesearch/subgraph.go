package edgesearch

import (
	"bytes"
	"math/bits"

	"kerf/internal/chance"
)

// A partSet has a bit for each part of a group.
type partSet uint64

const groupWidth = 64

func only(part uint8) partSet { return 1 << (part % groupWidth) }

// count is 1 if the set has the part, and else 0.
func (s partSet) count(part uint8) int { return int(s >> (part % groupWidth) & 1) }

func (s partSet) has(part uint8) bool { return s&only(part) != 0 }

func (s partSet) first() uint8 { return uint8(bits.TrailingZeros64(uint64(s))) % groupWidth }

// each is the set's parts, for range.
func (s partSet) each(yield func(part uint8) bool) {
	for ; s != 0 && yield(s.first()); s &= s - 1 { //nolint:revive // the condition does the work
	}
}

// pick returns the first part from a random place on, going round. The set must not be empty.
func (s partSet) pick(random uint64) uint8 {
	from := int(random % groupWidth)
	return (partSet(bits.RotateLeft64(uint64(s), -from)).first() + uint8(from)) % groupWidth
}

// A replicaSet says where a vertex has copies, and which of those hang on one edge that may move.
type replicaSet struct{ in, lone partSet }

// An arc is one direction of an edge. Its twin is the other.
type arc struct{ target, twin int32 }

// A subgraph holds the edges of one group of parts. Vertices and parts have numbers of its own.
// It keeps no count of edges per copy, which would not fit in the cache: two bit sets a vertex
// price every move, and a short scan of a row mends them after one.
type subgraph struct {
	offsets  []int32
	arcs     []arc
	parts    []uint8 // beside arcs
	replicas []replicaSet
	// pinned has the copies that rest on edges outside the task's window.
	pinned []partSet

	width  int // the group's number of parts
	loads  [groupWidth]int64
	limit  int64
	random chance.Stream

	migration

	// ends has the edges in the order read: their two vertices at first, and once linked their two arcs.
	ends [][2]int32
}

func (g *subgraph) vertices() int32 { return int32(len(g.replicas)) }

func (g *subgraph) copies() (copies int64) {
	for _, at := range g.replicas {
		copies += int64(bits.OnesCount64(uint64(at.in)))
	}
	return copies
}

// cost returns the change in copies if an edge between these ends moves from one part to another.
func cost(u, v replicaSet, from, to uint8) int {
	return 2 - u.in.count(to) - v.in.count(to) - u.lone.count(from) - v.lone.count(from)
}

// move puts the edge of an arc in v's row into another part.
func (g *subgraph) move(v, at int32, to uint8) {
	from, edge := g.parts[at], g.arcs[at]
	g.parts[at], g.parts[edge.twin] = to, to
	g.loads[from%groupWidth]--
	g.loads[to%groupWidth]++
	if g.previous != nil {
		g.noteMove(at, from, to)
	}
	g.leave(v, at, from)
	g.leave(edge.target, edge.twin, from)
	g.replicas[v].enter(to)
	g.replicas[edge.target].enter(to)
}

func (p *replicaSet) enter(part uint8) {
	p.lone = p.lone&^only(part) | only(part)&^p.in
	p.in |= only(part)
}

// leave notes that an arc in v's row has left a part.
func (g *subgraph) leave(v, at int32, part uint8) {
	here := &g.replicas[v]
	if here.lone.has(part) {
		here.in, here.lone = here.in&^only(part), here.lone&^only(part)
		return
	}
	// Looking onward from the arc finds two others soon, wherever in a long row the part's arcs lie.
	others := countTwo(g.parts[at:g.offsets[v+1]], part)
	if others < 2 {
		others += countTwo(g.parts[g.offsets[v]:at], part)
	}
	if others == 1 && !g.pinned[v].has(part) {
		here.lone |= only(part)
	}
}

// countTwo counts the arcs in a part, and may stop once it has two.
func countTwo(parts []uint8, part uint8) (count int) {
	const stretch = 256
	for len(parts) > 0 && count < 2 {
		head := min(len(parts), stretch)
		count, parts = count+bytes.Count(parts[:head], []byte{part}), parts[head:]
	}
	return count
}

// nextArc returns the first arc from at to end that is in a part, or end.
func (g *subgraph) nextArc(at, end int32, part uint8) int32 {
	for near := min(at+4, end); at < near; at++ {
		if g.parts[at] == part {
			return at
		}
	}
	if at < end {
		if skip := bytes.IndexByte(g.parts[at:end], part); skip >= 0 {
			return at + int32(skip)
		}
	}
	return end
}

// reachable returns the other parts that have both ends of an arc in v's row. An edge with any is
// adjustable: it can move without making a copy.
func (g *subgraph) reachable(v, at int32) partSet {
	return g.replicas[v].in & g.replicas[g.arcs[at].target].in &^ only(g.parts[at])
}

// emptiest returns the part with the fewest edges, the first if several tie, and whether it has room.
func (g *subgraph) emptiest(among partSet) (best uint8, room bool) {
	least := g.limit
	for part := range among.each {
		if g.loads[part] < least {
			best, least = part, g.loads[part]
		}
	}
	return best, least < g.limit
}
