package graph

import (
	"bytes"
	"slices"
	"sort"
	"strconv"

	"kerf/internal/format"
)

// IDs are the user's names of the vertices, in ascending order: a vertex's number is its rank.
// They are integers, or else strings ordered by their bytes. IDs can be a dataset's batch.
type IDs struct {
	Ints []int64
	// String v is Text[Ends[v-1]:Ends[v]].
	Text []byte
	Ends []int64
}

// Len returns the number of ids.
func (ids *IDs) Len() int { return len(ids.Ints) + len(ids.Ends) }

// AreStrings reports whether the ids are strings.
func (ids *IDs) AreStrings() bool { return len(ids.Ends) > 0 }

// Bytes returns the string id of v without a copy.
func (ids *IDs) Bytes(v int) []byte {
	if v == 0 {
		return ids.Text[:ids.Ends[0]]
	}
	return ids.Text[ids.Ends[v-1]:ids.Ends[v]]
}

// Append appends the id of v as text.
func (ids *IDs) Append(text []byte, v int) []byte {
	if ids.AreStrings() {
		return append(text, ids.Bytes(v)...)
	}
	return strconv.AppendInt(text, ids.Ints[v], 10)
}

// Name returns the id of v as text.
func (ids *IDs) Name(v int) string { return string(ids.Append(nil, v)) }

// FindInt returns the vertex whose id is this integer, or the string that spells it.
func (ids *IDs) FindInt(id int64) (v int, found bool) {
	if ids.AreStrings() {
		var digits [20]byte
		return ids.FindText(strconv.AppendInt(digits[:0], id, 10))
	}
	if len(ids.Ints) > 0 {
		// Ids without gaps need no search.
		if guess := uint64(id - ids.Ints[0]); guess < uint64(len(ids.Ints)) && ids.Ints[guess] == id {
			return int(guess), true
		}
	}
	return slices.BinarySearch(ids.Ints, id)
}

// FindText returns the vertex whose id is written so. "007" is not the integer 7.
func (ids *IDs) FindText(id []byte) (v int, found bool) {
	if ids.AreStrings() {
		return sort.Find(len(ids.Ends), func(v int) int { return bytes.Compare(id, ids.Bytes(v)) })
	}
	number, isInteger := format.ParseInteger(id)
	if !isInteger {
		return 0, false
	}
	return ids.FindInt(number)
}
