// Package dls improves a partition by local search, after Zheng et al., "Towards a distributed
// local-search approach for partitioning large-scale social networks". Every search here has the
// paper's shape: a gain map over the shards proposes moves, and a move reduce that knows the parts'
// loads settles them.
package dls

import (
	"kerf/internal/graph"
	"kerf/jobs/internal/tally"
	"kerf/mr"
)

// A Partition is what a search changes in place.
type Partition struct {
	// Parts has each vertex's part, and Limits the most that each part may weigh.
	Parts  []int32
	Limits []int64
	// Prices has what a unit of weight in each part is worth in cut. Anneal keeps it up to date,
	// and a finer level may start from a coarser one's. It may be nil.
	Prices []float64
	// Leash, if set, bounds the moves. Only a repair of the balance may overspend.
	Leash *Leash
}

// level is what every task of a search reads. The parts are the paper's cache: each worker holds
// them, and only changes travel.
type level struct {
	Graph graph.Graph
	Parts mr.Side[int32]
	// Narrow, if set, has the parts again in a byte each, so that more of them stay in a cache.
	Narrow mr.Side[uint8]
	K      int
	// Homes and Stakes are those of a leash, if there is one.
	Homes, Stakes mr.Side[int32]
}

// A partWeights has the parts' loads.
type partWeights struct {
	Loads, Limits []int64
	Counts        []int32 // of vertices, since they may weigh nothing
}

func (l partWeights) room(part int32) int64 { return l.Limits[part] - l.Loads[part] }

func (l partWeights) book(from, to int32, size int64) {
	l.Loads[from] -= size
	l.Loads[to] += size
	l.Counts[from]--
	l.Counts[to]++
}

// excess is the weight by which the parts pass their limits.
func (l partWeights) excess() (sum int64) {
	for part := range l.Loads {
		sum += max(0, -l.room(int32(part)))
	}
	return sum
}

func (l partWeights) clone() partWeights {
	return partWeights{append([]int64(nil), l.Loads...), l.Limits, append([]int32(nil), l.Counts...)}
}

// moves are vertices, each with a part to go to and what the cut gains by it.
type moves struct {
	Vertices, Targets []int32
	Gains             []float32
}

func (m *moves) add(v, target int32, gain float32) {
	m.Vertices, m.Targets, m.Gains = append(m.Vertices, v), append(m.Targets, target), append(m.Gains, gain)
}

// take returns a copy of the moves and empties them.
func (m *moves) take() *moves {
	taken := &moves{append([]int32(nil), m.Vertices...), append([]int32(nil), m.Targets...), append([]float32(nil), m.Gains...)}
	*m = moves{m.Vertices[:0], m.Targets[:0], m.Gains[:0]}
	return taken
}

// settled are the moves that a reduce lets happen, in order.
type settled struct{ Vertices, Targets []int32 }

func (s *settled) add(v, target int32) {
	s.Vertices, s.Targets = append(s.Vertices, v), append(s.Targets, target)
}

// A search is the driver's side of a partition that is being improved.
type search struct {
	rt *mr.Runtime
	level
	partWeights
	parts  []int32
	narrow []uint8
	sizes  graph.Weights
	leash  homes
	spent  int64
}

// newSearch shares the parts with the tasks. The caller closes the search.
func newSearch(rt *mr.Runtime, g graph.Graph, p *Partition) *search {
	k := len(p.Limits)
	s := &search{rt: rt, level: level{Graph: g, Parts: mr.NewSide(rt, p.Parts), K: k}, parts: p.Parts, sizes: g.VertexWeights(rt)}
	s.partWeights = partWeights{make([]int64, k), p.Limits, make([]int32, k)}
	if leash := p.Leash; leash != nil {
		s.Homes, s.Stakes, s.leash = mr.NewSide(rt, leash.Homes), mr.NewSide(rt, leash.Stakes), homes{leash.Homes, leash.Stakes}
		s.spent = int64(leash.Spent(p.Parts))
	}
	if k <= 1<<8 && g.Vertices > tally.CachedVertices {
		s.narrow = make([]uint8, g.Vertices)
		s.Narrow = mr.NewSide(rt, s.narrow)
	}
	s.recount()
	return s
}

func (s *search) close() {
	s.Parts.Drop(s.rt)
	s.Narrow.Drop(s.rt)
	s.Homes.Drop(s.rt)
	s.Stakes.Drop(s.rt)
}

// recount follows a change of the parts that did not go through apply.
func (s *search) recount() {
	for v := range s.narrow {
		s.narrow[v] = uint8(s.parts[v])
	}
	clear(s.Loads)
	clear(s.Counts)
	for v, part := range s.parts {
		s.Loads[part] += s.sizes.At(int32(v))
		s.Counts[part]++
	}
}

func (s *search) apply(moved settled) {
	for i, v := range moved.Vertices {
		s.book(s.parts[v], moved.Targets[i], s.sizes.At(v))
		s.spent += s.leash.spends(v, s.parts[v], moved.Targets[i])
		s.parts[v] = moved.Targets[i]
		if s.narrow != nil {
			s.narrow[v] = uint8(moved.Targets[i])
		}
	}
}
