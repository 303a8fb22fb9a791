package generate

import (
	"math/bits"
	"slices"

	"kerf/internal/chance"
)

// wattsStrogatz joins each vertex of a ring to its nearest, then rewires some of those edges and,
// as Newman and Watts do, adds shortcuts for some.
func wattsStrogatz(o Options, seed chance.Seed, link func(u, v int) bool) {
	random, near, far := seed.Stream(), o.Degree/2, reach(o.Vertices)-o.Degree/2
	var steps []int
	for u := range o.Vertices {
		steps = steps[:0]
		jump := func() bool {
			step := near + 1 + random.Below(far)
			fresh := far > 0 && !slices.Contains(steps, step)
			if fresh {
				steps = append(steps, step)
			}
			return fresh
		}
		for step := 1; step <= near; step++ {
			if !happens(random.Bits(), o.Rewire) || !jump() {
				steps = append(steps, step)
			}
			if happens(random.Bits(), o.Shortcuts) {
				jump()
			}
		}
		for _, step := range steps {
			if !link(u, (u+step)%o.Vertices) {
				return
			}
		}
	}
}

// preferentialAttachment is the model of Barabási and Albert.
func preferentialAttachment(o Options, seed chance.Seed, link func(u, v int) bool) {
	o.Triangles = 0
	holmeKim(o, seed, link)
}

// holmeKim links each new vertex to older ones in proportion to their degrees, and follows some
// links with one to a neighbour of the vertex just linked. Repeats are left out.
func holmeKim(o Options, seed chance.Seed, link func(u, v int) bool) {
	history := attachments{each: o.Degree / 2, triangles: o.Triangles, picks: seed.With(0), closes: seed.With(1)}
	targets := make([]int, history.each)
	for u := 1; u < o.Vertices; u++ {
		for i := range targets {
			targets[i] = history.target((u-1)*history.each + i)
		}
		slices.Sort(targets)
		for _, v := range slices.Compact(targets) {
			if !link(u, v) {
				return
			}
		}
	}
}

// attachments recomputes any earlier edge from its number, in place of storing them all
// (Sanders and Schulz, "Scalable generation of scale-free graphs"). Edge e starts at vertex e/each+1.
type attachments struct {
	each          int
	triangles     float64
	picks, closes chance.Seed
}

// target returns where an edge leads. A preferential link takes a random end of a random older
// edge, and the triangle that may follow it takes the same edge's other end.
func (a attachments) target(edge int) int {
	for edge >= a.each {
		older, flip := edge-edge%a.each, 0
		if a.closesTriangle(edge) {
			edge, flip = edge-1, 1
		}
		end := chance.Below(a.picks.Hash(uint64(edge)), 2*older) ^ flip
		if edge = end / 2; end%2 == 0 {
			return edge/a.each + 1
		}
	}
	return 0
}

// closesTriangle reports whether an edge is a triangle step, which only follows a preferential one.
func (a attachments) closesTriangle(edge int) bool {
	closes := false
	for ; edge%a.each > 0 && happens(a.closes.Hash(uint64(edge)), a.triangles); edge-- {
		closes = !closes
	}
	return closes
}

// uniform draws edges evenly from all pairs.
func uniform(o Options, seed chance.Seed, link func(u, v int) bool) {
	drawDistinct(o, seed, link, func(u int, random *chance.Stream) (int, bool) {
		return ahead(u, 0, o.Vertices, random), true
	})
}

// planted has equal communities of consecutive vertices, and a set share of edges between them.
func planted(o Options, seed chance.Seed, link func(u, v int) bool) {
	size := o.Vertices / o.Communities
	drawDistinct(o, seed, link, func(u int, random *chance.Stream) (int, bool) {
		community := min(u/size, o.Communities-1) // the last takes the remainder
		first, end := community*size, (community+1)*size
		if community == o.Communities-1 {
			end = o.Vertices
		}
		if !happens(random.Bits(), o.Mixing) {
			return ahead(u, first, end, random), true
		}
		inside := end - 1 - u // of the vertices ahead of u
		outside := min(reach(o.Vertices)-inside, o.Vertices-(end-first))
		return (end + random.Below(max(outside, 1))) % o.Vertices, outside > 0
	})
}

// ahead returns a random vertex in reach of u on the ring of the vertices from first up to end.
func ahead(u, first, end int, random *chance.Stream) int {
	return first + (u-first+1+random.Below(reach(end-first)))%(end-first)
}

// drawDistinct gives each block of vertices its share of the edges, without repeats. draw picks
// the far end for a random vertex of the block, or declines.
func drawDistinct(o Options, seed chance.Seed, link func(u, v int) bool, draw func(u int, random *chance.Stream) (int, bool)) {
	const patience = 64 // tries for each edge, after which a block counts as full
	random, seen, block := seed.Stream(), map[[2]int]bool{}, max(1, (1<<14)/o.Degree)
	for first := 0; first < o.Vertices; first += block {
		end := min(first+block, o.Vertices)
		quota := end*o.Degree/2 - first*o.Degree/2
		clear(seen)
		for tries := patience * quota; len(seen) < quota && tries > 0; tries-- {
			u := first + random.Below(end-first)
			if v, drawn := draw(u, random); drawn && !seen[[2]int{u, v}] {
				if seen[[2]int{u, v}] = true; !link(u, v) {
					return
				}
			}
		}
	}
}

// rmat drops each edge into a quarter of the adjacency matrix, again and again, with the weights
// of Graph500. Like the published model it repeats some edges; it makes no loops.
func rmat(o Options, seed chance.Seed, link func(u, v int) bool) {
	const a, b, c = 57, 19, 19 // per cent; the last quarter has the rest
	random, depth := seed.Stream(), bits.Len(uint(o.Vertices-1))
	for left := o.Vertices * o.Degree / 2; left > 0; {
		u, v := 0, 0
		for range depth {
			u, v = 2*u, 2*v
			switch draw := random.Below(100); {
			case draw < a:
			case draw < a+b:
				v++
			case draw < a+b+c:
				u++
			default:
				u, v = u+1, v+1
			}
		}
		if u != v && max(u, v) < o.Vertices {
			if left--; !link(u, v) {
				return
			}
		}
	}
}
