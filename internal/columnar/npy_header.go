package columnar

import (
	"encoding/binary"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

type npyHeader struct {
	size, itemSize          int64
	shape                   []int64
	columns                 []npyColumn
	fortranOrder, hasFields bool
}

// The header is a dictionary in Python's syntax, such as {'descr': '<i8', 'fortran_order': False, 'shape': (2, 9)}.
var (
	npyOrder  = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	npyShape  = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([\d\sL,]*)\)`)
	npyTypes  = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([^'"]*)['"]|\[(.*)\])`)
	npyField  = regexp.MustCompile(`^\s*\(u?['"]([^'"]*)['"],\s*['"]([^'"]*)['"]\s*(?:,\s*\(([\d\sL,]*)\))?\),?`)
	npyType   = regexp.MustCompile(`^([<>|=]?)([a-zA-Z])(\d{0,7})(?:\[(\w+)\])?$`)
	npyNumber = regexp.MustCompile(`\d+`)
)

func readNPYHeader(r io.ReaderAt, size int64) (header npyHeader) {
	stored := windowOn(r, 0, size, 4<<10)
	start := stored.take(int64(len(npyMark)) + 2)
	var length int64
	switch version := start[len(npyMark)]; {
	case string(start[:len(npyMark)]) != npyMark:
		panic(damaged("it does not begin as a NumPy array does"))
	case version == 1:
		header.size, length = 10, int64(binary.LittleEndian.Uint16(stored.take(2)))
	case version == 2 || version == 3:
		const most = 1 << 20
		header.size, length = 12, min(int64(binary.LittleEndian.Uint32(stored.take(4))), most)
	default:
		panic(unsupported("version %d of NumPy's format", version))
	}
	header.size += length
	text := string(stored.take(length))
	order, shape, types := npyOrder.FindStringSubmatch(text), npyShape.FindStringSubmatch(text), npyTypes.FindStringSubmatch(text)
	if order == nil || shape == nil || types == nil {
		panic(damaged("its header cannot be parsed"))
	}
	header.fortranOrder, header.shape, header.hasFields = order[1] == "True", npySides(shape[1]), types[1] == ""
	if !header.hasFields {
		header.add("", types[1], nil)
	}
	for rest := types[2]; strings.TrimSpace(rest) != ""; {
		field := npyField.FindStringSubmatch(rest)
		if field == nil {
			panic(unsupported("records inside records"))
		}
		header.add(field[1], field[2], npySides(field[3]))
		rest = rest[len(field[0]):]
	}
	if header.itemSize == 0 {
		panic(damaged("its values have no size"))
	}
	return header
}

func npySides(text string) []int64 {
	return appendEach(nil, npyNumber.FindAllString(text, -1), func(digits string) int64 {
		side, err := strconv.ParseInt(digits, 10, 48)
		if err != nil {
			panic(damaged("a side of the array is %s long", digits))
		}
		return side
	})
}

var npyUnits = map[string]time.Duration{"s": time.Second, "ms": time.Millisecond, "us": time.Microsecond, "ns": time.Nanosecond}

// add appends a field, which may be a small array itself. One that has no name and no type is padding.
func (h *npyHeader) add(name, code string, shape []int64) {
	parts := npyType.FindStringSubmatch(code)
	if parts == nil {
		panic(unsupported("the type %q", code))
	}
	size, _ := strconv.ParseInt(parts[3], 10, 64)
	column := npyColumn{Field{Name: name, Type: code}, h.itemSize, size, parts[1] == ">"}
	switch kind, isWord := parts[2], slices.Contains([]int64{1, 2, 4, 8}, size); {
	case kind == "O":
		panic(unsupported("an array of pickled objects (convert it with astype(int) or astype(str))"))
	case (kind == "i" || kind == "u") && isWord:
		column.Kind, column.Bits, column.Unsigned = Int, 8*int(size), kind == "u"
	case kind == "f" && isWord && size > 1:
		column.Kind, column.Bits = Float, 8*int(size)
	case kind == "b" && size == 1:
		column.Kind = Bool
	case kind == "S":
		column.Kind = Binary
	case kind == "U":
		column.Kind, column.size = Text, 4*size
	case kind == "M" && size == 8 && parts[4] == "D":
		column.Kind = Date
	case kind == "M" && size == 8 && npyUnits[parts[4]] != 0:
		column.Kind, column.Unit = Timestamp, npyUnits[parts[4]]
	case kind == "m" && size == 8 && npyUnits[parts[4]] != 0:
		column.Kind, column.Unit = Duration, npyUnits[parts[4]]
	}
	for _, side := range shape {
		column.Kind, column.Type, column.size = Unreadable, "array of "+code, min(column.size*min(side, mostPiece), mostPiece)
	}
	if h.itemSize += column.size; name != "" || !h.hasFields {
		h.columns = append(h.columns, column)
	}
}
