package columnar

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math/big"
	"slices"

	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/compress"
	"github.com/apache/arrow-go/v18/parquet/file"
	"github.com/apache/arrow-go/v18/parquet/metadata"
	"github.com/apache/arrow-go/v18/parquet/schema"
)

// OpenParquet reads the footer of a Parquet file. A column that uses LZ4, LZO or the encoding
// BYTE_STREAM_SPLIT cannot be scanned: the error matches [errors.ErrUnsupported].
func OpenParquet(r io.ReaderAt, size int64) (reader *ColumnReader, err error) {
	defer damageOnPanic(&err)
	properties := parquet.NewReaderProperties(newCappedAllocator(size))
	properties.BufferedStreamEnabled, properties.BufferSize = true, min(max(size, 32<<10), 1<<20)
	opened, err := file.NewParquetReader(io.NewSectionReader(r, 0, size), file.WithReadProps(properties))
	if err != nil {
		return nil, err
	}
	reader = &ColumnReader{source: parquetSource{opened}}
	for i := range opened.MetaData().Schema.NumColumns() {
		reader.columns = append(reader.columns, describeParquetColumn(opened.MetaData().Schema.Column(i)))
	}
	return reader, nil
}

func describeParquetColumn(column *schema.Column) ColumnInfo {
	info := ColumnInfo{Name: column.Path(), Type: column.PhysicalType().String()}
	switch logical := column.LogicalType().(type) {
	case nil, schema.NoLogicalType:
		info.Readable = column.PhysicalType() != parquet.Types.Boolean && column.PhysicalType() != parquet.Types.Int96
	case schema.IntLogicalType, schema.DecimalLogicalType, schema.StringLogicalType, schema.EnumLogicalType,
		schema.UUIDLogicalType, schema.NullLogicalType:
		info.Readable = true
	default:
		info.Type = logical.String()
	}
	if column.MaxRepetitionLevel() > 0 {
		info.Type, info.Readable = "list", false
	}
	return info
}

// parquetSource uses the library's lower level, which starts no goroutines and so panics where it can be caught.
type parquetSource struct{ file *file.Reader }

// scan gives a row group to the range in which its first column's data begins.
func (s parquetSource) scan(start, end int64, columns []int, visit func([]ColumnValues) error) error {
	var rows int64
	for i := range s.file.NumRowGroups() {
		group := s.file.RowGroup(i)
		rows += group.NumRows()
		first, err := group.MetaData().ColumnChunk(0)
		if err != nil {
			return err
		}
		if at := min(max(first.DataPageOffset(), 0), 1<<62); at >= start && at < end {
			if err := scanRowGroup(group, columns, visit); err != nil {
				return err
			}
		}
	}
	if rows != s.file.NumRows() {
		return fmt.Errorf("%w: the footer claims %d rows, and the row groups %d", ErrDamaged, s.file.NumRows(), rows)
	}
	return nil
}

func scanRowGroup(group *file.RowGroupReader, columns []int, visit func([]ColumnValues) error) (err error) {
	chunks, values := make([]parquetChunk, len(columns)), make([]ColumnValues, len(columns))
	for i, column := range columns {
		if chunks[i].reader, err = openChunk(group, column); err != nil {
			return err
		}
	}
	for left := group.NumRows(); left > 0; left -= scanRows {
		for i := range chunks {
			if err := chunks[i].read(&values[i], int(min(left, scanRows))); err != nil {
				return fmt.Errorf("column %s: %w", chunks[i].reader.Descriptor().Path(), err)
			}
		}
		if err := visit(values); err != nil {
			return err
		}
	}
	return nil
}

func openChunk(group *file.RowGroupReader, column int) (file.ColumnChunkReader, error) {
	chunk, err := group.MetaData().ColumnChunk(column)
	if err != nil {
		return nil, err
	}
	if feature := unsupportedIn(chunk); feature != "" {
		return nil, fmt.Errorf("column %s uses %s: %w", chunk.PathInSchema(), feature, errors.ErrUnsupported)
	}
	if chunk.NumValues() != group.NumRows() {
		return nil, fmt.Errorf("%w: column %s has %d values in %d rows", ErrDamaged, chunk.PathInSchema(), chunk.NumValues(), group.NumRows())
	}
	return group.Column(column)
}

func unsupportedIn(chunk *metadata.ColumnChunkMetaData) string {
	const byteStreamSplit parquet.Encoding = 9
	if _, err := compress.GetCodec(chunk.Compression()); err != nil {
		return "the compression " + chunk.Compression().String()
	}
	if slices.Contains(chunk.Encodings(), byteStreamSplit) {
		return "the encoding BYTE_STREAM_SPLIT"
	}
	return ""
}

// A parquetChunk reads one column of one row group.
type parquetChunk struct {
	reader file.ColumnChunkReader
	levels []int16

	int32s   []int32
	float32s []float32
	arrays   []parquet.ByteArray
	fixed    []parquet.FixedLenByteArray
}

func (c *parquetChunk) read(into *ColumnValues, rows int) (err error) {
	into.reset()
	switch reader := c.reader.(type) {
	case *file.Int64ColumnChunkReader:
		into.Ints, err = readRun(c, reader.ReadBatch, into.Ints, rows, into)
	case *file.Float64ColumnChunkReader:
		into.Floats, err = readRun(c, reader.ReadBatch, into.Floats, rows, into)
	case *file.Int32ColumnChunkReader:
		c.int32s, err = readRun(c, reader.ReadBatch, c.int32s, rows, into)
		into.Ints = appendIntegers(into.Ints, c.int32s)
	case *file.Float32ColumnChunkReader:
		c.float32s, err = readRun(c, reader.ReadBatch, c.float32s, rows, into)
		for _, value := range c.float32s {
			into.Floats = append(into.Floats, widenFloat(value))
		}
	case *file.ByteArrayColumnChunkReader:
		c.arrays, err = readRun(c, reader.ReadBatch, c.arrays, rows, into)
		for _, value := range c.arrays {
			into.Texts = append(into.Texts, value)
		}
	case *file.FixedLenByteArrayColumnChunkReader:
		c.fixed, err = readRun(c, reader.ReadBatch, c.fixed, rows, into)
		for _, value := range c.fixed {
			into.Texts = append(into.Texts, value)
		}
	default:
		return errors.New("its values are neither numbers nor strings")
	}
	applyLogicalType(into, c.reader.Descriptor().LogicalType())
	return err
}

// readRun reads exactly so many rows, and leaves a zero value in each that is null.
// The library reports some failures only by returning too few.
func readRun[T any](c *parquetChunk, read func(int64, []T, []int16, []int16) (int64, int, error),
	values []T, rows int, into *ColumnValues,
) ([]T, error) {
	values, c.levels = slices.Grow(values[:0], rows)[:rows], slices.Grow(c.levels[:0], rows)[:rows]
	got, present, err := read(int64(rows), values, c.levels, nil)
	if err = cmp.Or(err, c.reader.Err()); err != nil {
		return nil, err
	}
	if got != int64(rows) {
		return nil, fmt.Errorf("%w: it ends before its last row", ErrDamaged)
	}
	if present == rows {
		return values, nil
	}
	var zero T
	into.Nulls = slices.Grow(into.Nulls, rows)[:rows]
	for row := rows - 1; row >= 0; row-- {
		if into.Nulls[row] = c.levels[row] < c.reader.Descriptor().MaxDefinitionLevel(); into.Nulls[row] {
			values[row] = zero
		} else {
			present--
			values[row] = values[present]
		}
	}
	return values, nil
}

func applyLogicalType(values *ColumnValues, logical schema.LogicalType) {
	switch logical := logical.(type) {
	case schema.IntLogicalType:
		if !logical.IsSigned() && logical.BitWidth() == 64 {
			values.respellUnsigned()
		} else if !logical.IsSigned() {
			for row, value := range values.Ints {
				values.Ints[row] = int64(uint32(value))
			}
		}
	case schema.DecimalLogicalType:
		for row, value := range values.Texts {
			values.Texts[row] = decimalText(twosComplement(value), logical.Scale())
		}
		if logical.Scale() != 0 {
			values.respell(func(value int64) []byte { return decimalText(big.NewInt(value), logical.Scale()) })
		}
	case schema.UUIDLogicalType:
		for row, value := range values.Texts {
			if !values.IsNull(row) {
				values.Texts[row] = uuidText(value)
			}
		}
	}
}

func twosComplement(bigEndian []byte) *big.Int {
	number := new(big.Int).SetBytes(bigEndian)
	if len(bigEndian) > 0 && bigEndian[0] >= 0x80 {
		number.Sub(number, new(big.Int).Lsh(big.NewInt(1), uint(8*len(bigEndian))))
	}
	return number
}

func appendIntegers[T int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64](wide []int64, values []T) []int64 {
	start := len(wide)
	wide = slices.Grow(wide, len(values))[:start+len(values)]
	for i, value := range values {
		wide[start+i] = int64(value)
	}
	return wide
}
