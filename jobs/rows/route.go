package rows

import (
	"errors"
	"fmt"

	"kerf/internal/format"
	"kerf/internal/table"
	"kerf/mr"
)

var errChanged = errors.New("the input changed while it was being read")

type routeParams struct {
	Input   input
	Columns table.Schema // those inside the files
	// Constants end each row of a file: the values of the columns in its directories' names.
	Constants [][]byte
	RowParts  mr.Dataset[rowParts]
	Slices    int // of each part, each with the rows of consecutive pieces
	Out       shuffle
}

// Locations tells the engine which files the tasks must reach.
func (p routeParams) Locations() []string { return p.Input.Locations() }

type routeResult struct {
	Rows    int64
	Refused *format.RowError
}

// routeStage sends each row of a piece to its parts.
var routeStage = mr.Register("rows/route", func(t *mr.Task, p routeParams) (routeResult, error) {
	piece := p.Input.Pieces[t.Index]
	file := &p.Input.Files[piece.File]
	r := &router{
		partsOfRows: newRowPartsReader(t, p.RowParts), out: p.Out.sender(t, 0),
		constants: p.Constants[piece.File], slices: p.Slices, slice: t.Index * p.Slices / t.Tasks,
	}
	err := format.ReadRows(t.Context(), file, piece.Split, p.Input.Options, p.Columns, r)
	if closeErr := r.partsOfRows.close(); err == nil && closeErr != nil {
		err = fmt.Errorf("%s: %w", file.Name, closeErr)
	}
	if refused, ok := errors.AsType[*format.RowError](err); ok {
		return routeResult{Refused: refused}, nil // only the driver knows its line
	} else if err != nil {
		return routeResult{}, err
	}
	return routeResult{Rows: r.rows}, r.out.close()
})

// A router is the [format.RowSink] of one piece.
type router struct {
	partsOfRows   *rowPartsReader
	out           *sender
	constants     []byte
	slices, slice int

	parts []int32
	rows  int64
}

func (r *router) Wants(number int64) bool {
	r.parts = r.partsOfRows.of(number)
	return len(r.parts) > 0
}

func (r *router) Take(row []byte) (err error) {
	row, r.rows = append(row, r.constants...), r.rows+1
	for i := 0; i < len(r.parts) && err == nil; i++ {
		err = r.out.send(int(r.parts[i])*r.slices+r.slice, row)
	}
	return err
}
