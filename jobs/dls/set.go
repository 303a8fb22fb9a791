package dls

import "math/bits"

// A vertexSet has a bit for each vertex.
type vertexSet []uint64

func newVertexSet(vertices int) vertexSet { return make(vertexSet, vertices/64+1) }

func (s vertexSet) has(v int32) bool { return s[v>>6]>>(v&63)&1 != 0 }
func (s vertexSet) remove(v int32)   { s[v>>6] &^= 1 << (v & 63) }

func (s vertexSet) add(vertices []int32) {
	for _, v := range vertices {
		s[v>>6] |= 1 << (v & 63)
	}
}

// list returns the members in ascending order.
func (s vertexSet) list() (vertices []int32) {
	for i, word := range s {
		for ; word != 0; word &= word - 1 {
			vertices = append(vertices, int32(i<<6+bits.TrailingZeros64(word)))
		}
	}
	return vertices
}
