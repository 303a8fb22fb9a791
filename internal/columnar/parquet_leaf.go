package columnar

import (
	"cmp"
	"encoding/binary"
	"slices"
	"time"

	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/file"
)

// A parquetLeaf reads one stored column, and rebuilds from its levels the structs and lists above it.
type parquetLeaf struct {
	*node
	*parquetLayout
	above  []parquetAncestor
	reader file.ColumnChunkReader
	unread int64 // levels left in the chunk

	definitions, repetitions []int16
	// Below a list, rows and batches do not end together, so a batch waits here.
	waiting              Vector
	nextLevel, nextValue int

	int32s   []int32
	float32s []float32
	arrays   []parquet.ByteArray
}

type parquetAncestor struct {
	*node
	*parquetLayout
	built bool // by this leaf, which is the first below it
}

func (l *parquetLayout) appendLeaves(leaves []*parquetLeaf, n *node, above []parquetAncestor) []*parquetLeaf {
	if len(l.children) == 0 {
		return append(leaves, &parquetLeaf{node: n, parquetLayout: l, above: above})
	}
	above = append(slices.Clone(above), parquetAncestor{n, l, true})
	for i, child := range n.wanted {
		leaves = l.children[i].appendLeaves(leaves, child, above)
		above = slices.Clone(above)
		for j := range above {
			above[j].built = false
		}
	}
	return leaves
}

func (l *parquetLeaf) read(rows int) error {
	if l.repeated > 0 {
		return l.readLists(rows)
	}
	present, err := l.readBatch(l.Vector, rows)
	if err != nil {
		return err
	}
	for _, ancestor := range l.above {
		if ancestor.built {
			ancestor.Nulls = l.nullsBelow(ancestor.Nulls, ancestor.defined)
		}
	}
	if present < rows || l.Kind == Null {
		l.Nulls = l.nullsBelow(l.Nulls, l.defined)
		l.spread()
	}
	return nil
}

func (l *parquetLeaf) nullsBelow(nulls []bool, defined int16) []bool {
	for _, level := range l.definitions {
		nulls = append(nulls, level < defined)
	}
	return nulls
}

func (l *parquetLeaf) readLists(rows int) error {
	for {
		if l.nextLevel == len(l.repetitions) {
			if l.unread == 0 && rows == 0 {
				break
			}
			if _, err := l.readBatch(&l.waiting, int(max(1, min(l.unread, mostRunRows)))); err != nil {
				return err
			}
			l.nextLevel, l.nextValue = 0, 0
		}
		if l.repetitions[l.nextLevel] == 0 {
			if rows == 0 {
				break
			}
			rows--
		}
		l.place(l.definitions[l.nextLevel], l.repetitions[l.nextLevel])
		l.nextLevel++
	}
	return nil
}

// place adds one level: it begins or continues each struct and list above the leaf, down to one that is null or empty.
func (l *parquetLeaf) place(definition, repetition int16) {
	for i := range l.above {
		ancestor := &l.above[i]
		if !ancestor.IsList() {
			if ancestor.built && repetition <= ancestor.repeated {
				ancestor.Nulls = append(ancestor.Nulls, definition < ancestor.defined)
			}
			continue
		}
		if ancestor.built && repetition < ancestor.repeated {
			if definition < ancestor.defined {
				ancestor.appendNull()
			} else {
				ancestor.endList(0)
			}
		}
		if definition <= ancestor.defined {
			return
		}
		if ancestor.built && repetition <= ancestor.repeated {
			if ancestor.Offsets[len(ancestor.Offsets)-1]++; len(ancestor.Offsets) == 1 || ancestor.Offsets[len(ancestor.Offsets)-1] > mostItems {
				panic(damaged("a list has no beginning or no end"))
			}
		}
	}
	switch {
	case definition < l.defined:
		l.appendNull()
		return
	case l.Kind == Float:
		l.Floats = append(l.Floats, l.waiting.Floats[l.nextValue])
	case l.hasTexts():
		l.Texts = append(l.Texts, l.waiting.Texts[l.nextValue])
	default:
		l.Ints = append(l.Ints, l.waiting.Ints[l.nextValue])
	}
	l.nextValue++
}

// readBatch reads exactly so many levels, and replaces the vector's values with those that are not null.
func (l *parquetLeaf) readBatch(into *Vector, levels int) (present int, err error) {
	into.Ints, into.Floats, into.Texts = into.Ints[:0], into.Floats[:0], into.Texts[:0]
	switch reader := l.reader.(type) {
	case *file.Int64ColumnChunkReader:
		into.Ints, err = readValues(l, reader.ReadBatch, into.Ints, levels)
	case *file.Float64ColumnChunkReader:
		into.Floats, err = readValues(l, reader.ReadBatch, into.Floats, levels)
	case *file.Int32ColumnChunkReader:
		l.int32s, err = readValues(l, reader.ReadBatch, l.int32s, levels)
		into.Ints = appendIntegers(into.Ints, l.int32s)
		for i := 0; l.Unsigned && i < len(l.int32s); i++ {
			into.Ints[i] = int64(uint32(l.int32s[i]))
		}
	case *file.Float32ColumnChunkReader:
		l.float32s, err = readValues(l, reader.ReadBatch, l.float32s, levels)
		into.Floats = appendEach(into.Floats, l.float32s, func(value float32) float64 { return float64(value) })
	case *file.ByteArrayColumnChunkReader:
		l.arrays, err = readValues(l, reader.ReadBatch, l.arrays, levels)
		for _, value := range l.arrays {
			into.Texts = append(into.Texts, value)
		}
	case *file.FixedLenByteArrayColumnChunkReader:
		var values []parquet.FixedLenByteArray
		if values, err = readValues(l, reader.ReadBatch, nil, levels); l.Kind == Float {
			into.Floats = appendEach(into.Floats, values, func(value parquet.FixedLenByteArray) float64 {
				return halfFloat(binary.LittleEndian.Uint16(value))
			})
		} else {
			into.Texts = appendEach(into.Texts, values, parquet.FixedLenByteArray.Bytes)
		}
	case *file.BooleanColumnChunkReader:
		var values []bool
		values, err = readValues(l, reader.ReadBatch, nil, levels)
		into.Ints = appendEach(into.Ints, values, oneIf)
	case *file.Int96ColumnChunkReader:
		var values []parquet.Int96
		values, err = readValues(l, reader.ReadBatch, nil, levels)
		into.Ints = appendEach(into.Ints, values, microsecondsOf)
	}
	if l.Kind == Decimal && len(into.Ints) > 0 {
		into.Texts, into.Ints = appendDecimals(into.Texts, into.Ints), into.Ints[:0]
	}
	return len(into.Ints) + len(into.Floats) + len(into.Texts), err
}

// readValues checks the count, since the library reports some failures only by returning too few.
func readValues[T any](l *parquetLeaf, read func(int64, []T, []int16, []int16) (int64, int, error), values []T, levels int) ([]T, error) {
	values, l.definitions = resize(values, levels), resize(l.definitions, levels)
	var repetitions []int16
	if l.repeated > 0 {
		l.repetitions = resize(l.repetitions, levels)
		repetitions = l.repetitions
	}
	got, present, err := read(int64(levels), values, l.definitions, repetitions)
	if err = cmp.Or(err, l.reader.Err()); err != nil {
		return nil, err
	}
	if l.unread -= got; got != int64(levels) || l.unread < 0 || present < levels && present != countAtLeast(l.definitions, l.defined) {
		return nil, damaged("it ends before its last row")
	}
	return values[:present], nil
}

func countAtLeast(levels []int16, least int16) (count int) {
	for _, level := range levels {
		count += int(oneIf(level >= least))
	}
	return count
}

func appendEach[From, To any](to []To, from []From, convert func(From) To) []To {
	for _, value := range from {
		to = append(to, convert(value))
	}
	return to
}

// microsecondsOf reads the nanoseconds of a day, and then that day's Julian number.
func microsecondsOf(value parquet.Int96) int64 {
	const julian1970 = 2_440_588
	days := int64(int32(binary.LittleEndian.Uint32(value[8:]))) - julian1970
	return days*(24*time.Hour).Microseconds() + int64(binary.LittleEndian.Uint64(value[:8]))/1000
}
