package dls

import (
	"cmp"
	"slices"

	"kerf/mr"
)

type reduceParams struct {
	Level       level
	PartWeights partWeights
	Moves       mr.Dataset[moves]
}

// A proposal is one proposed move.
type proposal struct {
	vertex, from, to int32
	gain, class      float32
	size             int64
}

func (l level) appendProposals(t *mr.Task, proposals []proposal, batch *moves) []proposal {
	parts, sizes := l.Parts.Values(t), l.Graph.VertexWeights(t)
	for i, v := range batch.Vertices {
		proposals = append(proposals, proposal{vertex: v, from: parts[v], to: batch.Targets[i], gain: batch.Gains[i], size: sizes.At(v)})
	}
	return proposals
}

func byGain(a, b proposal) int {
	if a.gain != b.gain {
		return cmp.Compare(b.gain, a.gain)
	}
	return int(a.vertex - b.vertex)
}

// quotientStage is the paper's move reduce (section 4).
var quotientStage = mr.Register("dls/quotient", func(t *mr.Task, p reduceParams) (settled, error) {
	var proposals []proposal
	err := p.Moves.Each(t, 0, func(batch *moves) error {
		proposals = p.Level.appendProposals(t, proposals, batch)
		return nil
	})
	return settle(proposals, p.PartWeights.clone()), err
})

// A edge is an edge of the quotient network: the proposals from one part to another, best first.
type edge struct {
	from, to int32
	queue    []proposal
}

// network is the quotient network.
type network struct {
	partWeights
	edges   [][]edge     // by source, in order of target
	waiting [][]proposal // by target: what exchanges and cycles could not carry
	done    settled
}

// settle grants proposals by exchanges, then round cycles, then into spare room from the sinks upward.
// Higher gains go first, then lower ids. No part passes its limit or is emptied.
func settle(proposals []proposal, loads partWeights) settled {
	k := len(loads.Loads)
	n := &network{partWeights: loads, edges: make([][]edge, k), waiting: make([][]proposal, k)}
	slices.SortFunc(proposals, func(a, b proposal) int {
		if a.from != b.from || a.to != b.to {
			return cmp.Or(int(a.from-b.from), int(a.to-b.to))
		}
		return byGain(a, b)
	})
	for start, i := 0, 0; i < len(proposals); i++ {
		if w := proposals[i]; i+1 == len(proposals) || proposals[i+1].from != w.from || proposals[i+1].to != w.to {
			n.edges[w.from], start = append(n.edges[w.from], edge{w.from, w.to, proposals[start : i+1]}), i+1
		}
	}
	n.exchange()
	n.fill(n.circulate())
	return n.done
}

func (n *network) exchange() {
	for _, edges := range n.edges {
		for i := range edges {
			there, returns := &edges[i], n.edges[edges[i].to]
			if back, found := slices.BinarySearchFunc(returns, there.from, func(l edge, to int32) int { return int(l.to - to) }); found {
				n.rotate([]*edge{there, &returns[back]})
			}
		}
	}
}

// rotate moves one vertex along each edge of a cycle, again and again, until a edge is empty.
// A vertex too heavy to take the place of the one that leaves is put aside.
func (n *network) rotate(cycle []*edge) {
	for !slices.ContainsFunc(cycle, func(l *edge) bool { return len(l.queue) == 0 }) {
		if heavy := n.overfiller(cycle); heavy != nil {
			n.waiting[heavy.to], heavy.queue = append(n.waiting[heavy.to], heavy.queue[0]), heavy.queue[1:]
			continue
		}
		for _, l := range cycle {
			n.grant(l.queue[0])
			l.queue = l.queue[1:]
		}
	}
}

func (n *network) overfiller(cycle []*edge) *edge {
	for i, in := range cycle {
		if out := cycle[(i+1)%len(cycle)]; in.queue[0].size-out.queue[0].size > max(0, n.room(in.to)) {
			return in
		}
	}
	return nil
}

func (n *network) grant(w proposal) {
	n.book(w.from, w.to, w.size)
	n.done.add(w.vertex, w.to)
}

// circulate rotates every cycle that a depth-first search meets, which leaves none.
// It returns the parts with each before all that have a edge to it.
func (n *network) circulate() (sinksFirst []int32) {
	const finished = -1
	depths := make([]int, len(n.edges)) // 1 more than the place on the path, or 0 if not on it
	next := make([]int, len(n.edges))   // each part's first edge that may still lead to a cycle
	var path []*edge
	for root := range int32(len(n.edges)) {
		for at := root; depths[root] != finished; {
			depths[at] = len(path) + 1
			back := len(path)
			if next[at] == len(n.edges[at]) {
				depths[at], sinksFirst, back = finished, append(sinksFirst, at), max(back-1, 0)
			} else if l := &n.edges[at][next[at]]; len(l.queue) == 0 || depths[l.to] == finished {
				next[at]++
			} else if path, back = append(path, l), back+1; depths[l.to] > 0 {
				back = depths[l.to] - 1
				n.rotate(path[back:])
				for _, left := range path[back:] {
					depths[left.to] = 0
				}
			}
			if path, at = path[:back], root; back > 0 {
				at = path[back-1].to
			}
		}
	}
	return sinksFirst
}

// fill gives each part's spare room to the best of the proposals for it. Sinks go first, so that the
// room they make in other parts is used too.
func (n *network) fill(sinksFirst []int32) {
	for _, edges := range n.edges {
		for _, l := range edges {
			n.waiting[l.to] = append(n.waiting[l.to], l.queue...)
		}
	}
	for _, part := range sinksFirst {
		slices.SortFunc(n.waiting[part], byGain)
		for _, w := range n.waiting[part] {
			if w.size <= n.room(part) && n.Counts[w.from] > 1 {
				n.grant(w)
			}
		}
	}
}
