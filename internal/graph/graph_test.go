package graph

import (
	"slices"
	"testing"
)

func TestShardsAreEvenAndNeverTooMany(t *testing.T) {
	for _, c := range []struct{ vertices, degree, shards int }{
		{100, 3, 1},
		{1 << 14, 15, spreadShards},
		{1 << 15, 1023, 64},
		{1 << 15, 1<<20 - 1, mostShards},
	} {
		bounds := ShardBounds(slices.Repeat([]uint32{uint32(c.degree)}, c.vertices))
		if len(bounds) != c.shards+1 {
			t.Fatalf("%+v: %d shards", c, len(bounds)-1)
		}
		for shard, first := range bounds {
			if int(first) != shard*c.vertices/c.shards {
				t.Fatalf("%+v: shard %d starts at %d", c, shard, first)
			}
		}
	}
}
