package format

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"kerf/internal/fault"
	"kerf/internal/table"
)

// A rowFormat reads every column of a file's rows, where [Read] takes only the edges.
type rowFormat struct {
	describe func(r *rowScan) (table.Schema, error)
	read     func(r *rowScan) error
}

// rowFormat takes the edges for the rows where the format is one of graphs.
func (f *File) rowFormat() rowFormat {
	switch {
	case !f.Format.isTable():
		return rowFormat{describeEdges, readEdgesAsRows}
	case f.Format == EdgeList:
		return rowFormat{describeFields, readFields}
	case f.Format == JSONLines:
		return rowFormat{describeObjects, readObjects}
	}
	return rowFormat{describeVectors, readVectors}
}

// A RowSink takes the rows of a split. They have the numbers that [ReadNumbered] gives them.
type RowSink interface {
	// Wants is asked of every row in order. A row that is not wanted may be unreadable.
	Wants(number int64) bool
	// Take gets the row that was last wanted, and may append to it.
	Take(row []byte) error
}

// A RowError says why a row cannot be copied.
type RowError struct {
	Number int64
	Cause  string
}

func (e *RowError) Error() string { return e.Cause }

// A rowScan is one pass over a split's rows.
type rowScan struct {
	parser
	ctx     context.Context
	columns table.Schema
	sink    RowSink
	encoded []byte
	failure error // which the readers must not take for a fault of the file
}

// offer encodes a row if it is wanted.
func (r *rowScan) offer(number int64, encode func(row []byte) ([]byte, error)) error {
	if !r.sink.Wants(number) {
		return nil
	}
	row, err := encode(r.encoded[:0])
	if err != nil {
		r.failure = &RowError{number, err.Error()}
	} else {
		r.encoded, r.failure = row, r.sink.Take(row)
	}
	return r.failure
}

// DescribeRows returns the columns of one split. Where the types are not declared it reads the split.
func DescribeRows(ctx context.Context, file *File, split Split, opts Options) (table.Schema, error) {
	return file.rowFormat().describe(&rowScan{parser: parser{file: file, split: split, opts: opts}, ctx: ctx})
}

// UniteColumns returns the columns of a table, given the file and the description of each of its splits.
func UniteColumns(files []*File, splits []table.Schema) (columns table.Schema, err error) {
	resolve := resolveInferred
	if slices.ContainsFunc(files, func(f *File) bool { return f.Format.isColumnar() }) {
		resolve = table.Refuse
	}
	for i, split := range splits {
		if columns, err = columns.Union(split, resolve); err != nil {
			return nil, fault.BadInput("%s: %w", files[i].Name, err)
		}
	}
	settleInferred(columns)
	if err := columns.Check(); err != nil {
		return nil, fault.BadInput("%w", err)
	}
	return columns, nil
}

// ReadRows gives the rows of a split to a sink, encoded for the table's columns.
func ReadRows(ctx context.Context, file *File, split Split, opts Options, columns table.Schema, sink RowSink) error {
	r := &rowScan{parser: parser{file: file, split: split, opts: opts}, ctx: ctx, columns: columns, sink: sink}
	err := file.rowFormat().read(r)
	return cmp.Or(r.failure, ctx.Err(), err)
}

// ReadNumbered is [Read] with the number of each record's row in the split, which never falls.
// A row that has several edges has a record for each, and one with no vertex comes as a nil batch.
func ReadNumbered(file *File, split Split, opts Options, emit func(batch *Records, rows []int64) error) (Stats, error) {
	p := newParser(file, split, opts)
	var rows []int64
	var edges int64
	builders := []*builder{&p.edges, &p.vertices[0], &p.vertices[1]}
	for _, b := range builders {
		b.emit = func(batch *Records) error {
			defer func() { rows = rows[:0] }()
			if len(rows) == 0 { // vertices that a format of graphs declares
				return nil
			}
			return emit(batch, rows)
		}
		b.onRecord = func() {
			for _, other := range builders {
				if other != b && other.IDs() > 0 {
					other.flush()
				}
			}
			for len(rows) < b.Len() && (file.Format.isTable() || !b.Vertices) {
				if edges++; file.Format.isTable() {
					rows = append(rows, p.currentRow())
				} else {
					rows = append(rows, edges)
				}
			}
		}
	}
	p.onEmptyRow = func() {
		for _, b := range builders {
			b.flush()
		}
		if file.Format.isTable() && p.emitErr() == nil {
			p.edges.err = emit(nil, []int64{p.currentRow()})
		}
	}
	return p.readAll()
}

func (p *parser) currentRow() int64 {
	if p.lines != nil {
		return p.lines.number
	}
	return p.row
}

// DescribeRow names a row of [ReadNumbered] for a message, given the lines of the splits before its own.
func (f *File) DescribeRow(before, number int64) string {
	switch {
	case !f.Format.isTable():
		return f.Name
	case f.Format.isColumnar():
		return fmt.Sprintf("%s: row %d", f.Name, before+number)
	}
	return fmt.Sprintf("%s:%d", f.Name, before+number)
}
