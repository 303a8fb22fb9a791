package result

import (
	"cmp"
	"slices"

	"kerf/hdfsio"
	"kerf/internal/graph"
	"kerf/mr"
)

// movesTable has the columns vertex, from and to, with NoPart for a vertex that is new or has left.
// Today's vertices come first, in order of id, and then those that left.
const movesTable = "_moves"

// A moveSource is a partition of rows, and where they begin in the table of moves.
type moveSource struct {
	Rows       mr.Dataset[MoveRows]
	Partition  int
	First, End int64
}

type movesParams struct {
	Output
	Sources []moveSource
	Type    graph.VertexIDs // only says what type the ids need
}

// movesStage writes one file of the moves, from the partitions that reach into it.
var movesStage = mr.Register("result/moves", func(t *mr.Task, p movesParams) (Written, error) {
	first := int64(t.Index) * fileRows
	return p.WriteTableFile(TableFile(movesTable, t.Index), func(add AddRows) error {
		w := &moveWriter{add: add, idType: p.Type}
		for _, source := range p.Sources {
			if source.End <= first || source.First >= first+fileRows {
				continue
			}
			at := source.First - first
			err := eachInOrder(t, source.Rows, source.Partition, func(rows *MoveRows) error {
				lo, hi := max(0, -at), min(int64(len(rows.From)), fileRows-at)
				at += int64(len(rows.From))
				return cmp.Or(w.write(rows, int(lo), int(hi)), t.Context().Err())
			})
			if err != nil {
				return err
			}
		}
		if len(w.from) == 0 && w.begun {
			return nil
		}
		return w.flush()
	})
})

// A moveWriter fills each batch, so that a file's bytes do not depend on how its rows came.
type moveWriter struct {
	add      AddRows
	idType   graph.VertexIDs
	ids      graph.IDs
	from, to []int32
	begun    bool
}

func (w *moveWriter) write(rows *MoveRows, lo, hi int) (err error) {
	ids := rows.IDs()
	if w.idType.Strings {
		ids = ids.AsText()
	} else if ids.AreStrings() {
		ids, _ = ids.AsIntegers()
	}
	for lo < hi && err == nil {
		end := min(hi, lo+batchRows-len(w.from))
		w.ids.AddRange(ids, lo, end)
		w.from, w.to, lo = append(w.from, rows.From[lo:end]...), append(w.to, rows.To[lo:end]...), end
		if len(w.from) == batchRows {
			err = w.flush()
		}
	}
	return err
}

func (w *moveWriter) flush() error {
	rows := len(w.from)
	err := w.add(rows, IDColumn("vertex", w.idType, &w.ids, 0, rows), hdfsio.TableColumn{Name: "from", Values: w.from}, hdfsio.TableColumn{Name: "to", Values: w.to})
	w.ids.Reset()
	w.from, w.to, w.begun = w.from[:0], w.to[:0], true
	return err
}

// writeMoves takes the changed vertices, with the number in each partition.
func (d *Pending) writeMoves(rt *mr.Runtime, partition VertexPartition, changed mr.Dataset[MoveRows], counts []int64) error {
	ids, removed := partition.IDs, partition.Removed
	p := movesParams{Output: d.Output(), Type: graph.VertexIDs{Strings: ids.Strings || removed.Strings, Binary: ids.Binary || removed.Binary}}
	var total int64
	add := func(rows mr.Dataset[MoveRows], index int, count int64) {
		if count > 0 {
			p.Sources, total = append(p.Sources, moveSource{rows, index, total, total + count}), total+count
		}
	}
	for index, count := range counts {
		add(changed, index, count)
	}
	for index := range removed.Rows.Partitions {
		add(removed.Rows, index, removed.ByPartition[index])
	}
	files, err := movesStage.Run(rt, int(max(1, (total+fileRows-1)/fileRows)), p)
	if err != nil {
		return err
	}
	return d.AddTaskFiles(files...)
}

// Moves reads the moves of a result. In one that started from nothing, every vertex or edge is new.
func (r *Result) Moves() Rows {
	if len(r.Table(movesTable)) > 0 {
		return r.Rows(movesTable)
	}
	partRows := r.Rows(PartTable)
	return func(visit func([]hdfsio.TableColumn) error) error {
		return partRows(func(columns []hdfsio.TableColumn) error {
			ids, parts := columns[:len(columns)-1], columns[len(columns)-1]
			from := slices.Repeat([]int32{NoPart}, Len(parts))
			return visit(slices.Concat(ids, []hdfsio.TableColumn{{Name: "from", Values: from}, {Name: "to", Values: parts.Values}}))
		})
	}
}
