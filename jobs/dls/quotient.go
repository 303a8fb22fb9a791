package dls

import (
	"cmp"
	"slices"

	"kerf/mr"
)

type quotientParams struct {
	Level   level
	Weights partWeights
	Moves   mr.Dataset[moves]
	Moved   selection
}

// reduced is what a single reducer tells the driver: the parts' new weights, and how many vertices moved.
type reduced struct {
	Now   weightChange
	Moved int64
}

// quotientStage is the paper's move reduce (section 4).
var quotientStage = mr.Register("dls/quotient", func(t *mr.Task, p quotientParams) (reduced, error) {
	proposed, err := gatherMoves(t, p.Moves)
	n := settle(proposed, p.Weights.clone())
	p.Level.publish(t, n.done.Vertices, n.done.Parts)
	g, moved := p.Level.Graph, n.done.Vertices
	if p.Moved.Rows.ID != 0 {
		slices.Sort(moved)
		for rest := moved; len(rest) > 0 && err == nil; {
			shard := g.ShardOf(rest[0])
			count, _ := slices.BinarySearch(rest, g.Bounds[shard+1])
			for i := range count {
				rest[i] -= g.Bounds[shard]
			}
			err, rest = p.Moved.put(t, shard, rest[:count]), rest[count:]
		}
	}
	return reduced{n.Now, int64(len(moved))}, err
})

// An edge of the quotient network has the proposals from one part to another, best first.
type edge struct {
	from, to int32
	queue    []int32
}

// network is the quotient network. It knows a proposal by its number in proposed.
type network struct {
	partWeights
	proposed *moves
	edges    [][]edge  // by source, in order of target
	waiting  [][]int32 // by target: what exchanges and cycles could not carry
	done     committed
}

// settle grants proposals by exchanges, then round cycles, then into spare room from the sinks upward.
// Higher gains go first, then lower ids. No part passes a limit or is emptied.
func settle(m *moves, weights partWeights) *network {
	n := &network{partWeights: weights, proposed: m, edges: make([][]edge, weights.parts()), waiting: make([][]int32, weights.parts())}
	order := m.indices()
	slices.SortFunc(order, func(a, b int32) int {
		if m.From[a] != m.From[b] || m.To[a] != m.To[b] {
			return cmp.Or(int(m.From[a]-m.From[b]), int(m.To[a]-m.To[b]))
		}
		return m.byGain(a, b)
	})
	for start, i := 0, 0; i < len(order); i++ {
		if from, to := m.From[order[i]], m.To[order[i]]; i+1 == len(order) || m.From[order[i+1]] != from || m.To[order[i+1]] != to {
			n.edges[from], start = append(n.edges[from], edge{from, to, order[start : i+1]}), i+1
		}
	}
	n.exchange()
	n.fill(n.circulate())
	return n
}

func (n *network) weightsOf(move int32) []int64 {
	return n.proposed.weightsOf(int(move), len(n.Scales))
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

// rotate moves one vertex along each edge of a cycle, again and again, until an edge is empty.
// A vertex too heavy to take the place of the one that leaves, or to be replaced, is put aside.
func (n *network) rotate(cycle []*edge) {
	for !slices.ContainsFunc(cycle, func(l *edge) bool { return len(l.queue) == 0 }) {
		if heavy := n.misfit(cycle); heavy != nil {
			n.waiting[heavy.to], heavy.queue = append(n.waiting[heavy.to], heavy.queue[0]), heavy.queue[1:]
			continue
		}
		for _, l := range cycle {
			n.grant(l.queue[0])
			l.queue = l.queue[1:]
		}
	}
}

// misfit returns an edge whose first vertex would take a part past a limit, or nil.
func (n *network) misfit(cycle []*edge) *edge {
	for i, in := range cycle {
		out := cycle[(i+1)%len(cycle)]
		for j, entering := range n.weightsOf(in.queue[0]) {
			switch added := entering - n.weightsOf(out.queue[0])[j]; {
			case n.allows(j*n.parts()+int(in.to), added):
			case added > 0:
				return in
			default:
				return out
			}
		}
	}
	return nil
}

func (n *network) grant(move int32) {
	m := n.proposed
	n.Now.book(m.From[move], m.To[move], n.weightsOf(move), m.spends(int(move), m.To[move]))
	n.done.add(m.Vertices[move], m.To[move])
}

// circulate rotates every cycle that a depth-first search meets, which leaves none.
// It returns the parts with each before all that have an edge to it.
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
		slices.SortFunc(n.waiting[part], n.proposed.byGain)
		for _, move := range n.waiting[part] {
			from := n.proposed.From[move]
			fits := n.Now.Counts[from] > 1
			for j, weight := range n.weightsOf(move) {
				fits = fits && n.allows(j*n.parts()+int(part), weight) && n.allows(j*n.parts()+int(from), -weight)
			}
			if fits {
				n.grant(move)
			}
		}
	}
}
