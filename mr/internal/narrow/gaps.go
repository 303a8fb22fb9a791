package narrow

import (
	"encoding/binary"
	"math/bits"
)

// A run whose width is gapsWidth has instead each value's difference from the one before, the first's
// from the least, as signed varints. That suits sorted values, and the neighbours of vertices
// whose numbers follow the graph's shape.
const gapsWidth = 0xff

// gapBytes returns the size of a run as gaps.
func gapBytes[T unsigned](run []T, least T) (size int) {
	last := uint64(least)
	for _, value := range run {
		gap := int64(uint64(value) - last)
		size, last = size+(bits.Len64(uint64(gap<<1^gap>>63)|1)+6)/7, uint64(value)
	}
	return size
}

func appendGaps[T unsigned](out []byte, run []T, least T) []byte {
	last := uint64(least)
	for _, value := range run {
		out, last = binary.AppendVarint(out, int64(uint64(value)-last)), uint64(value)
	}
	return out
}

// unpackGaps returns how many bytes it has read.
func unpackGaps[T unsigned](run []T, packed []byte, last uint64) (read int) {
	for i := range run {
		zigzag, n := uint64(packed[read]), 1
		if zigzag >= 0x80 {
			zigzag, n = binary.Uvarint(packed[read:])
		}
		last += zigzag>>1 ^ -(zigzag & 1)
		run[i], read = T(last), read+n
	}
	return read
}
