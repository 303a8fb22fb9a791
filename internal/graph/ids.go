package graph

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"
	"sort"
	"strconv"
	"unicode/utf8"

	"kerf/internal/format"
)

// IDs are a list of the user's names of vertices: integers, or else strings, which are ordered by
// their bytes and never empty. IDs can be a dataset's batch.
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

// FindInt returns the place, in sorted ids, of this integer or of the string that spells it.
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

// FindText returns the place, in sorted ids, of the one that is written so. "007" is not the integer 7.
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

// Equal reports whether the ids at two places are the same.
func (ids *IDs) Equal(i, j int) bool {
	if ids.AreStrings() {
		return bytes.Equal(ids.Bytes(i), ids.Bytes(j))
	}
	return ids.Ints[i] == ids.Ints[j]
}

// Reset empties the list, and keeps its memory.
func (ids *IDs) Reset() { ids.Ints, ids.Text, ids.Ends = ids.Ints[:0], ids.Text[:0], ids.Ends[:0] }

// grow makes room for so many ids like these in all, which spares append its many small steps.
func (ids *IDs) grow(count int, like *IDs) {
	if more := count - ids.Len(); like.AreStrings() {
		ids.Text, ids.Ends = slices.Grow(ids.Text, more*len(like.Text)/like.Len()), slices.Grow(ids.Ends, more)
	} else {
		ids.Ints = slices.Grow(ids.Ints, more)
	}
}

// AddText appends a string id.
func (ids *IDs) AddText(id []byte) {
	ids.Text = append(ids.Text, id...)
	ids.Ends = append(ids.Ends, int64(len(ids.Text)))
}

// Add appends id i of another list of the same kind.
func (ids *IDs) Add(other *IDs, i int) {
	if other.AreStrings() {
		ids.AddText(other.Bytes(i))
	} else {
		ids.Ints = append(ids.Ints, other.Ints[i])
	}
}

// AddRange appends the ids from lo up to hi of another list of the same kind.
func (ids *IDs) AddRange(other *IDs, lo, hi int) {
	if !other.AreStrings() {
		ids.Ints = append(ids.Ints, other.Ints[lo:hi]...)
		return
	}
	for i := lo; i < hi; i++ {
		ids.AddText(other.Bytes(i))
	}
}

// Pick returns a new list of the ids at these places.
func (ids *IDs) Pick(places []int32) *IDs {
	if !ids.AreStrings() {
		picked := make([]int64, len(places))
		for i, at := range places {
			picked[i] = ids.Ints[at]
		}
		return &IDs{Ints: picked}
	}
	size := 0
	for _, at := range places {
		size += len(ids.Bytes(int(at)))
	}
	picked := &IDs{Text: make([]byte, 0, size), Ends: make([]int64, 0, len(places))}
	for _, at := range places {
		picked.AddText(ids.Bytes(int(at)))
	}
	return picked
}

// AsText returns the ids as strings.
func (ids *IDs) AsText() *IDs {
	if len(ids.Ints) == 0 {
		return ids
	}
	spelled := &IDs{Ends: make([]int64, len(ids.Ints))}
	for i, id := range ids.Ints {
		spelled.Text = strconv.AppendInt(spelled.Text, id, 10)
		spelled.Ends[i] = int64(len(spelled.Text))
	}
	return spelled
}

// AsIntegers returns those ids that are plainly written integers, and their places.
func (ids *IDs) AsIntegers() (integers *IDs, places []int32) {
	integers = &IDs{}
	for i := range ids.Ends {
		if id, plain := format.ParseInteger(ids.Bytes(i)); plain {
			integers.Ints, places = append(integers.Ints, id), append(places, int32(i))
		}
	}
	return integers, places
}

// AreBinary reports whether some id is not UTF-8.
func (ids *IDs) AreBinary() bool {
	for i := range ids.Ends {
		if !utf8.Valid(ids.Bytes(i)) {
			return true
		}
	}
	return false
}

// Order returns the places of the ids, in ascending order of id.
func (ids *IDs) Order() []int32 {
	// Most comparisons are of the keys alone, which lie side by side where the strings do not.
	type keyed struct {
		key   uint64
		place int32
	}
	keys, shared := make([]keyed, ids.Len()), ids.sharedPrefix()
	for i := range keys {
		if ids.AreStrings() {
			var head [8]byte
			copy(head[:], ids.Bytes(i)[shared:])
			keys[i] = keyed{binary.BigEndian.Uint64(head[:]), int32(i)}
		} else {
			keys[i] = keyed{uint64(ids.Ints[i]) ^ 1<<63, int32(i)}
		}
	}
	slices.SortFunc(keys, func(a, b keyed) int {
		if a.key != b.key || !ids.AreStrings() {
			return cmp.Compare(a.key, b.key)
		}
		return bytes.Compare(ids.Bytes(int(a.place)), ids.Bytes(int(b.place)))
	})
	order := make([]int32, len(keys))
	for i := range keys {
		order[i] = keys[i].place
	}
	return order
}

// sharedPrefix returns the length of what all string ids begin with.
func (ids *IDs) sharedPrefix() int {
	if !ids.AreStrings() {
		return 0
	}
	prefix := ids.Bytes(0)
	for i := range ids.Ends {
		for !bytes.HasPrefix(ids.Bytes(i), prefix) {
			prefix = prefix[:len(prefix)-1]
		}
	}
	return len(prefix)
}

// RangeOf returns the range that id i of another list falls in, if these sorted ids are where
// ranges start. The first range also has all that is less.
func (ids *IDs) RangeOf(other *IDs, i int) int {
	at, size := 0, ids.Len()
	if other.AreStrings() {
		for id := other.Bytes(i); size > 1; size -= size / 2 {
			if bytes.Compare(ids.Bytes(at+size/2), id) <= 0 {
				at += size / 2
			}
		}
		return at
	}
	for id := other.Ints[i]; size > 1; size -= size / 2 {
		if ids.Ints[at+size/2] <= id {
			at += size / 2
		}
	}
	return at
}
