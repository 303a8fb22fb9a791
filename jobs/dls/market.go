package dls

import (
	"kerf/mr"
	"slices"
)

// A market keeps the balance by prices instead of refusals, so that a vertex that gains much can
// enter a full part and push out those that lose little. It is an augmented Lagrangian: a part's
// price is its base plus its stiffness times its overload, and never negative.
type market struct {
	Ledger           ledger
	Bases, Stiffness []float64
	// Strict refuses any move that passes a limit.
	Strict bool
}

func (m *market) price(part int32, added float64) float64 {
	return max(0, m.Bases[part]+float64(m.Stiffness[part]*(added-float64(m.Ledger.room(part)))))
}

// learningRate is the share of the way that a base goes to its part's price in one turn.
var learningRate = 0.2

// learn moves the bases towards the prices at which no part is overfull.
func (m *market) learn() {
	for part, base := range m.Bases {
		m.Bases[part] += float64(learningRate * (m.price(int32(part), 0) - base))
	}
	lowest := slices.Min(m.Bases) // only differences matter
	for part := range m.Bases {
		if m.Bases[part] -= lowest; m.Bases[part] < m.Stiffness[part]/1024 {
			m.Bases[part] = 0
		}
	}
}

// quote writes the present prices into a climate.
func (m *market) quote(c *climate) {
	c.Prices, c.Cheapest = c.Prices[:0], c.Cheapest[:0]
	for part := range m.Bases {
		c.Prices = append(c.Prices, float32(m.price(int32(part), 0)))
	}
	lowest := slices.Min(c.Prices)
	for part, price := range c.Prices {
		if price == lowest {
			c.Cheapest = append(c.Cheapest, int32(part))
		}
	}
}

type tradeParams struct {
	Level  level
	Market market
	Moves  mr.Dataset[moves]
}

// tradeStage is the move reduce of annealing. In order of id, it lets each move happen that is still
// worth the prices, as the moves before it have left them. No part loses its last vertex.
var tradeStage = mr.Register("dls/trade", func(t *mr.Task, p tradeParams) (done settled, err error) {
	parts, sizes, m := p.Level.Parts.Values(t), p.Level.Graph.VertexWeights(t), p.Market
	m.Ledger = m.Ledger.clone()
	batches, err := p.Moves.All(t, 0)
	count := 0
	for _, batch := range batches {
		count += len(batch.Vertices)
	}
	done = settled{make([]int32, 0, count), make([]int32, 0, count)}
	for _, batch := range batches {
		for i, v := range batch.Vertices {
			from, to, size := parts[v], batch.Targets[i], sizes.At(v)
			if m.Ledger.Counts[from] == 1 || m.Strict && size > m.Ledger.room(to) {
				continue
			}
			if half := float64(size) / 2; float64(batch.Gains[i]) > float64(size)*(m.price(to, half)-m.price(from, -half)) {
				m.Ledger.book(from, to, size)
				done.add(v, to)
			}
		}
	}
	return done, err
})
