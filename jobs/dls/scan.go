package dls

import (
	"math/bits"

	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/jobs/internal/tally"
	"kerf/mr"
)

// A scanner sums one vertex's edges by part. It is a task's working memory.
type scanner struct {
	level      level
	ownColumns // of the shard at hand
	wide       []int32
	narrow     []uint8
	links      []int64   // by part; zero between scans
	worths     []float32 // by part, for the vertex at hand
	few        bool
	at         connectivity
	near, kept []int32
	further    []float32 // the weights of the vertex at hand under each constraint but the first
	out        moves
	// present and single are the level's neighbourhoods, and lacking is zero between vertices.
	present, single []uint64
	lacking         [64]int64
}

const fewParts = 64

func newScanner(t *mr.Task, l level) *scanner {
	s := mr.Buffer[scanner](t)
	s.level, s.wide, s.narrow = l, l.Wide.Values(t), l.Narrow.Values(t)
	s.present, s.single = l.Near.Present.Values(t), l.Near.Single.Values(t)
	if s.few = l.K <= fewParts; len(s.links) < l.K {
		s.links, s.worths = make([]int64, max(l.K, fewParts)), make([]float32, max(l.K, fewParts))
	}
	s.further = append(s.further[:0], make([]float32, len(l.Graph.Balanced())-1)...)
	return s
}

func (s *scanner) partOf(v int32) int32 {
	if len(s.narrow) > 0 {
		return int32(s.narrow[v])
	}
	return s.wide[v]
}

// eachShard is [eachSelected] with the shard's own columns at hand.
func (s *scanner) eachShard(t *mr.Task, of selection, visit func(index int, shard *graph.Shard, rows []int32) error) error {
	return eachSelected(t, s.level.Graph, of, func(index int, shard *graph.Shard, rows []int32) error {
		from, to := shard.Span()
		s.load(t, s.level, from, to)
		return visit(index, shard, rows)
	})
}

// weigh returns a row's weight under the first constraint, and notes the others for priceOf.
func (s *scanner) weigh(row int32) float32 {
	for j := range s.further {
		s.further[j] = float32(s.weights[j+1].At(row))
	}
	return float32(s.weights[0].At(row))
}

// priceOf returns what the row last weighed costs in a part. The conversions round each product,
// which keeps a compiler from fusing it with the sum.
func (s *scanner) priceOf(size float32, prices []float32, part int32) float32 {
	price := float32(size * prices[part])
	for j, weight := range s.further {
		price += float32(weight * prices[(j+1)*s.level.K+int(part)])
	}
	return price
}

// connectivity is how a vertex is joined to the parts.
type connectivity struct {
	vertex, row, part, degree int32
	// own is the weight of its edges into its part, and strength that of all. edge is their mean.
	own, strength int64
	edge          float32
	// ties is what the noise in its gains grows with.
	ties    float32
	targets []int32
	others  []int32 // the other parts that it touches
}

// scan sums the edges of each row by part. visit must take each of the others.
func (s *scanner) scan(shard *graph.Shard, rows []int32, visit func(*connectivity)) {
	for len(rows) > 0 {
		near, taken := s.gather(shard, rows)
		s.near = near
		for _, row := range rows[:taken] {
			targets, weights := shard.Row(int(row))
			at, parts := &s.at, near[:len(targets)]
			near = near[len(targets):]
			at.vertex, at.degree, at.strength, at.edge = shard.First+row, int32(len(targets)), int64(len(targets)), 1
			at.row, at.part, at.targets = row, s.partOf(at.vertex), targets
			if len(weights) > 0 {
				at.strength = weights.Sum()
				at.edge = float32(at.strength) / float32(len(weights))
			}
			if s.few {
				at.others = s.sumFew(parts, weights, at.part)
			} else {
				at.others = s.sumMany(parts, weights, at.part)
			}
			at.own = s.take(at.part)
			at.ties = max(float32(at.own), at.edge)
			visit(at)
		}
		rows = rows[taken:]
	}
}

func (s *scanner) gather(shard *graph.Shard, rows []int32) (near []int32, taken int) {
	if len(s.narrow) > 0 {
		return tally.Gather(s.near, shard, rows, s.narrow, tally.Sample{})
	}
	return tally.Gather(s.near, shard, rows, s.wide, tally.Sample{})
}

// sumFew adds up a row when the parts fit the bits of a word, and lists the others in its room.
func (s *scanner) sumFew(parts []int32, weights []int64, own int32) []int32 {
	links, met := (*[fewParts]int64)(s.links), uint64(0)
	if len(weights) == 0 {
		for _, part := range parts {
			links[part&(fewParts-1)]++
			met |= 1 << (part & (fewParts - 1))
		}
	} else {
		for i, part := range parts[:len(weights)] {
			links[part&(fewParts-1)] += weights[i]
			met |= 1 << (part & (fewParts - 1))
		}
	}
	count := 0
	for met &^= 1 << (own & (fewParts - 1)); met != 0; met &= met - 1 {
		parts[count] = int32(bits.TrailingZeros64(met))
		count++
	}
	return parts[:count]
}

// sumMany is sumFew for any number of parts. Whether a part is new cannot be predicted, so neither
// loop branches on it.
func (s *scanner) sumMany(parts []int32, weights graph.Weights, own int32) []int32 {
	links := s.links
	links[own]++
	for i, part := range parts {
		sum := links[part]
		links[part], parts[i] = sum+weights.At(int32(i)), part|int32(-sum>>63)
	}
	links[own]--
	count := 0
	for _, part := range parts {
		parts[count] = part
		count += int(uint32(^part) >> 31)
	}
	return parts[:count]
}

// take returns the scanned row's weight into a part, and forgets it.
func (s *scanner) take(part int32) int64 {
	sum := s.links[part]
	s.links[part] = 0
	return sum
}

// strongest takes the scanned parts, and returns the one with most weight, or -1.
func (s *scanner) strongest(others []int32, ties chance.Seed) (best int32, most int64) {
	best = -1
	for _, part := range others {
		link := s.take(part)
		if best < 0 || link > most || link == most && ties.Hash(uint64(part)) > ties.Hash(uint64(best)) {
			best, most = part, link
		}
	}
	return best, most
}

// mayJump reports whether the vertex may go to a part that it does not touch.
func (s *scanner) mayJump(at *connectivity) bool { return !s.level.NoJumps || at.degree == 0 }
