package small

import (
	"context"

	"kerf/internal/chance"
)

// RatioCut cuts g into k parts by stepwise RatioCut (Zeng and Wu, section 4.4). For each part it
// grows a set from so many starts, and removes the best. The first start is beside the part before,
// or at the far end of the graph, which on a chain leaves the rest in one piece; the others are random.
// The last part is what is left, and may pass the limit. It costs starts x arcs x log(vertices).
func RatioCut(ctx context.Context, g *Graph, k int, limit int64, starts int, random *chance.Stream) ([]int32, error) {
	w, parts, left := newGrower(g), make([]int32, g.Len()), g.Total()
	free := newPool(random.Order(g.Len()))
	next := farthest(g, free.members[0])
	for part := 0; part < k-1 && len(free.members) > 0; part++ {
		target := (left + int64(k-part-1)) / int64(k-part)
		// The window leaves the other parts enough, and not more than they can hold.
		slack := max(0, min(limit-target, target/2))
		want, best := window{target - slack, min(target, limit), min(target+slack+1, limit)}, set{}
		for try := range min(starts, len(free.members)) {
			if ctx.Err() != nil {
				return nil, context.Cause(ctx)
			}
			if try > 0 || w.taken[next] {
				next = free.members[random.Below(len(free.members))]
			}
			if grown := w.grow(next, free.members, want, byRatio); grown.members != nil && grown.beats(best, want) {
				best = grown
			}
		}
		left -= best.load
		for _, v := range best.members {
			parts[v], w.taken[v] = int32(part), true
			free.remove(v)
		}
		next = w.detach(best.members, next)
	}
	for _, v := range free.members {
		parts[v] = int32(k - 1)
	}
	return parts, nil
}

// detach forgets the edges to a set that was taken. It returns a free neighbour of it, or otherwise.
func (w *grower) detach(members []int32, otherwise int32) (beside int32) {
	beside = otherwise
	for _, v := range members {
		targets, weights := w.g.Row(v)
		for i, u := range targets {
			if w.strengths[u] -= weights[i]; !w.taken[u] {
				beside = u
			}
		}
	}
	return beside
}

// farthest returns the last vertex that a breadth-first search reaches.
func farthest(g *Graph, from int32) int32 {
	queue, seen := []int32{from}, make([]bool, g.Len())
	seen[from] = true
	for at := 0; at < len(queue); at++ {
		targets, _ := g.Row(queue[at])
		for _, u := range targets {
			if !seen[u] {
				seen[u], queue = true, append(queue, u)
			}
		}
	}
	return queue[len(queue)-1]
}

// A pool is vertices that can be drawn from and removed in constant time.
type pool struct{ members, places []int32 }

func newPool(all []int32) *pool {
	p := &pool{all, make([]int32, len(all))}
	for at, v := range all {
		p.places[v] = int32(at)
	}
	return p
}

func (p *pool) remove(v int32) {
	last := p.members[len(p.members)-1]
	p.members[p.places[v]], p.places[last] = last, p.places[v]
	p.members = p.members[:len(p.members)-1]
}
