package ingest

import (
	"sort"

	"kerf/internal/fault"
	"kerf/internal/format"
	"kerf/internal/graph"
	"kerf/mr"
)

// A numbering lets a task turn the ids in records into vertices. Integers without gaps need only
// Least, those with few gaps a bitmap, and all others have been replaced by the codes of dictionaries.
type numbering struct {
	Least        int64
	Bitmap       bitmap
	Dictionaries dictionaries
}

func (n numbering) drop(rt *mr.Runtime) {
	n.Bitmap.drop(rt)
	n.Dictionaries.drop(rt)
}

// A translator appends the vertex of each id in a batch.
type translator func(vertices []uint32, batch *format.Records) []uint32

// open returns the translator for one partition of the records, which it uses up.
func (n numbering) open(t *mr.Task, partition int) (translator, error) {
	rank, err := n.Bitmap.open(t), error(nil)
	if n.Dictionaries.Ranks.ID != 0 {
		rank, err = n.Dictionaries.open(t, partition)
	}
	return func(vertices []uint32, batch *format.Records) []uint32 {
		start := len(vertices)
		vertices = resizeKeeping(vertices, start+batch.IDs())
		subtract(vertices[start:], batch.Small, n.Least)
		subtract(vertices[start:], batch.Wide, n.Least)
		if rank != nil {
			rank(vertices[start:])
		}
		return vertices
	}, err
}

func subtract[T uint32 | int64](into []uint32, ids []T, least int64) {
	into = into[:len(ids)]
	for i, id := range ids {
		into[i] = uint32(id) - uint32(least)
	}
}

// ranked is what the owner of a range of ids reports.
type ranked struct {
	Count     int64
	TextBytes int64
	Integers  int64 // of string ids
	Binary    bool
	Sample    []uint32 // the rank within the range of each sampled source
}

// numbered is the outcome of numbering.
type numbered struct {
	numbering
	ids    graph.VertexIDs
	total  ranked   // without Sample
	sample []uint32 // the sampled sources
	// heldBytes is what every process holds while it translates, and taskBytes what a task held.
	heldBytes, taskBytes int64
}

// numberVertices has each range of ids ranked and kept by an owner. It may replace raw's records.
func numberVertices(rt *mr.Runtime, raw *parsed, ids sample, opts Options) (*numbered, error) {
	if raw.TextID == "" && uint64(raw.Most-raw.Least) < mostBits(rt, raw.ids) {
		return numberByBitmap(rt, raw, ids, opts)
	}
	return numberByDictionaries(rt, raw, ids, opts)
}

// addOwners turns the owners' counts into the bounds of their ranges.
func (n *numbered) addOwners(owners []ranked) error {
	n.ids.Bounds = []int32{0}
	for _, owner := range owners {
		for _, rank := range owner.Sample {
			n.sample = append(n.sample, uint32(n.total.Count)+rank)
		}
		n.total.Count += owner.Count
		n.total.TextBytes += owner.TextBytes
		n.total.Integers += owner.Integers
		n.ids.Binary = n.ids.Binary || owner.Binary
		n.ids.Bounds = append(n.ids.Bounds, int32(n.total.Count))
	}
	if n.total.Count > format.MaxVertices {
		return fault.BadInput("the graph has %d vertices, more than the limit of %d", n.total.Count, format.MaxVertices)
	}
	return nil
}

// within returns the places of the sorted ids that fall in one of the ranges with these starts.
func within(ids, starts *graph.IDs, index int) (from, to int) {
	firstOf := func(index int) int {
		return sort.Search(ids.Len(), func(i int) bool { return starts.RangeOf(ids, i) >= index })
	}
	return firstOf(index), firstOf(index + 1)
}
