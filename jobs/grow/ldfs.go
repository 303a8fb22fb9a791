package grow

import "kerf/jobs/internal/ranked"

// largeFirst is Algorithm 2: of the vertices that touch a part, the one of highest degree joins the
// part of its placed neighbour of highest degree. It costs O(edges + vertices log vertices).
type largeFirst struct {
	*state
	frontier ranked.Heap
	queued   []bool // in frontier, or placed
}

func newLargeFirst(s *state) *largeFirst {
	return &largeFirst{state: s, queued: make([]bool, len(s.parts))}
}

func (l *largeFirst) add(v, part int32) {
	l.place(v, part)
	l.queued[v] = true
	for _, u := range l.Neighbours(v) {
		if !l.queued[u] && l.fits(u, part) {
			l.queued[u] = true
			l.frontier.Push(l.Rank[u])
		}
	}
}

func (l *largeFirst) step() bool {
	if len(l.frontier) == 0 {
		return false
	}
	v := l.Order[l.frontier.Pop()]
	if l.parts[v] != unplaced { // a seed beside another
		return true
	}
	if part := l.partOfBestNeighbour(v); part != unplaced {
		l.add(v, part)
	} else {
		l.queued[v] = false // its neighbours' parts have filled up; another may reach it later
	}
	return true
}

func (l *largeFirst) partOfBestNeighbour(v int32) int32 {
	chosen, best := int32(unplaced), int32(len(l.Rank))
	for _, u := range l.Neighbours(v) {
		if part := l.parts[u]; part != unplaced && l.Rank[u] < best && l.fits(v, part) {
			chosen, best = part, l.Rank[u]
		}
	}
	return chosen
}
