package edgepart

import (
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
