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

// sweepParameters are what sways a vertex beside its edges.
type sweepParameters struct {
	Temperature float32
	// Prices are for a unit of weight, by constraint and then by part; the lowest of each constraint
	// is 0. Penalty is for a unit of migration cost.
	Prices  []float32
	Penalty float32
	// Cheapest has, by constraint, the parts of the lowest price, which any vertex may go to.
	Cheapest [][]int32
}

// temperatureOf grows with the root of a vertex's ties to its part, as the noise in them does, so
// that hubs and heavy super-vertices move when leaves do.
func (c *sweepParameters) temperatureOf(at *connectivity) float32 {
	return c.Temperature * float32(math.Sqrt(float64(at.ties*at.edge)))
}

type proposeParams struct {
	Level    level
	Active   selection
	Sweep    sweepParameters
	SubRound chance.SubRound
	Commit   commitRule
	// Moves takes the proposals by range. If it is zero, each task has whole ranges and commits its own.
	Moves mr.Dataset[moves]
}

// Records tells the runtime how small the round is.
func (p proposeParams) Records() int64 { return p.Active.Arcs / subRounds }

// proposeStage is the gain map of annealing. Each vertex whose sub-round it is scores its parts by
// its edges into them, less their price for its weight, plus noise, and proposes the best. The gain
// it sends has the noise but not the prices, which the reduce knows better.
var proposeStage = mr.Register("dls/propose", func(t *mr.Task, p proposeParams) (weightChange, error) {
	s, c, current := newScanner(t, p.Level), newCommitter(t, &p.Commit), 0
	flush := func() error {
		if p.Moves.ID != 0 {
			return s.out.emit(t, p.Moves, current)
		}
		c.begin(current)
		c.commit(&s.out)
		s.out.reset()
		return nil
	}
	err := s.eachShard(t, p.Active, func(index int, shard *graph.Shard, rows []int32) (err error) {
		if next := index * p.Commit.Ranges / p.Level.Graph.ShardCount(); next != current {
			err, current = flush(), next
		}
		s.scan(shard, p.SubRound.Keep(rows, shard.First), func(at *connectivity) {
			s.byVolume(at)
			s.propose(at, &p.Sweep, p.SubRound.Seed.Hash(uint64(at.vertex)))
		})
		return err
	})
	if err == nil {
		err = flush()
	}
	return c.publish(t, p.Level), err
})

func (s *scanner) propose(at *connectivity, c *sweepParameters, random uint64) {
	size, temperature := s.weigh(at.row), c.temperatureOf(at)
	previous, bonus := int32(-1), float32(0)
	if s.previous != nil {
		previous, bonus = s.previous[at.row], c.Penalty*float32(s.costs[at.row])
	}
	worth := func(part int32, pull float32) float32 {
		if part == previous {
			pull += bonus
		}
		return pull - s.priceOf(size, c.Prices, part)
	}
	stay := float32(at.own) + float32(temperature*gumbel[random>>56])
	if len(at.others) > 0 {
		factor, prices := size, c.Prices
		if len(s.further) > 0 || previous >= 0 {
			factor, prices = -1, s.worths
			for _, part := range at.others {
				prices[part] = worth(part, 0)
			}
		}
		best := draw(at.others, s.links, prices, factor, temperature, random)
		if pull := best.score + float32(factor*prices[best.part]); best.score > worth(at.part, stay) {
			s.out.add(&s.ownColumns, at.vertex, at.part, best.part, pull-stay)
			return
		}
	}
	if !s.mayJump(at) {
		return
	}
	// Without noise, a vertex may also jump to a part that it does not touch.
	jump := previous
	if previous < 0 || previous == at.part {
		cheapest := c.Cheapest[uint64(uint16(random>>32))*uint64(len(c.Cheapest))>>16]
		jump = cheapest[uint64(uint32(random))*uint64(len(cheapest))>>32]
	}
	if worth(jump, 0) > worth(at.part, float32(at.own)) {
		s.out.add(&s.ownColumns, at.vertex, at.part, jump, -float32(at.own))
	}
}

type choice struct {
	part  int32
	score float32
}

// draw takes the links of some parts, and returns the one whose link, with noise and less factor times its
// price, is highest. Which that is cannot be predicted, so the loop takes a maximum and does not branch.
//
//go:noinline
func draw(parts []int32, links []int64, prices []float32, factor, temperature float32, random uint64) choice {
	top := int64(math.MinInt64)
	for _, part := range parts {
		random *= 0xd1342543de82ef95
		score := float32(links[part]) + float32(temperature*gumbel[random>>56]) - float32(factor*prices[part])
		top, links[part] = max(top, int64(ordered(int32(math.Float32bits(score))))<<32|int64(part)), 0
	}
	return choice{int32(top), math.Float32frombits(uint32(ordered(int32(top >> 32))))}
}

// ordered turns the bits of floats into integers in the same order, and back.
func ordered(bits int32) int32 { return bits ^ bits>>31&math.MaxInt32 }
