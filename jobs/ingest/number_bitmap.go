package ingest

import (
	"cmp"
	"math/bits"
	"slices"

	"kerf/internal/format"
	"kerf/internal/graph"
	"kerf/mr"
)

// A bitmap ranks integer ids with few gaps, in a bit and a half for each integer of their span.
// Each owner has 1<<OwnerShift of its words. The zero bitmap stands for ids without gaps.
type bitmap struct {
	Present    mr.Column[uint64] // bit i says that the least id plus i is an id
	Ranks      mr.Column[uint32] // the ids of the same owner before each word
	Bounds     []int32           // the ids before each owner
	OwnerShift uint8
}

func (b bitmap) drop(rt *mr.Runtime) {
	b.Present.Drop(rt)
	b.Ranks.Drop(rt)
}

// open returns a function that replaces bits' numbers by their ranks, or nil if they are the same.
func (b bitmap) open(t *mr.Task) func([]uint32) {
	if b.Present.ID == 0 {
		return nil
	}
	present, ranks, bounds, shift := b.Present.Values(t), b.Ranks.Values(t), b.Bounds, b.OwnerShift&31
	return func(numbers []uint32) {
		for i, bit := range numbers {
			word := bit / 64
			numbers[i] = uint32(bounds[word>>shift]) + ranks[word] + uint32(bits.OnesCount64(present[word]&(1<<(bit%64)-1)))
		}
	}
}

// mostBits bounds a bitmap by the size of the input, and by a small share of the memory.
func mostBits(rt *mr.Runtime, ids int64) uint64 {
	most := min(max(1<<20, 8*ids), 1<<32)
	if rt.Memory() > 0 {
		most = min(most, rt.Memory()/4)
	}
	return uint64(most)
}

type bitmapWords struct{ Words []uint64 }

type markParams struct {
	Records    mr.Dataset[format.Records]
	Groups     []int
	Least      int64
	Span       int64
	OwnerShift uint8
	Out        mr.Dataset[bitmapWords] // by owner
}

// TaskBytes is the bitmap, and its copy on the way to the owners.
func (p markParams) TaskBytes() int64 { return p.Span / 4 }

// markStage is the map: it sends each owner its words of a bitmap of the ids in some records.
var markStage = mr.Register("ingest/mark-ids", func(t *mr.Task, p markParams) (bool, error) {
	present := make([]uint64, (p.Span+63)/64)
	err := eachInGroup(t, p.Records, p.Groups, func(batch *format.Records) error {
		mark(present, batch.Small, p.Least)
		mark(present, batch.Wide, p.Least)
		return nil
	})
	for owner := 0; owner < p.Out.Partitions && err == nil; owner++ {
		words := present[owner<<p.OwnerShift : min((owner+1)<<p.OwnerShift, len(present))]
		if slices.Max(words) != 0 {
			err = p.Out.Emit(t, owner, &bitmapWords{slices.Clone(words)})
		}
	}
	return true, err
})

func mark[T uint32 | int64](present []uint64, ids []T, least int64) {
	for _, id := range ids {
		bit := uint32(id) - uint32(least)
		present[bit/64] |= 1 << (bit % 64)
	}
}

type rankBitsParams struct {
	Marks  mr.Dataset[bitmapWords]
	Span   int64
	Bitmap bitmap
	IDs    graph.VertexIDs // without Bounds
	Sample *graph.IDs
}

// rankBitsStage is the reduce: an owner joins its words, ranks them, and lists its ids if they have gaps.
var rankBitsStage = mr.Register("ingest/rank-bits", func(t *mr.Task, p rankBitsParams) (ranked, error) {
	firstWord, start := t.Index<<p.Bitmap.OwnerShift, p.IDs.Starts.Ints[t.Index]
	span := min(p.Span-64*int64(firstWord), 64<<p.Bitmap.OwnerShift)
	present, ranks := make([]uint64, (span+63)/64), make([]uint32, (span+63)/64)
	err := p.Marks.Each(t, t.Index, func(marks *bitmapWords) error {
		for word, set := range marks.Words {
			present[word] |= set
		}
		return nil
	})
	if err != nil {
		return ranked{}, err
	}
	p.Marks.Drain(t, t.Index)
	var own ranked
	for word, set := range present {
		ranks[word] = uint32(own.Count)
		own.Count += int64(bits.OnesCount64(set))
	}
	from, to := within(p.Sample, &p.IDs.Starts, t.Index)
	for _, id := range p.Sample.Ints[from:to] {
		word, bit := (id-start)/64, (id-start)%64
		own.Sample = append(own.Sample, ranks[word]+uint32(bits.OnesCount64(present[word]&(1<<bit-1))))
	}
	if 0 < own.Count && own.Count < span {
		err = p.IDs.Lists.Emit(t, t.Index, listBits(present, start, own.Count))
	}
	p.Bitmap.Present.Fill(t, firstWord, present)
	p.Bitmap.Ranks.Fill(t, firstWord, ranks)
	return own, err
})

func listBits(present []uint64, start, count int64) *graph.IDs {
	ids := make([]int64, 0, count)
	for word, set := range present {
		for ; set != 0; set &= set - 1 {
			ids = append(ids, start+int64(64*word+bits.TrailingZeros64(set)))
		}
	}
	return &graph.IDs{Ints: ids}
}

func numberByBitmap(rt *mr.Runtime, raw *parsed, ids sample, opts Options) (*numbered, error) {
	span := raw.Most - raw.Least + 1
	words := int((span + 63) / 64)
	shift := uint8(max(12, bits.Len(uint(words/mostOwners))))
	if opts.grain > 0 {
		shift = uint8(bits.Len(uint(words / 4)))
	}
	owners := (words-1)>>shift + 1
	// Each task sends a whole bitmap, so they are only as many as keep that small beside their records.
	tasks := min(max(8, raw.ids/span/2), 128)
	marks := markParams{raw.Records, raw.groups(tasks), raw.Least, span, shift, mr.NewDataset[bitmapWords](rt, owners)}
	defer marks.Out.Drop(rt)
	if _, err := markStage.Run(rt, len(marks.Groups)-1, marks); err != nil {
		return nil, err
	}
	n := &numbered{taskBytes: marks.TaskBytes() + 8*min(span, 64<<shift)}
	n.Least, n.ids.Lists = raw.Least, mr.NewDataset[graph.IDs](rt, owners)
	n.Bitmap = bitmap{Present: mr.NewColumn[uint64](rt, words), Ranks: mr.NewColumn[uint32](rt, words), OwnerShift: shift}
	for owner := range owners {
		n.ids.Starts.Ints = append(n.ids.Starts.Ints, raw.Least+64*int64(owner)<<shift)
	}
	counts, err := rankBitsStage.Run(rt, owners, rankBitsParams{marks.Out, span, n.Bitmap, n.ids, ids.sources})
	if err = cmp.Or(err, n.addOwners(counts)); err != nil {
		return nil, err
	}
	if n.total.Count < span {
		n.Bitmap.Bounds, n.heldBytes = n.ids.Bounds, 12*int64(words)
		return n, nil
	}
	n.Bitmap.drop(rt)
	n.Bitmap, n.ids.Starts.Ints, n.ids.Bounds = bitmap{}, n.ids.Starts.Ints[:1], []int32{0, int32(span)}
	return n, nil
}
