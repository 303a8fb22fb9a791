package hdfsio

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/ipc"
)

// A TableColumn is a run of rows of one column of a flat table.
type TableColumn struct {
	Name string
	// Values is an []int32, []int64, []float64 or []string.
	Values any
	// Binary stores strings as Arrow's binary type. Set it, in every batch, if
	// any is not UTF-8, which other readers demand of the string type.
	Binary bool
}

// A TableWriter writes a flat table as one Arrow IPC file, for any tool to read.
type TableWriter struct {
	buffer *bufio.Writer
	out    extentWriter
	file   *ipc.FileWriter
}

// NewTableWriter returns a writer of a table to w, which it never closes.
func NewTableWriter(w io.Writer) *TableWriter {
	buffer := bufio.NewWriter(w)
	return &TableWriter{buffer: buffer, out: extentWriter{out: buffer}}
}

// Append writes columns of one length, which may be zero, as one record batch.
// The first call fixes the names and types. It keeps no reference to the values.
func (w *TableWriter) Append(columns ...TableColumn) error {
	record, err := tableRecord(columns)
	if err != nil {
		return err
	}
	if w.file == nil {
		if w.file, err = ipc.NewFileWriter(&w.out, ipc.WithSchema(record.Schema())); err != nil {
			return err
		}
	}
	return flushAfter(w.file.Write(record), w.buffer)
}

// Close writes the footer, and returns the extent of the whole file.
func (w *TableWriter) Close() (Extent, error) {
	if w.file == nil {
		return Extent{}, errors.New("a table needs at least one batch, if only an empty one")
	}
	err := flushAfter(w.file.Close(), w.buffer)
	return w.out.cut(), err
}

func tableRecord(columns []TableColumn) (arrow.RecordBatch, error) {
	if len(columns) == 0 {
		return nil, errors.New("a table needs at least one column")
	}
	fields := make([]arrow.Field, len(columns))
	arrays := make([]arrow.Array, len(columns))
	for i, column := range columns {
		data, err := column.arrowData()
		if err != nil {
			return nil, fmt.Errorf("column %s: %w", column.Name, err)
		}
		fields[i], arrays[i] = arrow.Field{Name: column.Name, Type: data.DataType()}, array.MakeFromData(data)
		if data.Len() != arrays[0].Len() {
			return nil, fmt.Errorf("column %s has %d rows, and column %s %d", column.Name, data.Len(), columns[0].Name, arrays[0].Len())
		}
	}
	return array.NewRecordBatch(arrow.NewSchema(fields, nil), arrays, int64(arrays[0].Len())), nil
}

func (c TableColumn) arrowData() (arrow.ArrayData, error) {
	switch values := c.Values.(type) {
	case []int32:
		return arrayData(arrow.PrimitiveTypes.Int32, len(values), nil, arrow.Int32Traits.CastToBytes(values)), nil
	case []int64:
		return arrayData(arrow.PrimitiveTypes.Int64, len(values), nil, arrow.Int64Traits.CastToBytes(values)), nil
	case []float64:
		return arrayData(arrow.PrimitiveTypes.Float64, len(values), nil, arrow.Float64Traits.CastToBytes(values)), nil
	case []string:
		if c.Binary {
			return textData(arrow.BinaryTypes.Binary, values)
		}
		return textData(arrow.BinaryTypes.String, values)
	}
	return nil, fmt.Errorf("cannot store a %T", c.Values)
}

func textData(dataType arrow.DataType, values []string) (arrow.ArrayData, error) {
	offsets := make([]int32, 1, len(values)+1)
	var text []byte
	for _, value := range values {
		if text = append(text, value...); len(text) > math.MaxInt32 {
			return nil, errors.New("one batch cannot hold more than 2 GiB of text")
		}
		offsets = append(offsets, int32(len(text)))
	}
	return arrayData(dataType, len(values), nil, arrow.Int32Traits.CastToBytes(offsets), text), nil
}

// ReadTable calls visit with each batch of a file that a [TableWriter] wrote,
// and visit may keep the values. The file is held in memory, and is parsed only
// once its length and checksum match extent; otherwise the error is [ErrDamaged].
func ReadTable(fsys FS, path string, extent Extent, visit func([]TableColumn) error) error {
	data, err := readWhole(fsys, path, extent)
	if err != nil {
		return err
	}
	file, err := ipc.NewFileReader(bytes.NewReader(data))
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	for i := range file.NumRecords() {
		columns, err := tableColumns(file, i)
		if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		if err := visit(columns); err != nil {
			return err
		}
	}
	return nil
}

func tableColumns(file *ipc.FileReader, batch int) ([]TableColumn, error) {
	record, err := file.RecordBatchAt(batch)
	if err != nil {
		return nil, err
	}
	columns := make([]TableColumn, record.NumCols())
	for i := range columns {
		column := &columns[i]
		column.Name = record.ColumnName(i)
		switch values := record.Column(i).(type) {
		case *array.Int32:
			column.Values = values.Int32Values()
		case *array.Int64:
			column.Values = values.Int64Values()
		case *array.Float64:
			column.Values = values.Float64Values()
		case *array.String:
			column.Values = collectStrings(values.Len(), values.Value)
		case *array.Binary:
			column.Values, column.Binary = collectStrings(values.Len(), values.ValueString), true
		default:
			return nil, fmt.Errorf("column %s has the unexpected type %s", column.Name, values.DataType())
		}
	}
	return columns, nil
}

func collectStrings(count int, value func(int) string) []string {
	values := make([]string, count)
	for i := range values {
		values[i] = value(i)
	}
	return values
}
