package edgesearch

import (
	"slices"

	"kerf/internal/graph/edgepart"
	"kerf/mr"
)

type blockCountParams struct {
	Lists    mr.Dataset[edgepart.Edges] // by part
	Vertices int
	// The parts of vertex v are Parts[Offsets[v]:Offsets[v+1]], in ascending order.
	Offsets mr.Side[int64]
	Parts   mr.Side[int32]
}

var membersStage = mr.Register("edges/members", func(t *mr.Task, p blockCountParams) ([]int32, error) {
	members := mr.Buffer[numbering](t)
	members.reset(p.Vertices)
	err := edgepart.EachListed(t, p.Lists, t.Index, func(u, v, _ int32) {
		members.number(u)
		members.number(v)
	})
	return slices.Clone(members.global), err
})

var blockCountStage = mr.Register("edges/blocks", func(t *mr.Task, p blockCountParams) (int64, error) {
	offsets, parts, forest := p.Offsets.Values(t), p.Parts.Values(t), mr.Buffer[edgepart.Forest](t)
	forest.Reset(p.Vertices)
	err := edgepart.EachListed(t, p.Lists, t.Index, func(u, v, _ int32) {
		forest.Root(u)
		forest.Root(v)
		if !shareTwo(parts[offsets[u]:offsets[u+1]], parts[offsets[v]:offsets[v+1]]) {
			forest.Join(u, v)
		}
	})
	return forest.Pieces(), err
})

// shareTwo reports whether two sorted lists have two parts in common.
func shareTwo(a, b []int32) bool {
	if len(a) > len(b) {
		a, b = b, a
	}
	shared := 0
	for _, part := range a {
		at, found := slices.BinarySearch(b, part)
		if b = b[at:]; found {
			if shared++; shared == 2 {
				return true
			}
		}
	}
	return false
}

// countBlocks counts the blocks of the whole partition, where an edge may reach any of the k parts
// and not only those of a group. It holds four bytes for each copy.
func (s *search) countBlocks() (blocks int64, err error) {
	p := blockCountParams{Lists: s.lists, Vertices: s.source.Graph.Vertices}
	members, err := membersStage.Run(s.rt, len(s.loads), p)
	if err != nil {
		return 0, err
	}
	offsets := make([]int64, p.Vertices+1)
	for _, vertices := range members {
		for _, v := range vertices {
			offsets[v]++
		}
	}
	for v := range p.Vertices {
		offsets[v+1] += offsets[v]
	}
	parts := make([]int32, offsets[p.Vertices])
	for part, vertices := range slices.Backward(members) {
		for _, v := range vertices {
			offsets[v]--
			parts[offsets[v]] = int32(part)
		}
	}
	p.Offsets, p.Parts = mr.NewSide(s.rt, offsets), mr.NewSide(s.rt, parts)
	defer p.Offsets.Drop(s.rt)
	defer p.Parts.Drop(s.rt)
	counts, err := blockCountStage.Run(s.rt, len(s.loads), p)
	for _, count := range counts {
		blocks += count
	}
	return blocks, err
}
