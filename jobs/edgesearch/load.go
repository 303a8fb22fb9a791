package edgesearch

import (
	"slices"

	"kerf/internal/chance"
	"kerf/internal/graph/edgepart"
	"kerf/mr"
)

// numbering maps the graph's vertices to an arena's, in the order in which the edges name them.
type numbering struct {
	local  []int32 // plus 1; 0 for a vertex that is not in the arena
	global []int32
	cursor []int32 // by local vertex: its next arc, as the edges are read again
}

func (n *numbering) reset(vertices int) {
	for _, v := range n.global {
		n.local[v] = 0
	}
	if n.global, n.cursor = n.global[:0], n.cursor[:0]; len(n.local) < vertices {
		n.local = make([]int32, vertices)
	}
}

// note numbers v if it is new, and counts one of its arcs in cursor.
func (n *numbering) note(v int32) {
	if n.local[v] == 0 {
		n.global, n.cursor = append(n.global, v), append(n.cursor, 0)
		n.local[v] = int32(len(n.global))
	}
	n.cursor[n.local[v]-1]++
}

// advance returns a vertex's local number and its next arc.
func (n *numbering) advance(global int32) (v, at int32) {
	v = n.local[global] - 1
	n.cursor[v]++
	return v, n.cursor[v] - 1
}

// A window chooses the edges that a task holds: all if they fit, and else those at some runs of
// vertices, which differ from round to round. It must see the edges in the same order each time.
type window struct {
	seed  chance.Seed
	share int   // one run of vertices in so many is taken
	room  int64 // edges
}

func newWindow(p roundParams, group []int32) window {
	var edges int64
	for _, part := range group {
		edges += p.Loads[part]
	}
	// Groups are equal in parts, not in edges, so a task takes some more than the mean before it chooses.
	if room := p.TaskEdges + p.TaskEdges/4; edges <= room {
		return window{p.Seed, 1, room}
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
	return chance.Below(w.seed.Hash(uint64(v>>runBits)), w.share) == 0
}

// eachEdge streams the group's edges, each with the arena's number for its part.
func eachEdge(t *mr.Task, p roundParams, visit func(u, v int32, part uint8, taken bool)) error {
	group := p.Groups[t.Index]
	w := newWindow(p, group)
	for i, part := range group {
		err := p.From.Each(t, int(part), func(batch *edgepart.Edges) error {
			for at, u := range batch.Sources {
				v := batch.Targets[at]
				visit(u, v, uint8(i), w.takes(u, v))
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// load fills the arena with the task's group, in two passes over its edges.
func (a *arena) load(t *mr.Task, p roundParams) error {
	group := p.Groups[t.Index]
	a.width, a.limit, a.random = len(group), p.Limit, *p.Seed.With(t.Index).Stream()
	for i, part := range group {
		a.loads[i] = p.Loads[part]
	}
	a.reset(p.Vertices)
	err := eachEdge(t, p, func(u, v int32, _ uint8, taken bool) {
		if taken {
			a.note(u)
			a.note(v)
		}
	})
	if err != nil {
		return err
	}
	a.layOut()
	err = eachEdge(t, p, func(u, v int32, part uint8, taken bool) {
		if taken {
			a.link(u, v, part)
		} else {
			a.pin(u, part)
			a.pin(v, part)
		}
	})
	return err
}

// layOut turns the counted degrees into empty rows.
func (a *arena) layOut() {
	a.offsets = append(a.offsets[:0], 0)
	for v, degree := range a.cursor {
		a.offsets = append(a.offsets, a.offsets[v]+degree)
	}
	copy(a.cursor, a.offsets)
	vertices := len(a.global)
	arcs := int(a.offsets[vertices])
	a.arcs, a.parts = resized(a.arcs, arcs), resized(a.parts, arcs)
	a.presence, a.pinned = resized(a.presence, vertices), resized(a.pinned, vertices)
	clear(a.presence)
	clear(a.pinned)
}

func resized[T any](items []T, length int) []T { return slices.Grow(items[:0], length)[:length] }

func (a *arena) link(source, target int32, part uint8) {
	u, there := a.advance(source)
	v, back := a.advance(target)
	a.arcs[there], a.arcs[back] = arc{v, back}, arc{u, there}
	a.parts[there], a.parts[back] = part, part
	a.presence[u].enter(part)
	a.presence[v].enter(part)
}

func (a *arena) pin(global int32, part uint8) {
	if v := a.local[global] - 1; v >= 0 {
		a.pinned[v] |= only(part)
		a.presence[v].in |= only(part)
		a.presence[v].lone &^= only(part)
	}
}

// store emits the group's edges under their new parts. Reading them again keeps their direction.
func (a *arena) store(t *mr.Task, p roundParams) error {
	group, out := p.Groups[t.Index], edgepart.NewRouter(t, p.To)
	copy(a.cursor, a.offsets)
	err := eachEdge(t, p, func(u, v int32, part uint8, taken bool) {
		if taken {
			_, at := a.advance(u)
			a.advance(v)
			part = a.parts[at]
		}
		out.Send(int(group[part]), u, v, group[part])
	})
	if err != nil {
		return err
	}
	for _, part := range group {
		p.From.Drain(t, int(part))
	}
	return out.Close()
}
