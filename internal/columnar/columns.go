// Package columnar reads the typed tables that other tools write.
package columnar

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/apache/arrow-go/v18/arrow/memory"
)

// ErrDamaged is matched by errors about data that is not what was written.
var ErrDamaged = errors.New("the data is damaged")

// A ColumnReader reads chosen columns of a Parquet or Arrow table that any tool wrote.
// It trusts nothing in the file: damage gives an error, never a panic or a huge allocation.
type ColumnReader struct {
	columns []ColumnInfo
	source  columnSource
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

func (v *ColumnValues) reset() {
	*v = ColumnValues{v.Ints[:0], v.Floats[:0], v.Texts[:0], v.Nulls[:0]}
}

// A columnSource is one format. It may panic on a damaged file.
type columnSource interface {
	scan(start, end int64, columns []int, visit func([]ColumnValues) error) error
}

// scanRows is the length of a run: short enough to stay in the cache.
const scanRows = 4096

// Columns describes the table's columns.
func (r *ColumnReader) Columns() []ColumnInfo { return r.columns }

// Scan visits some readable columns in runs of rows, whose values are valid during the visit.
// Ranges of bytes [start, end) that tile the file share its rows out among them, in order.
// A stream is read once, and whole.
func (r *ColumnReader) Scan(start, end int64, columns []int, visit func([]ColumnValues) error) (err error) {
	defer damageOnPanic(&err)
	return r.source.scan(start, end, columns, visit)
}

func damageOnPanic(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%w: %v", ErrDamaged, cause)
	}
}

// cappedAllocator refuses what a damaged length would ask for.
type cappedAllocator struct {
	memory.Allocator
	most int
}

// newCappedAllocator allows for a buffer that is compressed a thousandfold.
func newCappedAllocator(fileSize int64) cappedAllocator {
	const least, most = 64 << 20, 4 << 30
	return cappedAllocator{memory.NewGoAllocator(), int(min(max(least, 1000*min(fileSize, most)), most))}
}

func (a cappedAllocator) Allocate(size int) []byte {
	a.check(size)
	return a.Allocator.Allocate(size)
}

func (a cappedAllocator) Reallocate(size int, b []byte) []byte {
	a.check(size)
	return a.Allocator.Reallocate(size, b)
}

func (a cappedAllocator) check(size int) {
	if size < 0 || size > a.most {
		panic(fmt.Sprintf("a buffer claims %d bytes", size))
	}
}

// respellUnsigned turns a run of uint64s into text if one is too large for an int64.
func (v *ColumnValues) respellUnsigned() {
	for _, value := range v.Ints {
		if value < 0 {
			v.respell(func(value int64) []byte { return strconv.AppendUint(nil, uint64(value), 10) })
			return
		}
	}
}

func (v *ColumnValues) respell(spell func(int64) []byte) {
	for _, value := range v.Ints {
		v.Texts = append(v.Texts, spell(value))
	}
	v.Ints = v.Ints[:0]
}

// decimalText spells unscaled / 10^scale without trailing zeros.
func decimalText(unscaled *big.Int, scale int32) []byte {
	const mostDigits = 100
	if scale > mostDigits || scale < -mostDigits {
		panic(fmt.Sprintf("a decimal has the scale %d", scale))
	}
	exact, _ := new(big.Rat).SetString(fmt.Sprintf("%ve%d", unscaled, -scale))
	if exact.IsInt() {
		return exact.Num().Append(nil, 10)
	}
	return []byte(strings.TrimRight(exact.FloatString(int(scale)), "0"))
}

func uuidText(id []byte) []byte {
	return fmt.Appendf(nil, "%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:])
}

// widenFloat returns the number that a float32 was written as: 0.1, and not 0.10000000149.
func widenFloat(value float32) float64 {
	wide := float64(value)
	if wide != math.Trunc(wide) {
		var text [32]byte
		wide, _ = strconv.ParseFloat(string(strconv.AppendFloat(text[:0], wide, 'g', -1, 32)), 64)
	}
	return wide
}
