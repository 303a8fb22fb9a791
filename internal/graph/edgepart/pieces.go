package edgepart

import "kerf/mr"

// A Forest is a union-find over the vertices that some edges touch. Starting afresh costs only as
// much as those, so a task's buffer can serve one small part after another.
type Forest struct {
	parents []int32 // plus 1; 0 for a vertex not yet seen
	seen    []int32
}

// Reset empties the forest and makes room for so many vertices.
func (f *Forest) Reset(vertices int) {
	for _, v := range f.seen {
		f.parents[v] = 0
	}
	if f.seen = f.seen[:0]; len(f.parents) < vertices {
		f.parents = make([]int32, vertices)
	}
}

// Root adds v if it is new, and returns the vertex that stands for its piece.
func (f *Forest) Root(v int32) int32 {
	if f.parents[v] == 0 {
		f.parents[v], f.seen = v+1, append(f.seen, v)
	}
	for f.parents[v] != v+1 {
		f.parents[v] = f.parents[f.parents[v]-1]
		v = f.parents[v] - 1
	}
	return v
}

// Join puts u and v into one piece.
func (f *Forest) Join(u, v int32) {
	u, v = f.Root(u), f.Root(v)
	f.parents[max(u, v)] = min(u, v) + 1
}

// Touched returns the number of vertices in the forest.
func (f *Forest) Touched() int64 { return int64(len(f.seen)) }

// Pieces returns the number of pieces.
func (f *Forest) Pieces() (pieces int64) {
	for _, v := range f.seen {
		if f.parents[v] == v+1 {
			pieces++
		}
	}
	return pieces
}

type piecesParams struct {
	Lists    mr.Dataset[Edges]
	Vertices int
}

// JoinListed returns the task's forest, filled with the edges of the task's partition of lists.
func JoinListed(t *mr.Task, lists mr.Dataset[Edges], vertices int) (*Forest, error) {
	forest := mr.Buffer[Forest](t)
	forest.Reset(vertices)
	return forest, EachListed(t, lists, t.Index, func(u, v, _ int32) { forest.Join(u, v) })
}

var piecesStage = mr.Register("edges/pieces", func(t *mr.Task, p piecesParams) (int64, error) {
	forest, err := JoinListed(t, p.Lists, p.Vertices)
	return forest.Pieces(), err
})

// countPieces returns the number of connected pieces in each part.
func countPieces(rt *mr.Runtime, p Partition) ([]int64, error) {
	lists, err := ByPart(rt, p)
	defer lists.Drop(rt)
	if err != nil {
		return nil, err
	}
	return piecesStage.Run(rt, p.K, piecesParams{lists, p.Graph.Vertices})
}
