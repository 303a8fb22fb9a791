package ingest

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"hash"
	"math/bits"

	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/mr"
)

// A fingerprint tells graphs apart, and is no signature. Stored results hold it, so what goes into it
// is fixed: the text of all ids, and then the fields of checksums.
type checksums struct {
	Vertices uint64
	// IDs and Arcs add up a hash of each, so they do not depend on where shards are cut.
	IDs, Arcs uint64
	Scale     scale
}

func (c checksums) finish(text hash.Hash) string {
	for _, word := range []uint64{c.Vertices, c.IDs, c.Arcs, uint64(c.Scale)} {
		text.Write(binary.LittleEndian.AppendUint64(nil, word))
	}
	return hex.EncodeToString(text.Sum(nil)[:16])
}

// addIDs takes the integer ids of consecutive vertices, or where their string ids end in the text of all.
func (c *checksums) addIDs(first int, numbers []int64, offset int64) {
	for i, number := range numbers {
		c.IDs += chance.Seed(number + offset).With(0).Hash(uint64(first + i))
	}
}

// addShard takes a shard's arcs, and its ids if they are integers.
func (c *checksums) addShard(scope mr.Scope, shard *graph.Shard, ids graph.VertexIDs) error {
	const odd = 0x9e3779b97f4a7c15
	var sum uint64
	for row := range shard.Rows() {
		source := chance.Seed(0).Hash(uint64(shard.First) + uint64(row))
		targets, weights := shard.Row(row)
		for _, target := range targets {
			high, low := bits.Mul64(source^uint64(target), odd)
			sum += high ^ low
		}
		for i, weight := range weights {
			sum += chance.Seed(source ^ uint64(targets[i])).Hash(uint64(weight))
		}
	}
	c.Arcs += sum
	if ids.Strings {
		return nil
	}
	list, err := ids.Range(scope, int(shard.First), int(shard.First)+shard.Rows())
	if err == nil {
		c.addIDs(int(shard.First), list.Ints, 0)
	}
	return err
}

type hashTextParams struct {
	IDs  graph.VertexIDs
	Sums checksums
}

// hashTextStage is one task, since SHA-256 is sequential. It holds one range of ids at a time.
var hashTextStage = mr.Register("ingest/fingerprint", func(t *mr.Task, p hashTextParams) (string, error) {
	text, offset := sha256.New(), int64(0)
	for index, first := range p.IDs.Bounds[:len(p.IDs.Bounds)-1] {
		list, err := p.IDs.Lists.One(t, index)
		if err = cmp.Or(err, t.Context().Err()); err != nil {
			return "", err
		}
		text.Write(list.Text)
		p.Sums.addIDs(int(first), list.Ends, offset)
		offset += int64(len(list.Text))
	}
	return p.Sums.finish(text), nil
})

func fingerprint(rt *mr.Runtime, ids graph.VertexIDs, sums checksums) (string, error) {
	if !ids.Strings {
		return sums.finish(sha256.New()), nil
	}
	prints, err := hashTextStage.Run(rt, 1, hashTextParams{ids, sums})
	if err != nil {
		return "", err
	}
	return prints[0], nil
}
