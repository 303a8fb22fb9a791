package hdfsio

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/compress"
	"github.com/apache/arrow-go/v18/parquet/file"
	"github.com/apache/arrow-go/v18/parquet/schema"
)

// A row group is held in memory until it has this many rows, or bytes before compression.
const (
	rowGroupRows  = 1 << 20
	rowGroupBytes = 8 << 20
)

// A ParquetWriter writes a flat table as one Parquet file, compressed with snappy.
type ParquetWriter struct {
	// NullIfNegative names int32 columns whose negative values are written as null. Set it before Append.
	NullIfNegative []string

	out         keptError
	file        *file.Writer
	group       file.BufferedRowGroupWriter
	rows, bytes int // in the group
}

// keptError hides a failed write from the library, which panics on some and forgets others.
type keptError struct {
	w   io.Writer
	err error
}

func (k *keptError) Write(p []byte) (int, error) {
	if k.err == nil {
		_, k.err = k.w.Write(p)
	}
	return len(p), nil
}

// NewParquetWriter returns a writer of a table to w, which it never closes.
func NewParquetWriter(w io.Writer) *ParquetWriter { return &ParquetWriter{out: keptError{w: w}} }

// Append writes columns of one length, which may be zero. The first call fixes the names
// and types. It keeps no reference to the values. After an error the file is void.
func (w *ParquetWriter) Append(columns ...TableColumn) error {
	if w.out.err == nil {
		if err := w.append(columns); err != nil {
			w.out.err = err
		}
	}
	return w.out.err
}

func (w *ParquetWriter) append(columns []TableColumn) error {
	fields, rows, err := w.fields(columns)
	if err != nil {
		return err
	}
	root := schema.MustGroup(schema.NewGroupNode("schema", parquet.Repetitions.Required, fields, -1))
	if w.file == nil {
		w.file = file.NewParquetWriter(&w.out, root, file.WithWriterProps(parquet.NewWriterProperties(
			parquet.WithCompression(compress.Codecs.Snappy), parquet.WithDictionaryDefault(false), parquet.WithDataPageSize(256<<10))))
	} else if !w.file.Schema.Root().Equals(root) {
		return errors.New("the columns differ from those of the first batch")
	}
	if rows == 0 {
		return nil
	}
	if w.group == nil {
		group, err := w.file.AppendBufferedRowGroupChecked()
		if err != nil {
			return err
		}
		w.group = group
	}
	for i, column := range columns {
		if err := w.writeColumn(i, column); err != nil {
			return fmt.Errorf("column %s: %w", column.Name, err)
		}
	}
	if w.rows += rows; w.rows >= rowGroupRows || w.bytes >= rowGroupBytes {
		return w.endGroup()
	}
	return nil
}

func (w *ParquetWriter) fields(columns []TableColumn) (fields schema.FieldList, rows int, err error) {
	if len(columns) == 0 {
		return nil, 0, errors.New("a table needs at least one column")
	}
	for i, column := range columns {
		var logical schema.LogicalType = schema.NoLogicalType{}
		var physical parquet.Type
		var length int
		repetition := parquet.Repetitions.Required
		switch values := column.Values.(type) {
		case []int32:
			physical, length = parquet.Types.Int32, len(values)
			if slices.Contains(w.NullIfNegative, column.Name) {
				repetition = parquet.Repetitions.Optional
			}
		case []int64:
			physical, length = parquet.Types.Int64, len(values)
		case []float64:
			physical, length = parquet.Types.Double, len(values)
		case []string:
			if physical, length = parquet.Types.ByteArray, len(values); !column.Binary {
				logical = schema.StringLogicalType{}
			}
		default:
			return nil, 0, fmt.Errorf("column %s: cannot store a %T", column.Name, column.Values)
		}
		if i > 0 && length != rows {
			return nil, 0, fmt.Errorf("column %s has %d rows, and column %s %d", column.Name, length, columns[0].Name, rows)
		}
		field, err := schema.NewPrimitiveNodeLogical(column.Name, repetition, logical, physical, -1, -1)
		if err != nil {
			return nil, 0, err
		}
		fields, rows = append(fields, field), length
	}
	return fields, rows, nil
}

func (w *ParquetWriter) writeColumn(index int, column TableColumn) error {
	chunk, err := w.group.Column(index)
	if err != nil {
		return err
	}
	switch values := column.Values.(type) {
	case []int32:
		w.bytes += 4 * len(values)
		var defined []int16
		if chunk.Descr().MaxDefinitionLevel() > 0 {
			values, defined = withoutNegatives(values)
		}
		_, err = chunk.(*file.Int32ColumnChunkWriter).WriteBatch(values, defined, nil)
	case []int64:
		w.bytes += 8 * len(values)
		_, err = chunk.(*file.Int64ColumnChunkWriter).WriteBatch(values, nil, nil)
	case []float64:
		w.bytes += 8 * len(values)
		_, err = chunk.(*file.Float64ColumnChunkWriter).WriteBatch(values, nil, nil)
	case []string:
		texts := make([]parquet.ByteArray, len(values))
		for i, value := range values {
			texts[i] = []byte(value)
			w.bytes += 4 + len(value)
		}
		_, err = chunk.(*file.ByteArrayColumnChunkWriter).WriteBatch(texts, nil, nil)
	}
	return err
}

// withoutNegatives returns the other values, and a 1 for each row that has one.
func withoutNegatives(values []int32) (kept []int32, defined []int16) {
	kept, defined = make([]int32, 0, len(values)), make([]int16, len(values))
	for row, value := range values {
		if value >= 0 {
			kept, defined[row] = append(kept, value), 1
		}
	}
	return kept, defined
}

func (w *ParquetWriter) endGroup() error {
	group := w.group
	w.group, w.rows, w.bytes = nil, 0, 0
	if group == nil {
		return nil
	}
	return group.Close()
}

// Close writes the footer. It fails if any write has.
func (w *ParquetWriter) Close() error {
	if w.out.err != nil {
		return w.out.err
	}
	if w.file == nil {
		return errors.New("a table needs at least one batch, if only an empty one")
	}
	return errors.Join(w.endGroup(), w.file.Close(), w.out.err)
}
