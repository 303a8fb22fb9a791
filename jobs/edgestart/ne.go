package edgestart

import (
	"slices"

	"kerf/internal/graph/edgepart"
	"kerf/mr"
)

// NE is the neighbourhood expansion of Zhang et al., "Graph Edge Partitioning via Neighborhood
// Heuristic". One task holds the whole graph and fills one part after another. It heeds Limit and Seed.
func NE(rt *mr.Runtime, s edgepart.Source, o Options) (edgepart.Partition, error) {
	return runOnWholeGraph(rt, "ne", neStage, sequentialParams{Options: o, Source: s}, NEMemory)
}

var neStage = registerOnWholeGraph("edges/ne", func(t *mr.Task, g *wholeGraph, o Options) error {
	e := expansion{wholeGraph: g, starts: o.Seed.Stream().Order(int(g.vertices()))}
	e.left, e.latest = make([]int32, g.vertices()), slices.Repeat([]int32{unplaced}, int(g.vertices()))
	for v := range e.left {
		e.left[v] = int32(len(g.row(int32(v))))
	}
	e.kept = slices.Clone(e.left)
	edges := int64(len(g.parts))
	for part := range o.K {
		parts := int64(o.K - part)
		size := (edges + parts - 1) / parts
		e.fill(int32(part), size)
		if edges -= size; t.Context().Err() != nil {
			break
		}
	}
	return t.Context().Err()
})

// An expansion grows a part. The part has every free edge between its vertices, while it has room.
type expansion struct {
	*wholeGraph
	starts []int32 // the vertices in random order
	left   []int32 // each vertex's free edges
	kept   []int32 // the length of the head of each row that has them all
	latest []int32 // the last part that each vertex joined

	part     int32
	room     int64
	boundary queue // by free edges, and then by falling degree
}

// fill takes, again and again, all the free edges of the part's vertex that has the fewest.
func (e *expansion) fill(part int32, size int64) {
	e.part, e.room, e.boundary.keys = part, size, e.boundary.keys[:0]
	for e.room > 0 {
		if len(e.boundary.keys) == 0 {
			for e.left[e.starts[0]] == 0 {
				e.starts = e.starts[1:]
			}
			e.join(e.starts[0])
		}
		v := e.boundary.pop()
		for _, l := range e.row(v)[:e.kept[v]] {
			if e.left[v] == 0 || e.room == 0 {
				break
			}
			if e.parts[l.edge] == unplaced {
				e.join(l.neighbour)
			}
		}
	}
}

// join adds a vertex to the part. It drops assigned edges from the row, so that a hub gets cheaper.
func (e *expansion) join(v int32) {
	e.latest[v] = e.part
	free := e.row(v)[:0]
	for _, l := range e.row(v)[:e.kept[v]] {
		switch u := l.neighbour; {
		case e.parts[l.edge] != unplaced:
		case e.latest[u] == e.part && e.room > 0:
			e.parts[l.edge] = e.part
			e.room--
			e.left[v]--
			e.left[u]--
			e.enqueue(u)
		default:
			free = append(free, l)
		}
	}
	e.kept[v] = int32(len(free))
	e.enqueue(v)
}

func (e *expansion) enqueue(v int32) {
	if e.left[v] > 0 {
		e.boundary.push(e.left[v], v)
	}
}
