package ingest

import (
	"math/bits"
	"slices"

	"kerf/internal/format"
	"kerf/internal/graph"
	"kerf/mr"
)

// A numbering lets any task turn the user's ids into vertices. It has one of three forms:
// integers without gaps need only Least, those with few gaps a bitmap, and all others a hash table.
type numbering struct {
	Vertices int
	Least    int64

	Present mr.Side[uint64] // bit i says that Least+i is an id
	Ranks   mr.Side[uint32] // the ids before each word of Present

	Table sharedTable
}

func (n numbering) drop(rt *mr.Runtime) {
	n.Present.Drop(rt)
	n.Ranks.Drop(rt)
	n.Table.drop(rt)
}

// appendVertices appends the vertex of each id in a batch. The numbering must know them all.
func (n numbering) appendVertices(scope mr.Scope, vertices []uint32, batch *format.Records) []uint32 {
	start := len(vertices)
	vertices = slices.Grow(vertices, batch.IDs())[:start+batch.IDs()]
	added := vertices[start:]
	if table := n.Table.open(scope); table != nil {
		table.findAll(added, batch)
		return vertices
	}
	subtract(added, batch.Small, n.Least)
	subtract(added, batch.Wide, n.Least)
	if present, ranks := n.Present.Values(scope), n.Ranks.Values(scope); len(present) > 0 {
		for i, bit := range added {
			added[i] = ranks[bit/64] + uint32(bits.OnesCount64(present[bit/64]&(1<<(bit%64)-1)))
		}
	}
	return vertices
}

func subtract[T uint32 | int64](into []uint32, ids []T, least int64) {
	into = into[:len(ids)]
	for i, id := range ids {
		into[i] = uint32(id) - uint32(least)
	}
}

// numberVertices finds the distinct ids, and refuses if they would not fit the budget.
func numberVertices(rt *mr.Runtime, raw *parsed) (*graph.IDs, numbering, error) {
	if raw.TextID == "" && uint64(raw.Most-raw.Least) < mostBits(rt, raw.ids) {
		return numberByBitmap(rt, raw)
	}
	ids, err := distinctIDs(rt, raw)
	if err != nil {
		return nil, numbering{}, err
	}
	return ids, numbering{Vertices: ids.Len(), Table: shareTable(rt, ids)}, nil
}

// mostBits bounds a bitmap by the size of the input, and by a small share of the memory.
func mostBits(rt *mr.Runtime, ids int64) uint64 {
	most := min(max(1<<20, 8*ids), 1<<32)
	if rt.Memory() > 0 {
		most = min(most, rt.Memory()/16)
	}
	return uint64(most)
}

type markParams struct {
	Records mr.Dataset[format.Records]
	Groups  []int
	Least   int64
	Words   int
}

// markStage returns a bitmap of the ids in a share of the records.
var markStage = mr.Register("ingest/mark", func(t *mr.Task, p markParams) ([]uint64, error) {
	present := make([]uint64, p.Words)
	return present, eachInGroup(t, p.Records, p.Groups, func(batch *format.Records) error {
		mark(present, batch.Small, p.Least)
		mark(present, batch.Wide, p.Least)
		return nil
	})
})

func mark[T uint32 | int64](present []uint64, ids []T, least int64) {
	for _, id := range ids {
		bit := uint32(id) - uint32(least)
		present[bit/64] |= 1 << (bit % 64)
	}
}

// markTasks are few, since each returns a whole bitmap.
const markTasks = 8

func numberByBitmap(rt *mr.Runtime, raw *parsed) (*graph.IDs, numbering, error) {
	span := raw.Most - raw.Least + 1
	params := markParams{raw.Records, raw.groups(raw.ids / markTasks), raw.Least, int((span + 63) / 64)}
	bitmaps, err := markStage.Run(rt, len(params.Groups)-1, params)
	if err != nil {
		return nil, numbering{}, err
	}
	present, ranks, count := bitmaps[0], make([]uint32, params.Words), int64(0)
	for word := range present {
		for _, other := range bitmaps[1:] {
			present[word] |= other[word]
		}
		ranks[word] = uint32(count)
		count += int64(bits.OnesCount64(present[word]))
	}
	if err := checkRoom(rt, count, 0); err != nil {
		return nil, numbering{}, err
	}
	ids := &graph.IDs{Ints: make([]int64, 0, count)}
	for word, set := range present {
		for ; set != 0; set &= set - 1 {
			ids.Ints = append(ids.Ints, raw.Least+int64(64*word+bits.TrailingZeros64(set)))
		}
	}
	numbers := numbering{Vertices: int(count), Least: raw.Least}
	if count < span {
		numbers.Present, numbers.Ranks = mr.NewSide(rt, present), mr.NewSide(rt, ranks)
	}
	return ids, numbers, nil
}
