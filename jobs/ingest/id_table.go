package ingest

import (
	"bytes"
	"math/bits"

	"github.com/zeebo/xxh3"

	"kerf/internal/chance"
	"kerf/internal/format"
	"kerf/internal/graph"
	"kerf/mr"
)

// A key is an integer id, or else a string id, with a hash that is the same in every process.
type key struct {
	integer int64
	text    []byte
	hash    uint64
}

func integerKey(id int64) key { return key{integer: id, hash: chance.Seed(0).Hash(uint64(id))} }
func textKey(id []byte) key   { return key{text: id, hash: xxh3.Hash(id)} }

func keyAt(ids *graph.IDs, v int) key {
	if ids.AreStrings() {
		return textKey(ids.Bytes(v))
	}
	return integerKey(ids.Ints[v])
}

func appendKey(ids *graph.IDs, k key) {
	if k.text == nil {
		ids.Ints = append(ids.Ints, k.integer)
		return
	}
	ids.Text = append(ids.Text, k.text...)
	ids.Ends = append(ids.Ends, int64(len(ids.Text)))
}

// eachKey visits a batch's ids as strings or as integers. A key's text is valid during the visit only.
func eachKey(batch *format.Records, asText bool, visit func(i int, k key)) {
	var digits []byte
	start := uint32(0)
	for i := range batch.IDs() {
		switch {
		case len(batch.Ends) > 0:
			visit(i, textKey(batch.Text[start:batch.Ends[i]]))
			start = batch.Ends[i]
		case asText:
			digits = batch.AppendID(digits[:0], i)
			visit(i, textKey(digits))
		default:
			visit(i, integerKey(batch.Integer(i)))
		}
	}
}

// An idTable finds ids by open addressing. It is at most half full.
type idTable struct {
	ids   graph.IDs
	slots []uint32 // an index into ids plus 1, or 0 for a free slot
}

// probe returns the slot that holds a key, or the free one where it belongs.
func (t *idTable) probe(k key) *uint32 {
	mask := uint64(len(t.slots) - 1)
	for at := k.hash & mask; ; at = (at + 1) & mask {
		slot := &t.slots[at]
		if *slot == 0 || k.text == nil && t.ids.Ints[*slot-1] == k.integer ||
			k.text != nil && bytes.Equal(t.ids.Bytes(int(*slot-1)), k.text) {
			return slot
		}
	}
}

// add inserts a key unless it is there.
func (t *idTable) add(k key) {
	if 2*t.ids.Len() >= len(t.slots) {
		t.index(2 * t.ids.Len())
	}
	if slot := t.probe(k); *slot == 0 {
		appendKey(&t.ids, k)
		*slot = uint32(t.ids.Len())
	}
}

// index builds the slots anew, with room for so many ids.
func (t *idTable) index(room int) {
	t.slots = make([]uint32, 1<<bits.Len(uint(max(2*room, 1024)-1)))
	mask := uint64(len(t.slots) - 1)
	for v := range t.ids.Len() {
		at := keyAt(&t.ids, v).hash & mask
		for t.slots[at] != 0 {
			at = (at + 1) & mask
		}
		t.slots[at] = uint32(v + 1)
	}
}

// reset empties the table and keeps its memory.
func (t *idTable) reset() {
	t.ids = graph.IDs{Ints: t.ids.Ints[:0], Text: t.ids.Text[:0], Ends: t.ids.Ends[:0]}
	clear(t.slots)
}

// findAll looks up a batch's ids, which the table must hold.
func (t *idTable) findAll(vertices []uint32, batch *format.Records) {
	eachKey(batch, t.ids.AreStrings(), func(i int, k key) { vertices[i] = *t.probe(k) - 1 })
}

// findText returns the vertex whose id is written so.
func (t *idTable) findText(id []byte) (v int32, found bool) {
	k := textKey(id)
	if !t.ids.AreStrings() {
		integer, ok := format.ParseInteger(id)
		if !ok {
			return 0, false
		}
		k = integerKey(integer)
	}
	slot := *t.probe(k)
	return int32(slot) - 1, slot != 0
}

func newTable(ids *graph.IDs) *idTable {
	table := &idTable{ids: *ids}
	table.index(ids.Len())
	return table
}

// A sharedTable is an idTable as side inputs.
type sharedTable struct {
	Ints, Ends mr.Side[int64]
	Text       mr.Side[uint8]
	Slots      mr.Side[uint32]
}

func shareTable(rt *mr.Runtime, ids *graph.IDs) sharedTable {
	shared := sharedTable{Slots: mr.NewSide(rt, newTable(ids).slots)}
	if ids.AreStrings() {
		shared.Text, shared.Ends = mr.NewSide(rt, ids.Text), mr.NewSide(rt, ids.Ends)
	} else {
		shared.Ints = mr.NewSide(rt, ids.Ints)
	}
	return shared
}

// open returns nil for the zero sharedTable.
func (s sharedTable) open(scope mr.Scope) *idTable {
	if s == (sharedTable{}) {
		return nil
	}
	ids := graph.IDs{Ints: s.Ints.Values(scope), Text: s.Text.Values(scope), Ends: s.Ends.Values(scope)}
	return &idTable{ids, s.Slots.Values(scope)}
}

func (s sharedTable) drop(rt *mr.Runtime) {
	s.Ints.Drop(rt)
	s.Ends.Drop(rt)
	s.Text.Drop(rt)
	s.Slots.Drop(rt)
}
