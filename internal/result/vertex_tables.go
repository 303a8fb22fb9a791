package result

import (
	"cmp"

	"kerf/hdfsio"
	"kerf/internal/graph"
	"kerf/mr"
)

// A VertexPartition is what the tables of a vertex result are made of.
type VertexPartition struct {
	IDs   graph.VertexIDs
	Parts mr.Column[int32]
	// Previous has the part that each vertex had, or NoPart. It is zero in a fresh run.
	Previous mr.Column[int32]
	Removed  Removed
}

type vertexTableParams struct {
	Output
	Partition VertexPartition
	Changed   mr.Dataset[MoveRows] // by file of the vertex table
}

type vertexFile struct {
	File         Written
	Moved, Added int64
}

// vertexFileStage writes one file of vertex and part, and lists its vertices whose part has changed.
var vertexFileStage = mr.Register("result/vertices", func(t *mr.Task, p vertexTableParams) (r vertexFile, err error) {
	all, first := p.Partition.IDs, t.Index*fileRows
	end := min(first+fileRows, all.Len())
	parts, previous := p.Partition.Parts.Range(t, first, end), []int32(nil)
	if p.Partition.Previous.ID != 0 {
		previous = p.Partition.Previous.Range(t, first, end)
	}
	r.File, err = p.WriteTableFile(TableFile(PartTable, t.Index), func(add AddRows) error {
		for lo := 0; lo < len(parts); lo += batchRows {
			hi := min(lo+batchRows, len(parts))
			ids, err := all.Range(t, first+lo, first+hi)
			if err == nil {
				err = add(hi-lo, IDColumn("vertex", all, ids, 0, hi-lo), hdfsio.TableColumn{Name: "part", Values: parts[lo:hi]})
			}
			if err == nil && previous != nil {
				err = p.Changed.Emit(t, t.Index, r.changes(ids, previous[lo:hi], parts[lo:hi]))
			}
			if err = cmp.Or(err, t.Context().Err()); err != nil {
				return err
			}
		}
		return nil
	})
	return r, err
})

func (r *vertexFile) changes(ids *graph.IDs, previous, parts []int32) *MoveRows {
	var rows, from, to []int32
	for row, part := range previous {
		if part == parts[row] {
			continue
		}
		if rows, from, to = append(rows, int32(row)), append(from, part), append(to, parts[row]); part == NoPart {
			r.Added++
		} else {
			r.Moved++
		}
	}
	changed := ids.Pick(rows)
	return &MoveRows{Ints: changed.Ints, Ends: changed.Ends, Text: changed.Text, From: from, To: to}
}

// WriteVertices has tasks write the table of vertex and part. If there are previous parts they write
// the moves too, whose counts it adds to metrics.
func (d *Pending) WriteVertices(rt *mr.Runtime, partition VertexPartition, metrics Metrics) error {
	vertices := partition.IDs.Len()
	files := (vertices + fileRows - 1) / fileRows
	p := vertexTableParams{d.Output(), partition, mr.NewDataset[MoveRows](rt, files)}
	defer p.Changed.Drop(rt)
	written, err := vertexFileStage.Run(rt, files, p)
	if err != nil {
		return err
	}
	var moved, added int64
	var changed []int64
	for _, r := range written {
		if err := d.AddTaskFiles(r.File); err != nil {
			return err
		}
		moved, added, changed = moved+r.Moved, added+r.Added, append(changed, r.Moved+r.Added)
	}
	if partition.Previous.ID == 0 {
		return nil
	}
	common := vertices - int(added)
	metrics["moved"], metrics["common"], metrics["moved_share"] = int(moved), common, float64(moved)/float64(max(common, 1))
	metrics["added"], metrics["removed"] = int(added), int(partition.Removed.Len())
	return d.writeMoves(rt, partition, p.Changed, changed)
}
