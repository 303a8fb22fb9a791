package grow

import (
	"container/heap"
	"slices"
	"sort"

	"kerf/internal/chance"
	"kerf/jobs/internal/ranked"
)

// roundRobin is Algorithm 3: the parts take turns, and each takes its unplaced neighbour of highest
// degree. The turn is the lightest part's, which is the paper's rotation when every vertex weighs 1.
// It costs O(edges log edges).
//
// The paper stalls when a part is enclosed. Here a part that is as near its share as the limit
// allows from above stops there, and stays connected. A lighter one jumps.
type roundRobin struct {
	*state
	enough    int64 // the load at which an enclosed part stops
	turns     byLoad
	seed      chance.Seed
	restarts  []int32 // what remains of the order in which enclosed parts jump
	stopped   []bool
	frontiers []ranked.Heap
	queuedBy  []int32 // 1 + the last part that queued the vertex, to save most repeats
}

func newRoundRobin(s *state, totalWeight int64, seed chance.Seed) *roundRobin {
	k := len(s.loads)
	share := (totalWeight + int64(k) - 1) / int64(k)
	return &roundRobin{
		state:     s,
		enough:    share - (s.limit - share),
		seed:      seed,
		turns:     allParts(s.loads),
		stopped:   make([]bool, k),
		frontiers: make([]ranked.Heap, k),
		queuedBy:  make([]int32, len(s.parts)),
	}
}

func (b *roundRobin) add(v, part int32) {
	b.place(v, part)
	for _, u := range b.Neighbours(v) {
		if b.parts[u] == unplaced && b.queuedBy[u] != part+1 {
			b.queuedBy[u] = part + 1
			b.frontiers[part].Push(b.Rank[u])
		}
	}
	if b.stopped[part] {
		b.stopped[part] = false
		heap.Push(&b.turns, partLoad{part, b.loads[part]})
	}
}

func (b *roundRobin) step() bool {
	if b.turns.Len() == 0 {
		return false
	}
	part := b.turns.lightest()
	for frontier := &b.frontiers[part]; len(*frontier) > 0; {
		if v := b.Order[frontier.Pop()]; b.parts[v] == unplaced && b.fits(v, part) {
			b.add(v, part)
			return true
		}
	}
	if b.loads[part] < b.enough {
		b.add(b.restartVertex(), part)
	} else {
		b.stopped[part] = true
		heap.Pop(&b.turns)
	}
	return true
}

// restartVertex returns an unplaced vertex of the highest degree, by chance. The lowest id would not do:
// on a path or a mesh that is the next part's way out, and the two would enclose each other for ever.
func (b *roundRobin) restartVertex() int32 {
	if b.restarts == nil {
		b.restarts = slices.Clone(b.Order)
		for rest, random := b.restarts, b.seed.Stream(); len(rest) > 0; {
			degree := len(b.Neighbours(rest[0]))
			equals := sort.Search(len(rest), func(i int) bool { return len(b.Neighbours(rest[i])) < degree })
			random.Shuffle(rest[:equals])
			rest = rest[equals:]
		}
	}
	for b.parts[b.restarts[0]] != unplaced {
		b.restarts = b.restarts[1:]
	}
	return b.restarts[0]
}
