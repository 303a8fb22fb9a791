// Package delta encodes how an array has changed, whatever the type of its elements.
//
// For each chunk of 32 four-byte words that differs, a change holds the number of chunks skipped, a
// mask of the words that differ, and each one's old value XOR its new as a varint. A moved vertex
// costs about six bytes, and a whole array of small numbers little over one byte an element.
package delta

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math/bits"
	"slices"
)

const (
	wordBytes  = 4
	chunkWords = 32
	chunkBytes = chunkWords * wordBytes
	pageBytes  = 16 * chunkBytes // most of an array is unchanged, and is compared in longer strides

	mostChunkBytes = binary.MaxVarintLen64 + 4 + chunkWords*binary.MaxVarintLen32 // in a change
)

var errMisfit = errors.New("a change does not fit its array")

// CatchUp makes shadow equal to now, which has its length, and returns the change.
func CatchUp(shadow, now []byte) (change []byte) {
	skipped := 0
	for at := 0; at < len(now); at += chunkBytes {
		if at%pageBytes == 0 && at+pageBytes <= len(now) && bytes.Equal(shadow[at:at+pageBytes], now[at:at+pageBytes]) {
			at, skipped = at+pageBytes-chunkBytes, skipped+pageBytes/chunkBytes
			continue
		}
		end := min(at+chunkBytes, len(now))
		if bytes.Equal(shadow[at:end], now[at:end]) {
			skipped++
			continue
		}
		change = appendChunk(change, skipped, padded(shadow[at:end]), padded(now[at:end]))
		copy(shadow[at:end], now[at:end])
		skipped = 0
	}
	return change
}

// Whole returns the change that turns zeros into now.
func Whole(now []byte) (change []byte) {
	var zeros [chunkBytes]byte
	skipped := 0
	for at := 0; at < len(now); at += chunkBytes {
		if chunk := padded(now[at:]); *chunk == zeros {
			skipped++
		} else {
			change, skipped = appendChunk(change, skipped, &zeros, chunk), 0
		}
	}
	return change
}

// padded returns the chunk that data starts with, or a copy filled up with zeros if data is short.
func padded(data []byte) *[chunkBytes]byte {
	if len(data) >= chunkBytes {
		return (*[chunkBytes]byte)(data)
	}
	var chunk [chunkBytes]byte
	copy(chunk[:], data)
	return &chunk
}

func appendChunk(change []byte, skipped int, old, now *[chunkBytes]byte) []byte {
	if cap(change)-len(change) < mostChunkBytes {
		change = slices.Grow(change, len(change)+mostChunkBytes) // append alone would copy a long change four times over
	}
	// Which words differ is a matter of chance, so they are gathered without a branch.
	var flips [chunkWords]uint32
	var mask uint32
	count := 0
	for word := range chunkWords {
		flipped := binary.LittleEndian.Uint32(old[word*wordBytes:]) ^ binary.LittleEndian.Uint32(now[word*wordBytes:])
		differs := (flipped | -flipped) >> 31
		flips[count%chunkWords] = flipped
		mask, count = mask|differs<<word, count+int(differs)
	}
	change = binary.LittleEndian.AppendUint32(binary.AppendUvarint(change, uint64(skipped)), mask)
	for _, flipped := range flips[:count] {
		change = binary.AppendUvarint(change, uint64(flipped))
	}
	return change
}

// Apply makes a change to an array that is as the shadow was.
func Apply(array, change []byte) error {
	for len(change) > 0 {
		skipped, n := binary.Uvarint(change)
		if n <= 0 || len(change) < n+4 || skipped >= uint64(len(array)+chunkBytes-1)/chunkBytes {
			return errMisfit
		}
		mask := binary.LittleEndian.Uint32(change[n:])
		change, array = change[n+4:], array[skipped*chunkBytes:]
		chunk := padded(array)
		for ; mask != 0; mask &= mask - 1 {
			flipped, n := binary.Uvarint(change)
			if n <= 0 {
				return errMisfit
			}
			word := chunk[wordBytes*bits.TrailingZeros32(mask):]
			binary.LittleEndian.PutUint32(word, binary.LittleEndian.Uint32(word)^uint32(flipped))
			change = change[n:]
		}
		array = array[copy(array, chunk[:]):]
	}
	return nil
}
