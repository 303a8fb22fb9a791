package export

import (
	"encoding/binary"
	"fmt"
	"io"
	"strings"

	"kerf/hdfsio"
	"kerf/internal/fault"
	"kerf/internal/result"
)

// An array may have this many entries for each vertex, or so many in all.
const (
	entriesPerVertex = 16
	entriesAlways    = 1 << 20
)

const insteadOfArray = "export --format parquet keeps the ids, or number the vertices from 0 before partitioning"

// An Array is a vertex partition as NumPy's int64 array, indexed by id. An id that is no vertex has -1.
type Array struct {
	Length, Vertices int64
	table            result.Rows
}

// NewArray reads a table of vertex and part through once, and refuses ids that cannot be indices.
func NewArray(table result.Rows) (*Array, error) {
	a := &Array{table: table}
	var largest int64
	err := table(func(columns []hdfsio.TableColumn) error {
		ids, integers := columns[0].Values.([]int64)
		switch {
		case len(columns) != 2:
			return fault.BadInput("an array is indexed by one kind of id, and this result has two; %s", insteadOfArray)
		case !integers:
			return fault.BadInput("an array is indexed by small whole numbers, and these ids are text; %s", insteadOfArray)
		case len(ids) == 0:
			return nil
		case ids[0] < 0:
			return fault.BadInput("an array is indexed by small whole numbers, and the id %d is negative; %s", ids[0], insteadOfArray)
		}
		a.Vertices, largest = a.Vertices+int64(len(ids)), ids[len(ids)-1]
		return nil
	})
	if err != nil {
		return nil, err
	}
	if largest >= max(entriesAlways, entriesPerVertex*a.Vertices) {
		return nil, fault.BadInput("an array is indexed by small whole numbers, and the %d vertices have ids up to %d; %s",
			a.Vertices, largest, insteadOfArray)
	}
	a.Length = largest + 1
	return a, nil
}

// Note tells what the user should know of the array.
func (a *Array) Note() string {
	if a.Length == a.Vertices {
		return ""
	}
	return fmt.Sprintf("The ids below %d that are no vertices (%d) have the part -1; partition with --vertices N to give every id below N a part.",
		a.Length, a.Length-a.Vertices)
}

// Write writes the array as a .npy file of version 1.0.
func (a *Array) Write(w io.Writer) error {
	data, next := npyHeader(a.Length), int64(0)
	add := func(part int64) (err error) {
		if data, next = binary.LittleEndian.AppendUint64(data, uint64(part)), next+1; len(data) >= 1<<16 || next == a.Length {
			_, err = w.Write(data)
			data = data[:0]
		}
		return err
	}
	return a.table(func(columns []hdfsio.TableColumn) (err error) {
		ids, parts := columns[0].Values.([]int64), columns[1].Values.([]int32)
		for row := 0; row < len(ids) && err == nil; {
			if next < ids[row] {
				err = add(result.NoPart)
			} else {
				err = add(int64(parts[row]))
				row++
			}
		}
		return err
	})
}

// npyHeader is padded so that the values are aligned, for those who map the file.
func npyHeader(length int64) []byte {
	const magic, alignment = "\x93NUMPY\x01\x00", 64
	text := fmt.Sprintf("{'descr': '<i8', 'fortran_order': False, 'shape': (%d,), }", length)
	text += strings.Repeat(" ", alignment-1-(len(magic)+2+len(text))%alignment) + "\n"
	return append(binary.LittleEndian.AppendUint16([]byte(magic), uint16(len(text))), text...)
}
