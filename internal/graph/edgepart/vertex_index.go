package edgepart

import "math/bits"

// A VertexIndex numbers a set of vertices without gaps, in under two bits for each vertex of the
// graph. Add them all, call Seal, and then ask. Starting afresh costs only as much as the set, so
// that one index can serve one small part after another.
type VertexIndex struct {
	words   []uint64
	first   []int32 // the number of each word's first vertex
	touched []int32 // the words that are not zero
}

// VertexIndexBytes is the most that an index takes in a graph of so many vertices.
func VertexIndexBytes(vertices int) int64 { return int64(vertices)/3 + 1 }

// Reset empties the set, for a graph of so many vertices.
func (x *VertexIndex) Reset(vertices int) {
	for _, word := range x.touched {
		x.words[word] = 0
	}
	if x.touched = x.touched[:0]; len(x.words) <= vertices/64 {
		x.words, x.first = make([]uint64, vertices/64+1), make([]int32, vertices/64+1)
	}
}

// Add puts v into the set.
func (x *VertexIndex) Add(v int32) {
	if x.words[v>>6] == 0 {
		x.touched = append(x.touched, v>>6)
	}
	x.words[v>>6] |= 1 << (v & 63)
}

// Seal numbers the vertices, and returns how many there are.
func (x *VertexIndex) Seal() (count int) {
	for _, word := range x.touched {
		x.first[word] = int32(count)
		count += bits.OnesCount64(x.words[word])
	}
	return count
}

// Has reports whether v is in the set.
func (x *VertexIndex) Has(v int32) bool { return x.words[v>>6]>>(v&63)&1 != 0 }

// Of returns the number of v, which must be in the set.
func (x *VertexIndex) Of(v int32) int32 {
	return x.first[v>>6] + int32(bits.OnesCount64(x.words[v>>6]&(1<<(v&63)-1)))
}
