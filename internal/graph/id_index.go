package graph

import (
	"bytes"
	"math/bits"
	"slices"

	"github.com/zeebo/xxh3"

	"kerf/internal/chance"
)

// An IDIndex numbers distinct ids in the order in which they come, and finds them again. All must
// be of one kind, integers or strings. The zero value is empty.
type IDIndex struct {
	IDs IDs
	// The slots are open addressing, at most half full, and a power of two in number. A slot is 0 if
	// it is free. Otherwise the bits of mask() hold a number plus 1, and the others a tag from the
	// id's hash, which spares most comparisons their cache miss.
	slots   []uint32
	touched uint32 // keeps the loads of prefetch from being optimised away
}

// lookupRun is how many ids are looked up together, so that their cache misses overlap.
const lookupRun = 256

func (ids *IDs) hash(i int) uint32 {
	if ids.AreStrings() {
		return uint32(xxh3.Hash(ids.Bytes(i)))
	}
	return uint32(chance.Seed(0).Hash(uint64(ids.Ints[i])))
}

// Reset empties the index, and keeps its memory.
func (x *IDIndex) Reset() {
	x.IDs.Reset()
	clear(x.slots)
}

// Add appends the number of each id to numbers, and gives the next free one to an id that is new.
func (x *IDIndex) Add(numbers []uint32, ids *IDs) []uint32 {
	numbers = slices.Grow(numbers, ids.Len())
	var run [lookupRun]uint32
	for first := 0; first < ids.Len(); first += lookupRun {
		if room := x.IDs.Len() + lookupRun; 2*room > len(x.slots) {
			x.rebuild(room)
			x.IDs.grow(len(x.slots)/2, ids)
		}
		mask := x.mask()
		for i, hash := range x.prefetch(run[:0], ids, first) {
			slot := x.probe(hash, ids, first+i)
			if *slot == 0 {
				x.IDs.Add(ids, first+i)
				*slot = hash&^mask | uint32(x.IDs.Len())
			}
			numbers = append(numbers, *slot&mask-1)
		}
	}
	return numbers
}

// find appends the number of each id, or -1.
func (x *IDIndex) find(numbers []int32, ids *IDs) []int32 {
	var run [lookupRun]uint32
	for first := 0; first < ids.Len(); first += lookupRun {
		for i, hash := range x.prefetch(run[:0], ids, first) {
			numbers = append(numbers, int32(*x.probe(hash, ids, first+i)&x.mask())-1)
		}
	}
	return numbers
}

func (x *IDIndex) mask() uint32 { return uint32(len(x.slots) - 1) }

// prefetch appends the hashes of a run of ids, and brings their slots and the ids there into the cache.
func (x *IDIndex) prefetch(hashes []uint32, ids *IDs, first int) []uint32 {
	for i := first; i < min(first+lookupRun, ids.Len()); i++ {
		hashes = append(hashes, ids.hash(i))
	}
	if x.IDs.Len() == 0 {
		return hashes
	}
	var held [lookupRun]uint32
	mask, touched := x.mask(), uint32(0)
	for i, hash := range hashes {
		held[i] = x.slots[hash&mask]
	}
	for i, hash := range hashes {
		if (held[i]^hash)&^mask != 0 {
			held[i] = 0 // another id's slot
		}
		held[i] = max(held[i]&mask, 1) - 1
	}
	if x.IDs.AreStrings() {
		for _, number := range held[:len(hashes)] {
			touched += uint32(x.IDs.Text[x.IDs.Ends[number]-1])
		}
	} else {
		for _, number := range held[:len(hashes)] {
			touched += uint32(x.IDs.Ints[number])
		}
	}
	x.touched = touched
	return hashes
}

// probe returns the slot that holds id i of ids, or the free one where it belongs.
func (x *IDIndex) probe(hash uint32, ids *IDs, i int) *uint32 {
	mask := x.mask()
	for at := hash & mask; ; at = (at + 1) & mask {
		slot := &x.slots[at]
		if *slot == 0 {
			return slot
		}
		if (*slot^hash)&^mask != 0 {
			continue
		}
		number := int(*slot&mask - 1)
		if len(ids.Ints) > 0 && x.IDs.Ints[number] == ids.Ints[i] || len(ids.Ints) == 0 && bytes.Equal(x.IDs.Bytes(number), ids.Bytes(i)) {
			return slot
		}
	}
}

// rebuild makes the slots anew, with room for so many ids.
func (x *IDIndex) rebuild(room int) {
	x.slots = make([]uint32, 1<<bits.Len(uint(max(2*room, 1024)-1)))
	mask := x.mask()
	for number := range x.IDs.Len() {
		hash := x.IDs.hash(number)
		at := hash & mask
		for x.slots[at] != 0 {
			at = (at + 1) & mask
		}
		x.slots[at] = hash&^mask | uint32(number+1)
	}
}
