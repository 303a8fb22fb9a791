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

// climate is what sways a vertex beside its edges.
type climate struct {
	Heat   float32
	Unit   float32
	Prices []float32
	// Cheapest are the parts of the lowest price, which any vertex may go to.
	Cheapest []int32
}

var tmode = 0.0
var tfloor = float32(0.1)

// temperature grows with the root of a vertex's ties to its part, as the noise in them does, so
// that hubs and heavy super-vertices stir when leaves do.
func (c *climate) temperature(own int64) float32 {
	if tmode > 0 {
		return c.Heat * c.Unit * float32(math.Pow(float64(max(float32(own)/c.Unit, tfloor)), tmode))
	}
	return c.Heat * float32(math.Sqrt(float64(float32(max(own, 1))*c.Unit)))
}

type stirParams struct {
	Level       level
	Loose       selection
	Climate     climate
	Seed        chance.Seed
	Turn, Turns int
	Moves       mr.Dataset[moves]
}

// stirStage is the gain map of annealing. Each vertex whose turn it is scores its parts by its edges
// into them, less their price for its weight, plus noise, and proposes the best. The gain it sends
// has the noise but not the prices, which the reduce knows better.
var stirStage = mr.Register("dls/stir", func(t *mr.Task, p stirParams) (bool, error) {
	s := newScanner(t, p.Level)
	err := s.eachShard(t, p.Level.Graph, p.Loose, func(shard *graph.Shard, rows []int32) {
		s.scan(shard, p.Seed.Share(rows, shard.First, p.Turn, p.Turns), func(at tie) {
			s.stir(at, &p.Climate, p.Seed.Hash(uint64(at.vertex)))
		})
	})
	if err != nil {
		return false, err
	}
	return true, s.emit(t, p.Moves)
})

func (s *scanner) stir(at tie, c *climate, random uint64) {
	v, own, others := at.vertex, at.own, at.others
	home, size, prices := s.parts[v], float32(s.sizes.At(v)), c.Prices
	temperature := c.temperature(own)
	// The conversions round each product, which keeps a compiler from fusing it with the sum.
	stay := float32(own) + float32(temperature*gumbel[random>>56])
	best, bestPull, bestScore := home, stay, stay-float32(size*prices[home])
	for _, part := range others {
		random *= 0xd1342543de82ef95
		pull := float32(s.take(part)) + float32(temperature*gumbel[random>>56])
		if score := pull - float32(size*prices[part]); score > bestScore {
			best, bestPull, bestScore = part, pull, score
		}
	}
	if best == home && prices[home] > 0 {
		refuge := c.Cheapest[uint64(uint32(random))*uint64(len(c.Cheapest))>>32]
		if size*(prices[home]-prices[refuge]) > float32(own) {
			s.out.add(v, refuge, -float32(own))
		}
	} else if best != home {
		s.out.add(v, best, bestPull-stay)
	}
}
