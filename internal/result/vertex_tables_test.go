package result

import (
	"path/filepath"
	"slices"
	"testing"

	"kerf/hdfsio"
	"kerf/internal/graph"
	"kerf/mr"
)

var removeStage = mr.Register("result/test-remove", func(t *mr.Task, rows mr.Dataset[MoveRows]) (RemovedCounts, error) {
	var ids graph.IDs
	ids.AddText([]byte("-1"))
	ids.AddText([]byte("-2"))
	removed := NewRemovedRows(&ids, []int32{1, 2}, []int64{9, 4})
	return removed.Count(0), rows.Emit(t, 0, removed)
})

func TestTasksWriteVerticesAndMovesInFullFiles(t *testing.T) {
	const vertices, least = fileRows + 10, 5
	rt, err := mr.New(t.Context(), mr.Options{Workers: 2, Cluster: mr.InProcess(), Scratch: t.TempDir()})
	check(t, err)
	defer func() { check(t, rt.Close()) }()
	parts, previous := make([]int32, vertices), slices.Repeat([]int32{1}, vertices)
	previous[0], previous[1], previous[2] = 0, 0, NoPart
	p := VertexPartition{
		IDs:   graph.VertexIDs{Starts: graph.IDs{Ints: []int64{least}}, Bounds: []int32{0, vertices}, Lists: mr.NewDataset[graph.IDs](rt, 1)},
		Parts: mr.ColumnOf(rt, parts), Previous: mr.ColumnOf(rt, previous), Removed: Removed{Rows: mr.NewDataset[MoveRows](rt, 1)},
	}
	counts, err := removeStage.Run(rt, 1, p.Removed.Rows)
	check(t, err)
	p.Removed.RemovedCounts = counts[0]
	where, metrics := filepath.Join(t.TempDir(), "result"), Metrics{}
	d, err := Begin(Target{Location: where})
	check(t, err)
	check(t, d.WriteVertices(rt, p, metrics))
	check(t, commit(t, d, 1))
	if metrics["moved"] != vertices-3 || metrics["added"] != 1 || metrics["removed"] != 2 {
		t.Errorf("the metrics are %v", metrics)
	}
	all := make([]int64, vertices)
	for v := range all {
		all[v] = int64(least + v)
	}
	check(t, View(where, func(r *Result) error {
		for table, want := range map[string][]int64{PartTable: all, movesTable: slices.Concat(all[2:], []int64{-2, -1})} {
			var ids []int64
			check(t, r.ReadTable(table, func(columns []hdfsio.TableColumn) error {
				ids = append(ids, columns[0].Values.([]int64)...)
				return nil
			}))
			if files := r.Table(table); !slices.Equal(ids, want) || len(files) != 2 || files[0].Rows != fileRows {
				t.Errorf("%s has %d rows, or others, in %+v", table, len(ids), files)
			}
		}
		return nil
	}))
}
