package grow

import (
	"container/heap"
	"slices"
	"sort"

	"kerf/internal/chance"
	"kerf/jobs/internal/ranked"
)

// turnTaker is Algorithm 3: the parts take turns, and each takes its unplaced neighbour of highest
// degree. The turn is the lightest part's, which is the paper's rotation when every vertex weighs 1.
// It costs O(edges log edges).
//
// The paper stalls when a part is walled in. Here a part that is as near its share as the limit
// allows from above stops there, and stays connected. A lighter one jumps.
type turnTaker struct {
	*state
	enough   int64 // the load at which a walled-in part stops
	turns    byLoad
	seed     chance.Seed
	landings []int32 // what remains of the order in which walled-in parts jump
	stopped  []bool
	borders  []ranked.Heap
	offered  []int32 // 1 + the last part that queued the vertex, to save most repeats
}

func newTurnTaker(s *state, totalWeight int64, seed chance.Seed) *turnTaker {
	k := len(s.loads)
	share := (totalWeight + int64(k) - 1) / int64(k)
	return &turnTaker{
		state:   s,
		enough:  share - (s.limit - share),
		seed:    seed,
		turns:   allParts(s.loads),
		stopped: make([]bool, k),
		borders: make([]ranked.Heap, k),
		offered: make([]int32, len(s.parts)),
	}
}

func (b *turnTaker) add(v, part int32) {
	b.place(v, part)
	for _, u := range b.Neighbours(v) {
		if b.parts[u] == unplaced && b.offered[u] != part+1 {
			b.offered[u] = part + 1
			b.borders[part].Push(b.Rank[u])
		}
	}
	if b.stopped[part] {
		b.stopped[part] = false
		heap.Push(&b.turns, partLoad{part, b.loads[part]})
	}
}

func (b *turnTaker) step() bool {
	if b.turns.Len() == 0 {
		return false
	}
	part := b.turns.lightest()
	for border := &b.borders[part]; len(*border) > 0; {
		if v := b.Order[border.Pop()]; b.parts[v] == unplaced && b.fits(v, part) {
			b.add(v, part)
			return true
		}
	}
	if b.loads[part] < b.enough {
		b.add(b.landing(), part)
	} else {
		b.stopped[part] = true
		heap.Pop(&b.turns)
	}
	return true
}

// landing returns an unplaced vertex of the highest degree, by chance. The lowest id would not do:
// on a path or a mesh that is the next part's way out, and the two would wall each other in for ever.
func (b *turnTaker) landing() int32 {
	if b.landings == nil {
		b.landings = slices.Clone(b.Order)
		for rest, random := b.landings, b.seed.Stream(); len(rest) > 0; {
			degree := len(b.Neighbours(rest[0]))
			equals := sort.Search(len(rest), func(i int) bool { return len(b.Neighbours(rest[i])) < degree })
			random.Shuffle(rest[:equals])
			rest = rest[equals:]
		}
	}
	for b.parts[b.landings[0]] != unplaced {
		b.landings = b.landings[1:]
	}
	return b.landings[0]
}
