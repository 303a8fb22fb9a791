package columnar

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/ipc"
)

// OpenArrowFile reads the footer of an Arrow IPC file, which is also called Feather.
func OpenArrowFile(r io.ReaderAt, size int64) (reader *ColumnReader, err error) {
	defer damageOnPanic(&err)
	if err := checkArrowFooter(r, size); err != nil {
		return nil, err
	}
	opened, err := ipc.NewFileReader(io.NewSectionReader(r, 0, size), ipc.WithAllocator(newCappedAllocator(size)))
	if err != nil {
		return nil, err
	}
	return &ColumnReader{describeArrowColumns(opened.Schema()), arrowFile{opened, size}}, nil
}

// OpenArrowStream reads the schema of an Arrow IPC stream. size is that of its file, which may be compressed.
func OpenArrowStream(r io.Reader, size int64) (reader *ColumnReader, err error) {
	defer damageOnPanic(&err)
	schema, err := readArrowSchema(r)
	if err != nil {
		return nil, err
	}
	opened, err := ipc.NewReader(io.MultiReader(bytes.NewReader(schema), r, unexpectedEnd{}), ipc.WithAllocator(newCappedAllocator(size)))
	if err != nil {
		return nil, err
	}
	return &ColumnReader{describeArrowColumns(opened.Schema()), arrowStream{opened, r}}, nil
}

// unexpectedEnd keeps the library from taking the end of the bytes for the stream's closing mark.
type unexpectedEnd struct{}

func (unexpectedEnd) Read([]byte) (int, error) { return 0, io.ErrUnexpectedEOF }

func describeArrowColumns(schema *arrow.Schema) []ColumnInfo {
	columns := make([]ColumnInfo, schema.NumFields())
	for i, field := range schema.Fields() {
		kind := field.Type
		if dictionary, ok := kind.(*arrow.DictionaryType); ok {
			kind = dictionary.ValueType
		}
		id := kind.ID()
		readable := arrow.IsInteger(id) || arrow.IsBaseBinary(id) || id == arrow.STRING_VIEW || id == arrow.BINARY_VIEW ||
			id == arrow.FLOAT32 || id == arrow.FLOAT64 || id == arrow.DECIMAL128 || id == arrow.FIXED_SIZE_BINARY
		columns[i] = ColumnInfo{field.Name, kind.Name(), readable}
	}
	return columns
}

type arrowFile struct {
	file *ipc.FileReader
	size int64
}

// scan shares the batches out as if all were of one size.
func (f arrowFile) scan(start, end int64, columns []int, visit func([]ColumnValues) error) error {
	values := make([]ColumnValues, len(columns))
	for i := range f.file.NumRecords() {
		if at := f.size / int64(f.file.NumRecords()) * int64(i); at < start || at >= end {
			continue
		}
		record, err := f.file.RecordBatchAt(i)
		if err != nil {
			return err
		}
		if err := scanRecord(record, columns, values, visit); err != nil {
			return err
		}
	}
	return nil
}

type arrowStream struct {
	stream *ipc.Reader
	source io.Reader
}

func (s arrowStream) scan(_, _ int64, columns []int, visit func([]ColumnValues) error) error {
	values := make([]ColumnValues, len(columns))
	for s.stream.Next() {
		if err := scanRecord(s.stream.RecordBatch(), columns, values, visit); err != nil {
			return err
		}
	}
	if err := s.stream.Err(); err != nil {
		return err
	}
	n, err := io.CopyN(io.Discard, s.source, math.MaxInt16)
	if n > 0 {
		return errors.New("more bytes follow the end of the stream")
	} else if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func scanRecord(record arrow.RecordBatch, columns []int, values []ColumnValues, visit func([]ColumnValues) error) error {
	for from := 0; from < int(record.NumRows()); from += scanRows {
		to := min(from+scanRows, int(record.NumRows()))
		for i, column := range columns {
			values[i].reset()
			if err := values[i].readArray(record.Column(column), from, to); err != nil {
				return fmt.Errorf("column %s: %w", record.ColumnName(column), err)
			}
		}
		if err := visit(values); err != nil {
			return err
		}
	}
	return nil
}

func (v *ColumnValues) readArray(column arrow.Array, from, to int) (err error) {
	plain := column
	if dictionary, ok := column.(*array.Dictionary); ok {
		plain, err = dictionary.Dictionary(), v.lookUp(dictionary, from, to)
	} else {
		err = v.appendRows(column, from, to)
		for row := from; row < to && column.NullN() > 0; row++ {
			v.Nulls = append(v.Nulls, column.IsNull(row))
		}
	}
	if plain.DataType().ID() == arrow.UINT64 {
		v.respellUnsigned()
	}
	return err
}

func (v *ColumnValues) lookUp(column *array.Dictionary, from, to int) error {
	dictionary := column.Dictionary()
	for row := from; row < to; row++ {
		index := 0 // of a null row, whose own may be anything
		if column.IsValid(row) {
			index = column.GetValueIndex(row)
		} else if dictionary.Len() == 0 {
			v.Ints, v.Nulls = append(v.Ints, 0), append(v.Nulls, true)
			continue
		}
		v.Nulls = append(v.Nulls, column.IsNull(row) || dictionary.IsNull(index))
		if err := v.appendRows(dictionary, index, index+1); err != nil {
			return err
		}
	}
	return nil
}

func (v *ColumnValues) appendRows(column arrow.Array, from, to int) error {
	switch column := column.(type) {
	case *array.Int8:
		v.Ints = appendIntegers(v.Ints, column.Int8Values()[from:to])
	case *array.Int16:
		v.Ints = appendIntegers(v.Ints, column.Int16Values()[from:to])
	case *array.Int32:
		v.Ints = appendIntegers(v.Ints, column.Int32Values()[from:to])
	case *array.Int64:
		v.Ints = append(v.Ints, column.Int64Values()[from:to]...)
	case *array.Uint8:
		v.Ints = appendIntegers(v.Ints, column.Uint8Values()[from:to])
	case *array.Uint16:
		v.Ints = appendIntegers(v.Ints, column.Uint16Values()[from:to])
	case *array.Uint32:
		v.Ints = appendIntegers(v.Ints, column.Uint32Values()[from:to])
	case *array.Uint64:
		v.Ints = appendIntegers(v.Ints, column.Uint64Values()[from:to])
	case *array.Float64:
		v.Floats = append(v.Floats, column.Float64Values()[from:to]...)
	case *array.Float32:
		for _, value := range column.Float32Values()[from:to] {
			v.Floats = append(v.Floats, widenFloat(value))
		}
	default:
		return v.appendTexts(column, from, to)
	}
	return nil
}

func (v *ColumnValues) appendTexts(column arrow.Array, from, to int) error {
	for row := from; row < to; row++ {
		var text []byte
		switch column := column.(type) {
		case *array.String:
			offsets := column.ValueOffsets()
			text = column.ValueBytes()[offsets[row]-offsets[0] : offsets[row+1]-offsets[0]]
		case *array.LargeString:
			offsets := column.ValueOffsets()
			text = column.ValueBytes()[offsets[row]-offsets[0] : offsets[row+1]-offsets[0]]
		case *array.StringView:
			if column.IsValid(row) {
				text = []byte(column.Value(row))
			}
		case *array.Decimal128:
			text = decimalText(column.Value(row).BigInt(), column.DataType().(*arrow.Decimal128Type).Scale)
		case interface{ Value(int) []byte }:
			text = column.Value(row)
		default:
			return errors.New("its values are neither numbers nor strings")
		}
		v.Texts = append(v.Texts, text)
	}
	return nil
}
