package edgestart

import (
	"cmp"
	"slices"

	"kerf/internal/graph/edgepart"
	"kerf/mr"
)

// VertexCut is the fourth grower of Liu, Zhou and Guan, "A Feasible Graph Partition Framework for
// Random Walks Implemented by Parallel Computing in Big Graph", section 4.2.4. The parts take turns
// to merge their neighbour of highest degree, and cut it if another part has it. An edge goes to the
// first part that has both its ends. One task holds the whole graph, and it knows no limit.
func VertexCut(rt *mr.Runtime, s edgepart.Source, o Options) (edgepart.Partition, error) {
	return runOnWholeGraph(rt, "vertex-cut", vertexCutStage, sequentialParams{Options: o, Source: s}, VertexCutMemory)
}

var vertexCutStage = registerOnWholeGraph("edges/vertex-cut", func(t *mr.Task, g *wholeGraph, o Options) error {
	for v := range g.vertices() {
		slices.SortFunc(g.row(v), func(a, b link) int { return cmp.Or(cmp.Compare(a.neighbour, b.neighbour), cmp.Compare(a.edge, b.edge)) })
	}
	c := vertexCutGrower{wholeGraph: g, copies: newMembership(int(g.vertices()), o.K), joined: make([]int32, g.vertices()), queues: make([]queue, o.K)}
	var growing []int32
	for part, seed := range g.seeds(o.K) {
		c.merge(seed, int32(part))
		growing = append(growing, int32(part))
	}
	for len(growing) > 0 && t.Context().Err() == nil {
		still := growing[:0]
		for _, part := range growing {
			if c.grow(part) {
				still = append(still, part)
			}
		}
		growing = still
	}
	return t.Context().Err()
})

// seeds returns k vertices of high degree, no two of them neighbours if the graph has so many.
// Others make up the number, in order of degree, and more than once if they must.
func (g *wholeGraph) seeds(k int) (hubs []int32) {
	near := make([]bool, g.vertices())
	var spare []int32
	for v := int32(0); v < g.vertices() && len(g.row(v)) > 0 && len(hubs) < k; v++ {
		if near[v] {
			spare = append(spare, v)
			continue
		}
		hubs = append(hubs, v)
		for _, l := range g.row(v) {
			near[l.neighbour] = true
		}
	}
	for i := 0; len(hubs) < k; i++ {
		hubs = append(hubs, spare[i%len(spare)])
	}
	return hubs
}

// A cursor marks what is left of the neighbours that one copy of a vertex brought to its part.
type cursor struct {
	at, end uint32 // in links
	// since is when the vertex was cut, or 0 for its first copy. A cut vertex brings only the
	// neighbours that no part had by then.
	since int32
}

type vertexCutGrower struct {
	*wholeGraph
	copies  membership
	joined  []int32 // when each vertex got its first part, or 0
	clock   int32
	fresh   int32 // every vertex before this one has a part
	cursors []cursor
	queues  []queue // by part: its cursors, by their next neighbour
}

// grow merges a part's best neighbour. A part that has none jumps to the best vertex that no part
// has, which the paper does not foresee. It reports false once there is none of those either.
func (c *vertexCutGrower) grow(part int32) bool {
	for len(c.queues[part].keys) > 0 {
		index := c.queues[part].pop()
		next := c.links[c.cursors[index].at]
		// An edge that another part has taken meanwhile makes no neighbour: the paper's rule 2.
		free := c.parts[next.edge] == unplaced
		if free {
			c.merge(next.neighbour, part)
		}
		if c.advance(index, part); free {
			return true
		}
	}
	for ; c.fresh < c.vertices() && len(c.row(c.fresh)) > 0; c.fresh++ {
		if c.joined[c.fresh] == 0 {
			c.merge(c.fresh, part)
			return true
		}
	}
	return false
}

func (c *vertexCutGrower) merge(v, part int32) {
	c.clock++
	made := cursor{c.offsets[v], c.offsets[v+1], c.clock}
	if c.joined[v] == 0 {
		c.joined[v], made.since = c.clock, 0
	}
	c.copies.add(v, part)
	for _, l := range c.row(v) {
		if c.copies.has(l.neighbour, part) && c.parts[l.edge] == unplaced {
			c.parts[l.edge] = part
		}
	}
	c.cursors = append(c.cursors, made)
	if !c.advance(int32(len(c.cursors)-1), part) {
		c.cursors = c.cursors[:len(c.cursors)-1]
	}
}

// advance queues a cursor under its next neighbour, and reports whether it has one.
func (c *vertexCutGrower) advance(index, part int32) bool {
	for o := &c.cursors[index]; o.at < o.end; o.at++ {
		l := c.links[o.at]
		if joined := c.joined[l.neighbour]; (joined == 0 || joined > o.since) && c.parts[l.edge] == unplaced {
			c.queues[part].push(l.neighbour, index)
			return true
		}
	}
	return false
}
