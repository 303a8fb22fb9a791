package graph

import (
	"fmt"
	"slices"
	"sort"

	"kerf/internal/format"
	"kerf/mr"
)

// VertexIDs names the ids of a graph's vertices and holds none, so it can be a stage's parameter.
// A vertex's number is the rank of its id. The ids are cut into ranges, and a method loads only the
// ranges that it needs, one at a time.
type VertexIDs struct {
	// Strings says that the ids are strings, and Binary that one of them is not UTF-8.
	Strings, Binary bool
	// Range i has the ids from Starts[i] up to the next start, which are those of the vertices from
	// Bounds[i] up to Bounds[i+1].
	Starts IDs
	Bounds []int32
	// Lists has one batch for each range, or none if its ids are Starts[i] and the integers that follow.
	Lists mr.Dataset[IDs]
}

// Len returns the number of vertices.
func (x VertexIDs) Len() int { return int(x.Bounds[len(x.Bounds)-1]) }

// Drop frees the ids.
func (x VertexIDs) Drop(rt *mr.Runtime) { x.Lists.Drop(rt) }

func (x VertexIDs) rangeOf(v int32) int {
	return sort.Search(len(x.Bounds)-1, func(i int) bool { return x.Bounds[i+1] > v })
}

// list returns nil for a range of consecutive integers.
func (x VertexIDs) list(scope mr.Scope, index int) (list *IDs, err error) {
	err = x.Lists.Each(scope, index, func(batch *IDs) error {
		list = batch
		return nil
	})
	return list, err
}

// Range returns the ids of the vertices from lo up to hi.
func (x VertexIDs) Range(scope mr.Scope, lo, hi int) (*IDs, error) {
	ids := &IDs{}
	if x.Strings {
		ids.Ends = make([]int64, 0, hi-lo)
	} else {
		ids.Ints = make([]int64, 0, hi-lo)
	}
	for lo < hi {
		index := x.rangeOf(int32(lo))
		list, err := x.list(scope, index)
		if err != nil {
			return nil, err
		}
		first, end := int(x.Bounds[index]), min(hi, int(x.Bounds[index+1]))
		if list != nil {
			ids.AddRange(list, lo-first, end-first)
		} else {
			for v := lo; v < end; v++ {
				ids.Ints = append(ids.Ints, x.Starts.Ints[index]+int64(v-first))
			}
		}
		lo = end
	}
	return ids, nil
}

// Name returns the id of one vertex for a message, or its rank if the id cannot be read.
func (x VertexIDs) Name(scope mr.Scope, v int) string {
	id, err := x.Range(scope, v, v+1)
	if err != nil {
		return fmt.Sprint("of rank ", v)
	}
	return id.Name(0)
}

// Of returns the ids of any vertices. A call may read every range, so ask for many at once.
func (x VertexIDs) Of(scope mr.Scope, vertices []int32) (*IDs, error) {
	groups := Group(len(vertices), len(x.Bounds)-1, func(i int) int { return x.rangeOf(vertices[i]) })
	grouped, places := &IDs{}, make([]int32, len(vertices))
	for index, asked := range groups {
		if len(asked) == 0 {
			continue
		}
		list, err := x.list(scope, index)
		if err != nil {
			return nil, err
		}
		for _, i := range asked {
			places[i] = int32(grouped.Len())
			if offset := vertices[i] - x.Bounds[index]; list != nil {
				grouped.Add(list, int(offset))
			} else {
				grouped.Ints = append(grouped.Ints, x.Starts.Ints[index]+int64(offset))
			}
		}
	}
	if len(groups) == 1 {
		return grouped, nil
	}
	return grouped.Pick(places), nil
}

// Find returns the vertex of each id, or -1. An integer and the string that spells it are the same
// id. A call may read every range, so ask for many at once.
func (x VertexIDs) Find(scope mr.Scope, ids *IDs) ([]int32, error) {
	vertices := slices.Repeat([]int32{-1}, ids.Len())
	if x.Strings {
		ids = ids.AsText()
	} else if ids.AreStrings() {
		integers, places := ids.AsIntegers()
		found, err := x.Find(scope, integers)
		for i, v := range found {
			vertices[places[i]] = v
		}
		return vertices, err
	}
	for index, asked := range x.GroupByRange(ids) {
		if len(asked) == 0 || x.Bounds[index] == x.Bounds[index+1] {
			continue
		}
		list, err := x.list(scope, index)
		if err != nil {
			return nil, err
		}
		for i, offset := range x.findInRange(index, list, ids.Pick(asked)) {
			if offset >= 0 {
				vertices[asked[i]] = x.Bounds[index] + offset
			}
		}
	}
	return vertices, nil
}

// GroupByRange returns, for each range, the places of the ids that would be in it. They must be
// strings if the graph's are.
func (x VertexIDs) GroupByRange(ids *IDs) [][]int32 {
	parsed := IDs{Ints: []int64{0}}
	return Group(ids.Len(), len(x.Bounds)-1, func(i int) int {
		if ids.AreStrings() == x.Strings {
			return x.Starts.RangeOf(ids, i)
		}
		parsed.Ints[0], _ = format.ParseInteger(ids.Bytes(i))
		return x.Starts.RangeOf(&parsed, 0)
	})
}

// findInRange returns the place of each id in a range, or -1.
func (x VertexIDs) findInRange(index int, list, ids *IDs) []int32 {
	size := int(x.Bounds[index+1] - x.Bounds[index])
	places := make([]int32, 0, ids.Len())
	const searchCost = 16 // of a binary search, in insertions into an index
	if list != nil && ids.Len()*searchCost > size {
		indexed := IDIndex{IDs: *list}
		indexed.rebuild(size)
		return indexed.find(places, ids)
	}
	for i := range ids.Len() {
		var at int
		var found bool
		switch {
		case list == nil:
			offset := uint64(ids.Ints[i] - x.Starts.Ints[index])
			at, found = int(offset), offset < uint64(size)
		case x.Strings:
			at, found = list.FindText(ids.Bytes(i))
		default:
			at, found = list.FindInt(ids.Ints[i])
		}
		if !found {
			at = -1
		}
		places = append(places, int32(at))
	}
	return places
}

// Group sorts the numbers from 0 up to n into groups, and keeps their order within each.
func Group(n, groups int, groupOf func(i int) int) [][]int32 {
	of, sizes := make([]int32, n), make([]int, groups)
	for i := range of {
		if groups > 1 {
			of[i] = int32(groupOf(i))
		}
		sizes[of[i]]++
	}
	members, room := make([][]int32, groups), make([]int32, n)
	for group, size := range sizes {
		members[group], room = room[:0:size], room[size:]
	}
	for i, group := range of {
		members[group] = append(members[group], int32(i))
	}
	return members
}

type shareIDsParams struct {
	All *IDs
	Out mr.Dataset[IDs]
}

var shareIDsStage = mr.Register("graph/share-ids", func(t *mr.Task, p shareIDsParams) (bool, error) {
	return true, p.Out.Emit(t, 0, p.All)
})

// ShareIDs turns sorted ids that the driver holds into those of a graph's vertices.
func ShareIDs(rt *mr.Runtime, all *IDs) (VertexIDs, error) {
	x := VertexIDs{
		Strings: all.AreStrings(), Binary: all.AreBinary(),
		Bounds: []int32{0, int32(all.Len())}, Lists: mr.NewDataset[IDs](rt, 1),
	}
	x.Starts.AddRange(all, 0, min(1, all.Len()))
	_, err := shareIDsStage.Run(rt, 1, shareIDsParams{all, x.Lists})
	return x, err
}
