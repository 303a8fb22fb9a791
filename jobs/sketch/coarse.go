package sketch

import (
	"cmp"
	"slices"

	"kerf/internal/result"
)

const (
	wantedNodes  = 256
	linksPerNode = 5
)

type node struct {
	band     int32
	vertices int64
}

type link struct {
	a, b  int32
	edges int64
}

// A coarseGraph is the coarse graph as it shrinks.
type coarseGraph struct {
	nodes []node
	links []link
}

// coarse merges the sampled cells, within their bands, until few enough are left to draw.
func (p params) coarse(partials []partial) result.Coarse {
	d, total := sampledCells(partials), int64(p.Placement.Graph.Vertices)
	d.contract(eachAlone(len(d.nodes)))
	for len(d.nodes) > wantedNodes {
		before := len(d.nodes)
		if d.contract(d.joinNeighbours(total)); len(d.nodes) > before-before/20 {
			break
		}
	}
	if len(d.nodes) > wantedNodes {
		d.contract(d.mergeSmallNodes(total))
	}
	c := result.Coarse{PartsPerBand: int(p.PerCoarse), Links: d.heaviestLinks()}
	for _, n := range d.nodes {
		c.Bands, c.Vertices = append(c.Bands, n.band), append(c.Vertices, n.vertices)
	}
	return c
}

// sampledCells returns the graph of the cells, as the samples show it.
func sampledCells(partials []partial) *coarseGraph {
	d, numbers := &coarseGraph{}, map[cell]int32{}
	number := func(c cell) int32 {
		at, known := numbers[c]
		if !known {
			at, d.nodes = int32(len(d.nodes)), append(d.nodes, node{band: c.band()})
			numbers[c] = at
		}
		return at
	}
	for _, s := range partials {
		for _, size := range s.Vertices {
			at := number(size.Cell)
			d.nodes[at].vertices += size.Vertices
		}
	}
	for _, s := range partials {
		for ends := range slices.Chunk(s.Ends, 2) {
			d.links = append(d.links, link{number(ends[0]), number(ends[1]), int64(s.Stride)})
		}
	}
	return d
}

// eachAlone returns 0 to n-1: the leaders, or the clusters, that join nothing.
func eachAlone(n int) []int32 {
	numbers := make([]int32, n)
	for i := range numbers {
		numbers[i] = int32(i)
	}
	return numbers
}

// joinNeighbours returns a leader for each node. Each in turn joins the neighbour in its band with
// most edges for its size, unless that would make a node of over twice the wanted size.
func (d *coarseGraph) joinNeighbours(total int64) []int32 {
	type choice struct {
		other  int32
		rating float64
	}
	choices := make([]choice, len(d.nodes))
	for _, l := range d.links {
		for _, ends := range [2][2]int32{{l.a, l.b}, {l.b, l.a}} {
			from, to := d.nodes[ends[0]], d.nodes[ends[1]]
			rating := float64(l.edges) / float64(to.vertices+1)
			if from.band == to.band && from.vertices+to.vertices <= 2*total/wantedNodes && rating > choices[ends[0]].rating {
				choices[ends[0]] = choice{ends[1], rating}
			}
		}
	}
	leaders, gained, left := eachAlone(len(d.nodes)), make([]int64, len(d.nodes)), len(d.nodes)
	followed := make([]bool, len(d.nodes))
	for at, c := range choices {
		leader, size := leaders[c.other], d.nodes[at].vertices
		if c.rating > 0 && !followed[at] && left > wantedNodes && d.nodes[leader].vertices+gained[leader]+size <= 2*total/wantedNodes {
			leaders[at], followed[leader], gained[leader] = leader, true, gained[leader]+size
			left--
		}
	}
	return leaders
}

// mergeSmallNodes returns leaders that group each band's small nodes together. They are those with no
// neighbour to join, such as isolated vertices and the leaves of a hub.
func (d *coarseGraph) mergeSmallNodes(total int64) []int32 {
	type group struct {
		leader   int32
		vertices int64
	}
	leaders, open := eachAlone(len(d.nodes)), map[int32]group{} // by band
	for at, n := range d.nodes {
		if n.vertices > total/wantedNodes/2 {
			continue
		}
		l, begun := open[n.band]
		if !begun || l.vertices > 2*total/wantedNodes {
			l = group{leader: int32(at)}
		}
		leaders[at], open[n.band] = l.leader, group{l.leader, l.vertices + n.vertices}
	}
	return leaders
}

// contract merges each node into its leader, and the links that then run side by side.
func (d *coarseGraph) contract(leaders []int32) {
	var nodes []node
	numbers := make([]int32, len(leaders))
	for at, leader := range leaders {
		if int32(at) == leader {
			numbers[at], nodes = int32(len(nodes)), append(nodes, node{band: d.nodes[at].band})
		}
	}
	for at, leader := range leaders {
		nodes[numbers[leader]].vertices += d.nodes[at].vertices
	}
	// Sorting the links by their lower end brings those that may merge together.
	starts := make([]int, len(nodes)+1)
	for i, l := range d.links {
		a, b := numbers[leaders[l.a]], numbers[leaders[l.b]]
		d.links[i] = link{min(a, b), max(a, b), l.edges}
		starts[min(a, b)+1]++
	}
	for at := range nodes {
		starts[at+1] += starts[at]
	}
	sorted := make([]link, len(d.links))
	for _, l := range d.links {
		sorted[starts[l.a]] = l
		starts[l.a]++
	}
	d.nodes, d.links = nodes, mergeLinks(sorted, len(nodes))
}

// mergeLinks adds up equal links and drops loops. Links of one lower end must stand together.
func mergeLinks(links []link, nodes int) []link {
	merged, latest := links[:0], make([]int, nodes) // by upper end: 1 + the place of its latest link
	for _, l := range links {
		switch at := latest[l.b] - 1; {
		case l.a == l.b:
		case at >= 0 && merged[at].a == l.a:
			merged[at].edges += l.edges
		default:
			merged = append(merged, l)
			latest[l.b] = len(merged)
		}
	}
	return merged
}

// heaviestLinks returns the links that are among the heaviest few of either end, heaviest first.
func (d *coarseGraph) heaviestLinks() (kept [][3]int64) {
	heaviest := make([][linksPerNode]int64, len(d.nodes)) // each node's heaviest, in ascending order
	for _, l := range d.links {
		for _, top := range [2]*[linksPerNode]int64{&heaviest[l.a], &heaviest[l.b]} {
			if l.edges > top[0] {
				top[0] = l.edges
				slices.Sort(top[:])
			}
		}
	}
	ties := make([]int, len(d.nodes))
	for _, l := range d.links {
		for _, end := range [2]int32{l.a, l.b} {
			if floor := heaviest[end][0]; l.edges > floor || l.edges == floor && ties[end] < linksPerNode {
				kept = append(kept, [3]int64{int64(l.a), int64(l.b), l.edges})
				ties[end]++
				break
			}
		}
	}
	slices.SortStableFunc(kept, func(a, b [3]int64) int { return cmp.Compare(b[2], a[2]) })
	return kept
}
