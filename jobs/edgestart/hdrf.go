package edgestart

import (
	"kerf/internal/chance"
	"kerf/internal/graph/edgepart"
	"kerf/mr"
)

// HDRF is the streaming method of Petroni et al., "HDRF: Stream-Based Partitioning for Power-Law
// Graphs". One task reads the edges in a seeded random order. Each goes to the part with room that
// scores best, the first if several tie. It heeds Limit, Seed and Lambda.
func HDRF(rt *mr.Runtime, s edgepart.Source, o Options) (edgepart.Partition, error) {
	shards := s.Graph.ShardCount()
	if err := checkMemory(rt, HDRFMemory(s.Size(o.K, o.Limit)), "hdrf", "a bit for each vertex in each part"); err != nil {
		return edgepart.Partition{}, err
	}
	p := sequentialParams{Options: o, Source: s, In: mr.NewDataset[edgepart.Edges](rt, shards)}
	defer p.In.Drop(rt)
	if _, err := scatterStage.Run(rt, shards, p); err != nil {
		return edgepart.Partition{}, err
	}
	return runSequential(rt, hdrfStage, p)
}

// scatterStage sends each edge to a random segment of the stream.
var scatterStage = mr.Register("edges/scatter", func(t *mr.Task, p sequentialParams) (bool, error) {
	out := edgepart.NewRouter(t, p.In)
	err := p.Source.EachEdge(t, t.Index, func(u, v int32) {
		out.Send(chance.Below(p.Seed.HashEdge(u, v), p.In.Partitions), u, v, edgepart.NoPart)
	})
	if err != nil {
		return false, err
	}
	return true, out.Close()
})

var hdrfStage = mr.Register("edges/hdrf", func(t *mr.Task, p sequentialParams) (bool, error) {
	vertices, out := p.Source.Graph.Vertices, newEdgeSink(t, p)
	h := hdrf{
		risingLoads: risingLoads{loads: make([]int64, p.K)}, copies: newMembership(vertices, p.K),
		seen: make([]int32, vertices), limit: p.Limit, lambda: int64(min(p.Lambda, mostLambda) * hdrfUnit),
	}
	var edges [][2]int32
	for segment := range p.In.Partitions {
		edges = edges[:0]
		if err := edgepart.EachListed(t, p.In, segment, func(u, v, _ int32) { edges = append(edges, [2]int32{u, v}) }); err != nil {
			return false, err
		}
		for _, i := range p.Seed.With(segment).Stream().Order(len(edges)) {
			u, v := edges[i][0], edges[i][1]
			out.add(u, v, h.place(u, v))
		}
		if err := t.Context().Err(); err != nil {
			return false, err
		}
	}
	return true, out.Close()
})

// Scores are whole multiples of 1/hdrfUnit. mostLambda keeps them from overflowing.
const (
	hdrfUnit   = 1 << 20
	mostLambda = 1 << 10
)

type hdrf struct {
	risingLoads
	copies                  membership
	seen                    []int32 // each vertex's edges so far
	heaviest, limit, lambda int64
}

// place scores only the parts that have an end of the edge, and the lightest: no other can win.
func (h *hdrf) place(u, v int32) int32 {
	h.seen[u]++
	h.seen[v]++
	best := h.lightest()
	least, bestScore := h.loads[best], int64(-1)
	shareOfU := hdrfUnit * int64(h.seen[u]) / (int64(h.seen[u]) + int64(h.seen[v]))
	consider := func(part int32) {
		score := h.lambda * (h.heaviest - h.loads[part]) / (1 + h.heaviest - least)
		// Joining the end of lower degree is worth more, so it is the hubs that are copied.
		if h.copies.has(u, part) {
			score += 2*hdrfUnit - shareOfU
		}
		if h.copies.has(v, part) {
			score += hdrfUnit + shareOfU
		}
		if h.loads[part] < h.limit && (score > bestScore || score == bestScore && part < best) {
			best, bestScore = part, score
		}
	}
	consider(best)
	h.copies.either(u, v, consider)
	h.copies.add(u, best)
	h.copies.add(v, best)
	h.loads[best]++
	h.heaviest = max(h.heaviest, h.loads[best])
	return best
}
