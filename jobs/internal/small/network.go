package small

import "math"

// A network is an undirected graph that carries flow from the terminals of side 0 to those of side 1.
type network struct {
	edges []networkEdge // until build

	offsets, heads, reverse []int32
	residual                []int64
	// terminal has 1 + the side of each terminal, and 0 for other nodes.
	terminal []uint8
	// open has each side's terminals that may still have room towards other nodes.
	open [2][]int32
	flow int64
	// work counts the arcs read.
	work int64

	levels, next, queue []int32
}

type networkEdge struct {
	u, v     int32
	capacity int64
}

// zeroed returns n zeros, in the room of buffer.
func zeroed[T any](buffer []T, n int) []T { return append(buffer[:0], make([]T, n)...) }

// build lays the edges out as rows. Nodes 0 and 1 are the first terminals of their sides.
func (n *network) build(nodes int) {
	arcs := 2 * len(n.edges)
	n.offsets, n.terminal, n.levels = zeroed(n.offsets, nodes+1), zeroed(n.terminal, nodes), zeroed(n.levels, nodes)
	n.heads, n.reverse, n.residual = zeroed(n.heads, arcs), zeroed(n.reverse, arcs), zeroed(n.residual, arcs)
	for _, e := range n.edges {
		n.offsets[e.u+1]++
		n.offsets[e.v+1]++
	}
	for v := range nodes {
		n.offsets[v+1] += n.offsets[v]
	}
	n.next = append(n.next[:0], n.offsets...)
	for _, e := range n.edges {
		there, back := n.next[e.u], n.next[e.v]
		n.next[e.u], n.next[e.v] = there+1, back+1
		n.heads[there], n.reverse[there], n.residual[there] = e.v, back, e.capacity
		n.heads[back], n.reverse[back], n.residual[back] = e.u, there, e.capacity
	}
	n.edges, n.flow, n.work = n.edges[:0], 0, n.work+2*int64(arcs)
	for side := range int32(2) {
		n.terminal[side], n.open[side] = uint8(1+side), append(n.open[side][:0], side)
	}
}

// augment raises the flow to its maximum by Dinic's method, or until it reaches enough.
func (n *network) augment(enough int64) {
	for n.flow < enough && n.layer() {
		copy(n.next, n.offsets)
		for _, source := range n.open[0] {
			n.flow += n.push(source, math.MaxInt64)
		}
	}
}

// layer numbers the nodes by their distance from the sources, and reports whether it met a sink.
// It goes on past the nearest sink, so that one phase takes paths of many lengths.
func (n *network) layer() (met bool) {
	clear(n.levels)
	n.queue = append(n.queue[:0], n.open[0]...)
	for _, source := range n.queue {
		n.levels[source] = 1
	}
	for i := 0; i < len(n.queue); i++ {
		v := n.queue[i]
		n.work += 2 * int64(n.offsets[v+1]-n.offsets[v])
		for arc := n.offsets[v]; arc < n.offsets[v+1]; arc++ {
			if u := n.heads[arc]; n.residual[arc] > 0 && n.levels[u] == 0 {
				if met = met || n.terminal[u] == 2; n.terminal[u] == 0 {
					n.levels[u], n.queue = n.levels[v]+1, append(n.queue, u)
				}
			}
		}
	}
	return met
}

// push sends up to most from v to the sinks along rising levels, and returns how much it sent.
func (n *network) push(v int32, most int64) (sent int64) {
	for ; n.next[v] < n.offsets[v+1]; n.next[v]++ {
		arc := n.next[v]
		u, amount := n.heads[arc], min(most-sent, n.residual[arc])
		if amount == 0 || n.terminal[u] != 2 && n.levels[u] != n.levels[v]+1 {
			continue
		}
		if n.terminal[u] != 2 {
			amount = n.push(u, amount)
		}
		n.residual[arc] -= amount
		n.residual[n.reverse[arc]] += amount
		if sent += amount; sent == most {
			break
		}
	}
	return sent
}

// hasRoom reports whether more flow could pass an arc away from the sources, or for side 1, against
// the arc towards the sinks.
func (n *network) hasRoom(side int, arc int32) bool {
	if side == 1 {
		arc = n.reverse[arc]
	}
	return n.residual[arc] > 0
}
