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

// keyRun is how many keys are looked up together, so that their cache misses overlap.
const keyRun = 256

// eachKeys visits a batch's ids in runs, as strings or as integers. The keys' texts outlive the visit.
func eachKeys(batch *format.Records, asText bool, visit func(first int, keys []key)) {
	if asText && len(batch.Ends) == 0 {
		batch = batch.AsText()
	}
	var run [keyRun]key
	start := uint32(0)
	for first := 0; first < batch.IDs(); first += keyRun {
		keys := run[:min(keyRun, batch.IDs()-first)]
		for i := range keys {
			if !asText {
				keys[i] = integerKey(batch.Integer(first + i))
				continue
			}
			end := batch.Ends[first+i]
			keys[i], start = textKey(batch.Text[start:end]), end
		}
		visit(first, keys)
	}
}

func (k *key) equals(other *key) bool {
	return k.hash == other.hash && k.integer == other.integer && bytes.Equal(k.text, other.text)
}

// An idTable finds ids by open addressing. It is at most half full, and its size is a power of two.
type idTable struct {
	ids graph.IDs
	// A slot is 0 if it is free. Otherwise the bits of mask() hold an index into ids plus 1,
	// and the others a tag from the id's hash, which spares most comparisons their cache miss.
	slots []uint32
}

func (t *idTable) mask() uint32 { return uint32(len(t.slots) - 1) }

// place returns the slot at which the search for a hash begins, and its tag.
func (t *idTable) place(hash uint64) (at, tag uint32) {
	return uint32(hash) & t.mask(), uint32(hash) &^ t.mask()
}

// probe returns the slot that holds a key, or the free one where it belongs.
func (t *idTable) probe(k *key) *uint32 {
	mask := t.mask()
	for at, tag := t.place(k.hash); ; at = (at + 1) & mask {
		if slot := &t.slots[at]; *slot == 0 || *slot&^mask == tag && t.holds(*slot&mask-1, k) {
			return slot
		}
	}
}

func (t *idTable) holds(v uint32, k *key) bool {
	if k.text == nil {
		return t.ids.Ints[v] == k.integer
	}
	return bytes.Equal(t.ids.Bytes(int(v)), k.text)
}

// add inserts a key unless it is there.
func (t *idTable) add(k key) {
	if 2*t.ids.Len() >= len(t.slots) {
		t.index(2 * t.ids.Len())
	}
	if slot := t.probe(&k); *slot == 0 {
		appendKey(&t.ids, k)
		_, tag := t.place(k.hash)
		*slot = tag | uint32(t.ids.Len())
	}
}

// index builds the slots anew, with room for so many ids.
func (t *idTable) index(room int) {
	t.slots = make([]uint32, 1<<bits.Len(uint(max(2*room, 1024)-1)))
	for v := range t.ids.Len() {
		at, tag := t.place(keyAt(&t.ids, v).hash)
		for t.slots[at] != 0 {
			at = (at + 1) & t.mask()
		}
		t.slots[at] = tag | uint32(v+1)
	}
}

// findAll looks up a batch's ids, which the table must hold.
func (t *idTable) findAll(vertices []uint32, batch *format.Records) {
	eachKeys(batch, t.ids.AreStrings(), func(first int, keys []key) {
		found := vertices[first:][:len(keys)]
		for i := range keys { // a loop without branches, which brings the slots into the cache together
			found[i] = t.slots[uint32(keys[i].hash)&t.mask()]
		}
		for i := range keys {
			found[i] = t.findKnown(&keys[i])
		}
	})
}

// findKnown needs no comparison if only one slot within reach has the key's tag.
func (t *idTable) findKnown(k *key) uint32 {
	mask, match, matches := t.mask(), uint32(0), 0
	for at, tag := t.place(k.hash); t.slots[at] != 0; at = (at + 1) & mask {
		if t.slots[at]&^mask == tag {
			match, matches = t.slots[at], matches+1
		}
	}
	if matches > 1 {
		match = *t.probe(k)
	}
	return match&mask - 1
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
	slot := *t.probe(&k)
	return int32(slot&t.mask()) - 1, slot != 0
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
