package mr

import (
	"fmt"
	"slices"

	"kerf/hdfsio"
	"kerf/mr/internal/narrow"
)

// pieceValues is the length of a saved column's files, which is the same on every engine.
const pieceValues = 1 << 20

type savedLengths struct{ Lengths []int64 }

type savedPiece struct{ Values []int32 }

type pieceParams struct {
	Step    string // the file of its batch
	Columns []Column[int32]
	Load    bool
}

// pieceStage saves or loads a piece of each column, and reports whether it could.
var pieceStage = Register("mr/checkpoint", func(t *Task, p pieceParams) (bool, error) {
	fsys, _, err := t.store.scratch.Open()
	for i := 0; i < len(p.Columns) && err == nil; i++ {
		column, name := p.Columns[i], fmt.Sprintf("%s.%d.%d", p.Step, i, t.Index)
		from, to := t.Index*pieceValues, min((t.Index+1)*pieceValues, column.Len(t))
		var piece savedPiece
		switch {
		case from >= to:
		case p.Load:
			if err = narrow.Unpack(&piece, func(packed any) error { return readStep(fsys, name, packed) }); err == nil {
				column.Fill(t, from, piece.Values)
			}
		default:
			err = writeStep(fsys, name, narrow.Pack(&savedPiece{column.Range(t, from, to)}))
		}
	}
	return err == nil, nil
})

func (c *Checkpoints) runPieces(p pieceParams, lengths []int64) bool {
	done, err := pieceStage.Run(c.rt, int((slices.Max(lengths)+pieceValues-1)/pieceValues), p)
	return err == nil && !slices.Contains(done, false)
}

func (c *Checkpoints) saveColumns(fsys hdfsio.FS, step string, columns []Column[int32]) bool {
	var saved savedLengths
	for _, column := range columns {
		saved.Lengths = append(saved.Lengths, int64(column.Len(c.rt)))
	}
	return len(columns) == 0 ||
		c.runPieces(pieceParams{Step: step, Columns: columns}, saved.Lengths) && writeStep(fsys, step+".lengths", &saved) == nil
}

func (c *Checkpoints) loadColumns(step string, into []*Column[int32]) bool {
	if len(into) == 0 {
		return true
	}
	var saved savedLengths
	if readStep(c.fs, step+".lengths", &saved) != nil || len(saved.Lengths) != len(into) {
		return false
	}
	p := pieceParams{Step: step, Columns: make([]Column[int32], len(into)), Load: true}
	for i, length := range saved.Lengths {
		if length > 0 {
			p.Columns[i] = NewColumn[int32](c.rt, int(length))
		}
	}
	loaded := c.runPieces(p, saved.Lengths)
	for i, column := range p.Columns {
		if loaded {
			*into[i] = column
		} else {
			column.Drop(c.rt)
		}
	}
	return loaded
}
