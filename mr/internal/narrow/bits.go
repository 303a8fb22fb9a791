package narrow

import (
	"encoding/binary"
	"math/bits"
	"reflect"
	"slices"
	"sync"
	"unsafe"
)

// A packed column is its length as a varint, and then its runs. A run is its least value as a
// varint, a byte with a width, and each value's excess over the least in so many bits. Runs are
// short, so that a rare large value widens few others.
const (
	runValues = 128
	// A value is read as one word, which may start up to 7 bits before it and reach
	// past the column's end. One of more than mostBits takes the whole word.
	wordBytes = 8
	mostBits  = 56
)

type unsigned interface{ uint16 | uint32 | uint64 }

func view[T unsigned](column reflect.Value) []T {
	return unsafe.Slice((*T)(column.UnsafePointer()), column.Len())
}

func packColumn(column reflect.Value) []byte {
	switch column.Type().Elem().Size() {
	case 2:
		return pack(view[uint16](column))
	case 4:
		return pack(view[uint32](column))
	default:
		return pack(view[uint64](column))
	}
}

func unpackColumn(column reflect.Value, packed []byte) {
	length, n := binary.Uvarint(packed)
	if column.Cap() < int(length) {
		column.Set(reflect.MakeSlice(column.Type(), int(length), int(length)))
	}
	column.SetLen(int(length))
	switch column.Type().Elem().Size() {
	case 2:
		unpack(view[uint16](column), packed[n:])
	case 4:
		unpack(view[uint32](column), packed[n:])
	default:
		unpack(view[uint64](column), packed[n:])
	}
}

var workspaces = sync.Pool{New: func() any { return new([]byte) }}

func pack[T unsigned](values []T) []byte {
	workspace := workspaces.Get().(*[]byte)
	defer workspaces.Put(workspace)
	out := binary.AppendUvarint((*workspace)[:0], uint64(len(values)))
	for run := range slices.Chunk(values, runValues) {
		out = appendRun(out, run)
	}
	*workspace = binary.LittleEndian.AppendUint64(out, 0)
	return slices.Clone(*workspace)
}

func appendRun[T unsigned](out []byte, run []T) []byte {
	least, most := run[0], run[0]
	for _, value := range run {
		least, most = min(least, value), max(most, value)
	}
	width := uint(bits.Len64(uint64(most - least)))
	if width > mostBits {
		width = 64
	}
	out = binary.AppendUvarint(out, uint64(least))
	size := runBytes(len(run), width)
	// Gaps are slower to unpack, so they must save a quarter.
	if 3*size > 4*len(run) && 3*size > 4*gapBytes(run, least) {
		return appendGaps(append(out, gapsWidth), run, least)
	}
	out = append(out, byte(width))
	out = slices.Grow(out, size+wordBytes)
	packRun(out[len(out):cap(out)], run, least, width)
	return out[:len(out)+size]
}

func packRun[T unsigned](packed []byte, run []T, least T, width uint) {
	var word uint64
	var used uint
	for _, value := range run {
		excess := uint64(value - least)
		word |= excess << (used & 63)
		if used += width; used >= 64 {
			binary.LittleEndian.PutUint64(packed, word)
			packed, used = packed[wordBytes:], used-64
			word = excess >> (width - used)
		}
	}
	binary.LittleEndian.PutUint64(packed, word)
}

func unpack[T unsigned](values []T, packed []byte) {
	for run := range slices.Chunk(values, runValues) {
		least, n := binary.Uvarint(packed)
		width := uint(packed[n])
		packed = packed[n+1:]
		if width == gapsWidth {
			packed = packed[unpackGaps(run, packed, least):]
			continue
		}
		unpackRun(run, packed, least, width)
		packed = packed[runBytes(len(run), width):]
	}
}

func unpackRun[T unsigned](run []T, packed []byte, least uint64, width uint) {
	mask, bit := uint64(1)<<width-1, uint(0)
	for i := range run {
		run[i] = T(least + binary.LittleEndian.Uint64(packed[bit/8:bit/8+wordBytes])>>(bit&7)&mask)
		bit += width
	}
}

func runBytes(values int, width uint) int { return (values*int(width) + 7) / 8 }
