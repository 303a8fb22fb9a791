package edgesearch

import (
	"slices"

	"kerf/internal/chance"
	"kerf/internal/graph/edgepart"
	"kerf/mr"
)

// numbering maps the graph's vertices to a subgraph's.
type numbering struct {
	index edgepart.VertexIndex
	local []int32 // by the index's number
}

// renumber gives the vertices their numbers in the order in which the edges name them, which keeps
// those of a part together in memory.
func renumber(ends [][2]int32, vertices int) (n numbering) {
	n.index.Reset(vertices)
	for _, edge := range ends {
		n.index.Add(edge[0])
		n.index.Add(edge[1])
	}
	n.local = slices.Repeat([]int32{-1}, n.index.Seal())
	for i, edge := range ends {
		ends[i] = [2]int32{n.index.Of(edge[0]), n.index.Of(edge[1])}
	}
	var next int32
	for i := range ends {
		for side, v := range ends[i] {
			if n.local[v] < 0 {
				n.local[v] = next
				next++
			}
			ends[i][side] = n.local[v]
		}
	}
	return n
}

// A window chooses the edges that a task holds: all if they fit, and else those at some runs of
// vertices, which differ from round to round. It must see the edges in the same order each time.
type window struct {
	seed  chance.Seed
	share int   // one run of vertices in so many is taken
	room  int64 // edges
}

// mostWithoutWindow is some more than a task's mean edges, since groups are equal in parts, not in edges.
func mostWithoutWindow(taskEdges int64) int64 { return taskEdges + taskEdges/4 }

func newWindow(p roundParams, group []int32) window {
	var edges int64
	for _, part := range group {
		edges += p.Sizes.Loads[part]
	}
	if edges <= mostWithoutWindow(p.TaskEdges) {
		return window{p.Seed, 1, edges}
	}
	return window{p.Seed, int(2 * edges / p.TaskEdges), p.TaskEdges}
}

func (w *window) takes(u, v int32) bool {
	if w.share > 1 && (w.room == 0 || !w.has(u) && !w.has(v)) {
		return false
	}
	w.room--
	return true
}

func (w *window) has(v int32) bool {
	const runBits = 4
	return w.seed.Bucket(v>>runBits, w.share) == 0
}

// eachEdge streams the group's edges, each with its previous part and the subgraph's number for its present one.
func eachEdge(t *mr.Task, p roundParams, visit func(u, v, previous int32, part uint8, taken bool)) error {
	group := p.Groups[t.Index]
	w := newWindow(p, group)
	for i, part := range group {
		err := p.From.Each(t, int(part), func(batch *edgepart.Edges) error {
			for at, u := range batch.Sources {
				v := batch.Targets[at]
				visit(u, v, batch.Part(at), uint8(i), w.takes(u, v))
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// load fills a new subgraph with the task's group. Numbering, counting and linking are separate short
// loops, in which the processor overlaps the misses of its cache.
func (g *subgraph) load(t *mr.Task, p roundParams) error {
	group := p.Groups[t.Index]
	g.width, g.limit, g.random = len(group), p.Limit, *p.Seed.With(t.Index).Stream()
	for i, part := range group {
		g.loads[i] = p.Sizes.Loads[part]
	}
	w := newWindow(p, group)
	g.ends = make([][2]int32, 0, w.room)
	var held [groupWidth]int
	var previousParts []uint8 // beside ends
	if p.Moves != nil {
		g.migration, previousParts = newMigration(p, group), make([]uint8, 0, w.room)
	}
	err := eachEdge(t, p, func(u, v, previous int32, part uint8, taken bool) {
		if taken {
			g.ends = append(g.ends, [2]int32{u, v})
			if held[part]++; p.Moves != nil {
				previousParts = append(previousParts, placeIn(group, previous, part))
			}
		}
	})
	if err != nil {
		return err
	}
	numbers := renumber(g.ends, p.Vertices)
	g.layOut(len(numbers.local))
	g.link(held[:g.width])
	if p.Moves != nil {
		g.previous = make([]uint8, len(g.arcs))
		for i, arcs := range g.ends {
			g.previous[arcs[0]], g.previous[arcs[1]] = previousParts[i], previousParts[i]
		}
	}
	g.findReplicas()
	if w.share == 1 {
		return nil
	}
	return eachEdge(t, p, func(u, v, _ int32, part uint8, taken bool) {
		for _, end := range [...]int32{u, v} {
			if !taken && numbers.index.Has(end) {
				g.pin(numbers.local[numbers.index.Of(end)], part)
			}
		}
	})
}

// layOut makes empty rows. It leaves the start of v's in offsets[v+1], which filling it moves to its end.
func (g *subgraph) layOut(vertices int) {
	g.offsets = make([]int32, vertices+1)
	next := g.offsets[1:]
	for _, ends := range g.ends {
		next[ends[0]]++
		next[ends[1]]++
	}
	var arcs int32
	for v, degree := range next {
		next[v], arcs = arcs, arcs+degree
	}
	g.arcs, g.parts = make([]arc, arcs), make([]uint8, arcs)
}

// link fills the rows. The edges are in order of part, and held has each part's number.
func (g *subgraph) link(held []int) {
	next, rest := g.offsets[1:], g.ends
	for part, edges := range held {
		for i, ends := range rest[:edges] {
			u, v := ends[0], ends[1]
			there, back := next[u], next[v]
			next[u], next[v] = there+1, back+1
			g.arcs[there], g.arcs[back] = arc{v, back}, arc{u, there}
			g.parts[there], g.parts[back] = uint8(part), uint8(part)
			rest[i] = [2]int32{there, back}
		}
		rest = rest[edges:]
	}
}

// findReplicas finds each vertex's replicas from its row.
func (g *subgraph) findReplicas() {
	g.replicas, g.pinned = make([]replicaSet, len(g.offsets)-1), make([]partSet, len(g.offsets)-1)
	for v := range g.replicas {
		var here replicaSet
		for _, part := range g.parts[g.offsets[v]:g.offsets[v+1]] {
			here.enter(part)
		}
		g.replicas[v] = here
	}
}

func (g *subgraph) pin(v int32, part uint8) {
	g.pinned[v] |= only(part)
	g.replicas[v].in |= only(part)
	g.replicas[v].lone &^= only(part)
}

// store emits the group's edges under their new parts. Reading them again keeps their direction.
func (g *subgraph) store(t *mr.Task, p roundParams) error {
	group, out, rest := p.Groups[t.Index], edgepart.NewRouter(t, p.To), g.ends
	err := eachEdge(t, p, func(u, v, previous int32, part uint8, taken bool) {
		if taken {
			part, rest = g.parts[rest[0][0]], rest[1:]
		}
		out.Send(int(group[part]), u, v, previous)
	})
	if err != nil {
		return err
	}
	for _, part := range group {
		p.From.Drain(t, int(part))
	}
	return out.Close()
}
