package columnar

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"unicode/utf8"
)

const npyMark = "\x93NUMPY"

// An npyFile is an array seen as a table. The value of a column in a row is at its offset + row * stride.
type npyFile struct {
	r                  io.ReaderAt
	data, rows, stride int64
	columns            []npyColumn
	// interleaved says that the values of one row lie together.
	interleaved bool
}

// OpenNPY reads the header of a NumPy array. A vector is one column, and an array of records has their fields.
// The rows of a matrix lie along its longer side, so E x 2 and 2 x E are the same table.
func OpenNPY(r io.ReaderAt, size int64) (reader *Reader, err error) {
	defer refuseOnPanic(&err)
	header := readNPYHeader(r, size)
	f := &npyFile{r: r, data: header.size, rows: 1, stride: header.itemSize, columns: header.columns, interleaved: true}
	claimed := float64(header.itemSize)
	for _, side := range header.shape {
		claimed *= float64(side)
	}
	if claimed != float64(size-header.size) {
		return nil, damaged("its header claims %.0f bytes of values, and there are %d", claimed, size-header.size)
	}
	var doubt string
	switch {
	case len(header.shape) == 1:
		f.rows = header.shape[0]
	case len(header.shape) == 2 && !header.hasFields:
		doubt = f.layOutMatrix(header)
	default:
		return nil, unsupported("an array of the shape %v, which is no table", header.shape)
	}
	reader = newReader(appendEach(nil, f.columns, func(column npyColumn) Field { return column.Field }), f)
	reader.Doubt = doubt
	return reader, nil
}

// layOutMatrix chooses which side of a matrix is the table's columns, and says so if the other could be.
func (f *npyFile) layOutMatrix(header npyHeader) (doubt string) {
	const mostColumns = 8
	height, width := header.shape[0], header.shape[1]
	f.rows = height
	transposed := height == 2 && width != 2 || width > mostColumns && height < width && height > 0
	if transposed {
		f.rows, width = width, height
	}
	if width > mostColumns || width > 3 && f.rows == width {
		panic(unsupported("a %d x %d matrix, which is no list of edges (save numpy.argwhere(matrix) if it is an adjacency matrix)",
			header.shape[0], header.shape[1]))
	}
	step := f.rows * header.itemSize
	if f.interleaved = transposed == header.fortranOrder; f.interleaved {
		step, f.stride = header.itemSize, width*header.itemSize
	}
	f.columns = slices.Repeat(f.columns, int(width))
	for i := range f.columns {
		f.columns[i].offset = int64(i) * step
	}
	if f.rows < 2 || f.rows > 3 || width < 2 {
		return ""
	}
	return fmt.Sprintf("the array is %d x %d, so its edges could lie along either side; it is read as %d edges",
		header.shape[0], header.shape[1], f.rows)
}

// scan shares the rows out as if each row's values lay together.
func (f *npyFile) scan(start, end int64, s *scan) error {
	rowSize := f.stride
	if !f.interleaved {
		rowSize *= int64(len(f.columns))
	}
	rowAt := func(offset int64) int64 { return min(f.rows, max(offset-f.data, 0)/rowSize) }
	first, last := rowAt(start), rowAt(end)
	windows := make([]window, len(f.columns))
	for i, column := range f.columns {
		from := f.data + column.offset
		windows[i] = windowOn(f.r, from+first*f.stride, from+last*f.stride, streamBuffer(len(f.columns)))
	}
	together := windowOn(f.r, f.data+first*f.stride, f.data+last*f.stride, streamBuffer(1))
	return s.inRuns(last-first, func(rows int) error {
		var all []byte
		if f.interleaved {
			all = together.take(int64(rows) * f.stride)
		}
		for i, n := range s.root.wanted {
			if column := &f.columns[i]; f.interleaved {
				column.read(n, all[column.offset:], rows, int(f.stride))
			} else {
				column.read(n, windows[i].take(int64(rows)*f.stride), rows, int(f.stride))
			}
		}
		return nil
	})
}

type npyColumn struct {
	Field
	offset, size int64
	bigEndian    bool
}

func (c *npyColumn) read(into *node, data []byte, rows, stride int) {
	for row := range rows {
		switch value := data[row*stride:][:c.size]; c.Kind {
		case Binary:
			into.Texts = append(into.Texts, bytes.TrimRight(value, "\x00"))
		case Text:
			var text []byte
			for character := range slices.Chunk(value, 4) {
				text = utf8.AppendRune(text, rune(c.bits(character)))
			}
			into.Texts = append(into.Texts, bytes.TrimRight(text, "\x00"))
		case Float:
			into.Floats = append(into.Floats, c.float(c.bits(value)))
		default:
			number, spare := c.bits(value), 64-8*c.size
			if !c.Unsigned {
				number = uint64(int64(number) << spare >> spare)
			}
			if c.Kind != Int && int64(number) == math.MinInt64 { // "not a time"
				into.appendNull()
			} else {
				into.Ints = append(into.Ints, int64(number))
			}
		}
	}
}

func (c *npyColumn) bits(value []byte) (bits uint64) {
	switch {
	case c.bigEndian:
		for _, b := range value {
			bits = bits<<8 | uint64(b)
		}
		return bits
	case len(value) == 8:
		return binary.LittleEndian.Uint64(value)
	case len(value) == 4:
		return uint64(binary.LittleEndian.Uint32(value))
	case len(value) == 2:
		return uint64(binary.LittleEndian.Uint16(value))
	}
	return uint64(value[0])
}

func (c *npyColumn) float(bits uint64) float64 {
	switch c.Bits {
	case 16:
		return halfFloat(uint16(bits))
	case 32:
		return float64(math.Float32frombits(uint32(bits)))
	}
	return math.Float64frombits(bits)
}
