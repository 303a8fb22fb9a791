package edgepart

import (
	"cmp"
	"slices"

	"kerf/mr"
)

// Copies are the copies of one vertex. The zero value is ready, and is reused from vertex to vertex.
type Copies struct {
	// Parts are in ascending order, and Edges has the vertex's number of edges in each.
	Parts, Edges []int32
	counts       []int32 // by part; zero between calls
}

// Of sets c to the copies of a vertex whose edges have these parts.
func (c *Copies) Of(parts []int32) *Copies {
	c.Parts, c.Edges = c.Parts[:0], c.Edges[:0]
	for _, part := range parts {
		if short := int(part) + 1 - len(c.counts); short > 0 {
			c.counts = append(c.counts, make([]int32, short)...)
		}
		if c.counts[part]++; c.counts[part] == 1 {
			c.Parts = append(c.Parts, part)
		}
	}
	slices.Sort(c.Parts)
	for _, part := range c.Parts {
		c.Edges, c.counts[part] = append(c.Edges, c.counts[part]), 0
	}
	return c
}

// Master returns the part with most of the vertex's edges, the lowest if several tie, or -1 if the
// vertex has no edge.
func (c *Copies) Master() int32 {
	if len(c.Parts) == 0 {
		return -1
	}
	return c.Parts[slices.Index(c.Edges, slices.Max(c.Edges))]
}

// EachCopied visits the vertices of a shard that have an edge. p must be undirected: see [BothWays].
func (p Partition) EachCopied(scope mr.Scope, index int, visit func(v int32, degree int, copies *Copies)) error {
	shard, parts, err := p.Shard(scope, index)
	if err != nil {
		return err
	}
	var copies Copies
	for row := range shard.Rows() {
		if degree := shard.Degree(row); degree > 0 {
			visit(shard.First+int32(row), degree, copies.Of(parts[shard.Offsets[row]:shard.Offsets[row+1]]))
		}
	}
	return nil
}

// A Link counts the vertices that have their master in one of two parts and a mirror in the other.
type Link struct {
	Low, High int32
	Mirrors   int64
}

var trafficStage = mr.Register("edges/traffic", func(t *mr.Task, p Partition) (map[[2]int32]int64, error) {
	mirrors := map[[2]int32]int64{}
	return mirrors, p.EachCopied(t, t.Index, func(_ int32, _ int, copies *Copies) {
		master := copies.Master()
		for _, part := range copies.Parts {
			if part != master {
				mirrors[[2]int32{min(master, part), max(master, part)}]++
			}
		}
	})
})

// Traffic returns the links between parts, in ascending order.
func Traffic(rt *mr.Runtime, p Partition) ([]Link, error) {
	p, release, err := BothWays(rt, p)
	if err != nil {
		return nil, err
	}
	defer release()
	shares, err := trafficStage.Run(rt, p.Graph.ShardCount(), p)
	sum := map[[2]int32]int64{}
	for _, share := range shares {
		for pair, mirrors := range share {
			sum[pair] += mirrors
		}
	}
	links := make([]Link, 0, len(sum))
	for pair, mirrors := range sum {
		links = append(links, Link{pair[0], pair[1], mirrors})
	}
	slices.SortFunc(links, func(a, b Link) int { return cmp.Or(cmp.Compare(a.Low, b.Low), cmp.Compare(a.High, b.High)) })
	return links, err
}
