package dls

import (
	"math"

	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/mr"
)

// gumbel has quantiles of the Gumbel distribution. Taking the highest of scores with such noise
// added picks each with a chance in proportion to exp(score / temperature).
var gumbel = func() (table [256]float32) {
	for i := range table {
		// Rounded, because the last bits of a logarithm differ between platforms.
		table[i] = float32(math.Round(-64*math.Log(-math.Log((float64(i)+0.5)/256))) / 64)
	}
	return table
}()

// sweepParameters is what sways a vertex beside its edges.
type sweepParameters struct {
	Heat float32
	// Prices are by part, for a unit of weight. Charge is for a unit of stake away from home.
	Prices []float32
	Charge float32
	// Cheapest are the parts of the lowest price, which any vertex may go to.
	Cheapest []int32
}

// temperature grows with the root of a vertex's ties to its part, as the noise in them does, so
// that hubs and heavy super-vertices propose when leaves do.
func (c *sweepParameters) temperature(at *tie) float32 {
	return c.Heat * float32(math.Sqrt(float64(max(float32(at.own), at.edge)*at.edge)))
}

type proposeParams struct {
	Level level
	Loose selection
	Sweep sweepParameters
	Turn  chance.Turn
	Moves mr.Dataset[moves]
}

// proposeStage is the gain map of annealing. Each vertex whose turn it is scores its parts by its edges
// into them, less their price for its weight, plus noise, and proposes the best. The gain it sends
// has the noise but not the prices, which the reduce knows better.
var proposeStage = mr.Register("dls/propose", func(t *mr.Task, p proposeParams) (bool, error) {
	s := newScanner(t, p.Level)
	err := s.eachShard(t, p.Level.Graph, p.Loose, func(shard *graph.Shard, rows []int32) {
		s.scan(shard, p.Turn.Keep(rows, shard.First), func(at *tie) {
			s.propose(at, &p.Sweep, p.Turn.Seed.Hash(uint64(at.vertex)))
		})
	})
	if err != nil {
		return false, err
	}
	return true, s.emit(t, p.Moves)
})

func (s *scanner) propose(at *tie, c *sweepParameters, random uint64) {
	size, prices, temperature := float32(s.sizes.At(at.vertex)), c.Prices, c.temperature(at)
	home, bonus := int32(-1), float32(0)
	if s.homes.parts != nil {
		home, bonus = s.homes.parts[at.vertex], c.Charge*float32(s.homes.stakes[at.vertex])
	}
	// The conversions round each product, which keeps a compiler from fusing it with the sum.
	worth := func(part int32, pull float32) float32 {
		if part == home {
			pull += bonus
		}
		return pull - float32(size*prices[part])
	}
	stay := float32(at.own) + float32(temperature*gumbel[random>>56])
	best, bestPull, bestScore := at.part, stay, worth(at.part, stay)
	for _, part := range at.others {
		random *= 0xd1342543de82ef95
		pull := float32(s.take(part)) + float32(temperature*gumbel[random>>56])
		if score := worth(part, pull); score > bestScore {
			best, bestPull, bestScore = part, pull, score
		}
	}
	if best != at.part {
		s.out.add(at.vertex, best, bestPull-stay)
		return
	}
	// Without noise, a vertex may also leap to a part that it does not touch.
	leap := home
	if home < 0 || home == at.part {
		leap = c.Cheapest[uint64(uint32(random))*uint64(len(c.Cheapest))>>32]
	}
	if worth(leap, 0) > worth(at.part, float32(at.own)) {
		s.out.add(at.vertex, leap, -float32(at.own))
	}
}
