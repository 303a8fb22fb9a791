package hdfsio

import (
	"errors"
	"fmt"
	"io"

	"kerf/internal/columnar"
)

// A ColumnReader reads chosen columns of a Parquet or Arrow table that any tool wrote.
// It trusts nothing in the file: damage gives an error, never a panic or a huge allocation.
type ColumnReader struct {
	table   *columnar.Reader
	columns []columnar.Column
	infos   []ColumnInfo
}

// ColumnInfo describes one column of a table.
type ColumnInfo struct {
	Name, Type string
	// Readable says that the column holds numbers or strings, one to a row.
	Readable bool
}

// ColumnValues is a run of rows of one column, in one of the first three slices.
// What is neither an int64 nor a float64, such as a decimal or a UUID, comes as text.
type ColumnValues struct {
	Ints   []int64
	Floats []float64
	Texts  [][]byte
	Nulls  []bool // beside the values, or empty if none is null
}

// Len returns the number of rows.
func (v *ColumnValues) Len() int { return len(v.Ints) + len(v.Floats) + len(v.Texts) }

// IsNull reports whether a row has no value.
func (v *ColumnValues) IsNull(row int) bool { return len(v.Nulls) > 0 && v.Nulls[row] }

// OpenParquet reads the footer of a Parquet file. Its columns are the leaves of its schema.
func OpenParquet(r io.ReaderAt, size int64) (*ColumnReader, error) {
	table, err := columnar.OpenParquet(r, size)
	if err != nil {
		return nil, err
	}
	reader := &ColumnReader{table: table}
	for _, leaf := range table.ParquetLeaves() {
		reader.add(leaf)
	}
	return reader, nil
}

// OpenArrowFile reads the footer of an Arrow IPC file, which is also called Feather.
func OpenArrowFile(r io.ReaderAt, size int64) (*ColumnReader, error) {
	return readerOfFields(columnar.OpenArrowFile(r, size))
}

// OpenArrowStream reads the schema of an Arrow IPC stream. size is that of its file, which may be compressed.
func OpenArrowStream(r io.Reader, size int64) (*ColumnReader, error) {
	return readerOfFields(columnar.OpenArrowStream(r, size))
}

func readerOfFields(table *columnar.Reader, err error) (*ColumnReader, error) {
	if err != nil {
		return nil, err
	}
	reader := &ColumnReader{table: table}
	for _, field := range table.Fields() {
		reader.add(field)
	}
	return reader, nil
}

func (r *ColumnReader) add(column columnar.Column) {
	r.columns = append(r.columns, column)
	r.infos = append(r.infos, ColumnInfo{column.Name, column.Type, column.IsNumberOrString()})
}

// Columns describes the table's columns.
func (r *ColumnReader) Columns() []ColumnInfo { return r.infos }

// Scan visits some readable columns in runs of rows, whose values are valid during the visit.
// Ranges of bytes [start, end) that tile the file share its rows out among them, in order.
// A stream is read once, and whole.
func (r *ColumnReader) Scan(start, end int64, columns []int, visit func([]ColumnValues) error) error {
	chosen, values := make([]columnar.Column, len(columns)), make([]ColumnValues, len(columns))
	for i, column := range columns {
		if column < 0 || column >= len(r.columns) {
			return fmt.Errorf("there is no column %d", column)
		}
		if chosen[i] = r.columns[column]; len(chosen[i].Children) > 0 {
			return fmt.Errorf("column %s holds several values in a row: %w", chosen[i].Name, errors.ErrUnsupported)
		}
	}
	return r.table.Scan(start, end, chosen, func(run []columnar.Vector) error {
		for i, vector := range run {
			values[i] = ColumnValues{vector.Ints, vector.Floats, vector.Texts, vector.Nulls}
		}
		return visit(values)
	})
}
