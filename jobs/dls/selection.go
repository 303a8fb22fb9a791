package dls

import (
	"bytes"
	"slices"

	"kerf/internal/graph"
	"kerf/mr"
)

// A selection is the vertices that a map looks at. Their owners keep the lists.
type selection struct {
	// Rows has at most a batch for each shard. The zero dataset stands for every vertex.
	Rows mr.Dataset[rowList]
	// Class picks one of the lists, where a batch has several.
	Class int
	// Vertices is how many they are, where that is known, and Arcs about how many arcs they have.
	Vertices, Arcs int64
}

// A rowList has some rows of a shard in ascending order. If there are Ends, it has several such
// lists, one after another.
type rowList struct{ Rows, Ends []int32 }

// rowCost is what looking at a vertex costs beside its arcs, in arcs.
const rowCost = 8

// PassCost returns the work of looking at every vertex of g once, in arcs.
func PassCost(g graph.Graph) int64 { return g.Arcs + rowCost*int64(g.Vertices) }

func (s *search) everyVertex() selection { return selection{Arcs: PassCost(s.Graph)} }

// newSelection returns an empty one, for a stage to fill. The caller drops its rows.
func (s *search) newSelection() selection {
	return selection{Rows: mr.NewDataset[rowList](s.rt, s.Graph.ShardCount())}
}

// put selects a copy of some rows of a shard.
func (of selection) put(t *mr.Task, shard int, rows []int32) error {
	if len(rows) == 0 {
		return nil
	}
	return of.Rows.Emit(t, shard, &rowList{Rows: slices.Clone(rows)})
}

// rowsOf lists the selected rows of a shard, in the room of buffer.
func (of selection) rowsOf(t *mr.Task, g graph.Graph, shard int, buffer []int32) ([]int32, error) {
	rows := buffer[:0]
	if of.Rows.ID == 0 {
		rows = slices.Grow(rows, int(g.Bounds[shard+1]-g.Bounds[shard]))[:g.Bounds[shard+1]-g.Bounds[shard]]
		for row := range rows {
			rows[row] = int32(row)
		}
		return rows, nil
	}
	err := of.Rows.Each(t, shard, func(list *rowList) error {
		if len(list.Ends) == 0 {
			rows = append(rows, list.Rows...)
		} else {
			rows = append(rows, list.Rows[list.Ends[of.Class]:list.Ends[of.Class+1]]...)
		}
		return nil
	})
	return rows, err
}

// arcsOf guesses how many arcs so many vertices have.
func (s *search) arcsOf(vertices int64) int64 {
	return vertices * (s.Graph.Arcs/int64(s.Graph.Vertices) + 1)
}

type markParams struct {
	Level  level
	Of     selection
	Marks  mr.Column[uint8]
	Selves bool
}

// Records tells the runtime how small the round is.
func (p markParams) Records() int64 { return max(p.Of.Arcs, int64(p.Level.Graph.Vertices)) }

type markBuffer struct{ seen []uint64 }

// markStage marks the neighbours of some vertices, and the vertices too if asked.
var markStage = mr.Register("dls/mark-neighbours", func(t *mr.Task, p markParams) (bool, error) {
	b, words := mr.Buffer[markBuffer](t), p.Level.Graph.Vertices/64+1
	b.seen = append(b.seen, make([]uint64, max(0, words-len(b.seen)))...)
	var marked []int32
	mark := func(v int32) {
		if b.seen[v>>6]>>(v&63)&1 == 0 {
			b.seen[v>>6], marked = b.seen[v>>6]|1<<(v&63), append(marked, v)
		}
	}
	err := eachSelected(t, p.Level.Graph, p.Of, func(_ int, shard *graph.Shard, rows []int32) error {
		for _, row := range rows {
			if p.Selves {
				mark(shard.First + row)
			}
			targets, _ := shard.Row(int(row))
			for _, u := range targets {
				mark(u)
			}
		}
		return nil
	})
	for _, v := range marked {
		b.seen[v>>6] = 0
	}
	p.Marks.Set(t, marked, bytes.Repeat([]uint8{1}, len(marked)))
	return true, err
})

func (s *search) markNeighbours(of selection, marks mr.Column[uint8], selves bool) error {
	_, err := markStage.Run(s.rt, s.Graph.TasksFor(s.rt, of.Arcs), markParams{level{Graph: s.Graph}, of, marks, selves})
	return err
}

// listMarkedStage selects the marked vertices that may move, and counts them.
var listMarkedStage = mr.Register("dls/list-marked", func(t *mr.Task, p markParams) (count int64, err error) {
	g, b := p.Level.Graph, mr.Buffer[rowBuffer](t)
	for i, end := t.Share(g.ShardCount()); i < end && err == nil; i++ {
		from, to := int(g.Bounds[i]), int(g.Bounds[i+1])
		marks, pinned := p.Marks.Range(t, from, to), p.Level.Pinned.Range(t, from, to)
		b.rows = b.rows[:0]
		for row := 0; ; row++ {
			skipped := bytes.IndexByte(marks[row:], 1)
			if skipped < 0 {
				break
			}
			if row += skipped; pinned == nil || pinned[row] == 0 {
				b.rows = append(b.rows, int32(row))
			}
		}
		count, err = count+int64(len(b.rows)), p.Of.put(t, i, b.rows)
	}
	return count, err
})

type rowBuffer struct{ rows []int32 }

// eachSelected visits those of the task's shards that have selected rows. visit may change the rows.
func eachSelected(t *mr.Task, g graph.Graph, of selection, visit func(index int, shard *graph.Shard, rows []int32) error) (err error) {
	b := mr.Buffer[rowBuffer](t)
	for i, end := t.Share(g.ShardCount()); i < end && err == nil; i++ {
		if b.rows, err = of.rowsOf(t, g, i, b.rows); err == nil && len(b.rows) > 0 {
			err = g.Shards.Scan(t, i, func(shard *graph.Shard) error { return visit(i, shard, b.rows) })
		}
	}
	return err
}
