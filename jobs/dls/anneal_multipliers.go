package dls

import (
	"slices"

	"kerf/internal/graph"
	"kerf/mr"
)

// A multipliers keeps the balance by prices instead of refusals, so that a vertex that gains much can
// enter a full part and push out those that lose little. It is an augmented Lagrangian: a part's
// price is its base plus its stiffness times its overload, and never negative. A leash's budget is
// priced in the same way.
//
// Every product is converted before it is added, which keeps a compiler from fusing the two and
// rounding differently on another platform.
type multipliers struct {
	PartWeights      partWeights
	Bases, Stiffness []float64
	// Leeway is the share of its limit by which a move may overfill a part.
	Leeway    float64
	Migration migrationPenalty

	size float64 // the mean weight of a vertex
	// edge is the mean weight of an edge, and pull that and a vertex's edges into one other part, both
	// for a unit of vertex weight. No price need be over dearest.
	edge, pull, dearest float64
}

// A migrationPenalty is the state of a leash's budget.
type migrationPenalty struct {
	Spent, Budget int64
	// The charge for a unit of stake is Base + Stiffness x the spending over Aim, and at least Least.
	Base, Stiffness, Aim, Least float64
}

func (p *migrationPenalty) charge() float64 {
	return max(p.Least, p.Base+float64(p.Stiffness*(float64(p.Spent)-p.Aim)))
}

func newMultipliers(s *search, p *Partition) *multipliers {
	m := &multipliers{PartWeights: s.partWeights, Bases: p.Prices, Stiffness: make([]float64, s.K)}
	m.size = float64(max(s.Graph.TotalWeight, 1)) / float64(s.Graph.Vertices)
	if p.Leash != nil {
		m.Migration = migrationPenalty{Spent: s.spent, Budget: int64(p.Leash.Budget)}
	}
	return m
}

// calibrate takes the scale of prices from a boundary of every vertex.
func (m *multipliers) calibrate(g graph.Graph, found boundary) {
	total := float64(max(g.TotalWeight, 1))
	m.edge = float64(max(found.Weight, 1)) / float64(max(g.Arcs, 1)) / m.size
	m.pull = m.edge + pullShare*float64(found.Crossing)/total/float64(max(len(m.Bases)-1, 1))
	m.dearest = 2 * max(m.edge, float64(found.Densest))
}

func (m *multipliers) price(part int32, added float64) float64 {
	return max(0, m.Bases[part]+float64(m.Stiffness[part]*(added-float64(m.PartWeights.room(part)))))
}

const (
	// At the start, an overload of giveShare of a limit, or of giveVertices if that is more, costs a
	// vertex of mean weight one edge. By the end the give is 1 + tightening times smaller.
	giveShare    = 0.3
	giveVertices = 4
	tightening   = 4
	// pullShare is how much of a vertex's edges into one other part a price must outweigh.
	pullShare = 0.5
	// learningRate is the share of the way that a base goes to its price in one turn.
	learningRate = 0.2
	// firstAim is the share of the budget that is spent at the start of a cooling.
	firstAim = 0.8
	// leastCharge, in edges, sends home the vertices that gain nothing by being away.
	leastCharge = 0.03
)

// tighten sets the stiffness for a share of the way through the cooling.
func (m *multipliers) tighten(progress float64) {
	for part, limit := range m.PartWeights.Limits {
		give := max(giveShare*float64(limit), giveVertices*m.size) / (1 + float64(tightening*progress))
		m.Stiffness[part] = (m.pull + m.Bases[part]) / give
	}
	p := &m.Migration
	p.Least = leastCharge * m.edge
	// Aiming under the budget leaves room for the moves that gain most, whenever they come.
	p.Aim = float64(p.Budget) * (firstAim + float64((1-firstAim)*progress))
	p.Stiffness = (m.edge + p.Base) / (1 + float64(0.5*float64(p.Budget)))
}

// learn moves the bases towards the prices at which no part is overfull and the budget holds.
func (m *multipliers) learn(spent int64) {
	for part, base := range m.Bases {
		m.Bases[part] += float64(learningRate * (m.price(int32(part), 0) - base))
	}
	lowest := slices.Min(m.Bases) // only differences matter
	for part := range m.Bases {
		if m.Bases[part] = min(m.Bases[part]-lowest, m.dearest); m.Bases[part] < m.Stiffness[part]/1024 {
			m.Bases[part] = 0
		}
	}
	m.Migration.Spent = spent
	m.Migration.Base += float64(learningRate * (m.Migration.charge() - m.Migration.Base))
}

// rose reports whether some price is now worth a good share of an edge.
func (m *multipliers) rose() bool { return slices.Max(m.Bases) > m.edge/2 }

// quote writes the present prices into a sweepParameters.
func (m *multipliers) quote(c *sweepParameters) {
	c.Prices, c.Cheapest, c.Charge = c.Prices[:0], c.Cheapest[:0], float32(m.Migration.charge())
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

type commitParams struct {
	Level       level
	Multipliers multipliers
	Moves       mr.Dataset[moves]
}

// commitStage is the move reduce of annealing. In order of id, it lets each move happen that is still
// worth the prices, as the moves before it have left them. No part loses its last vertex.
var commitStage = mr.Register("dls/commit", func(t *mr.Task, p commitParams) (done settled, err error) {
	parts, sizes, homes, m := p.Level.Parts.Values(t), p.Level.Graph.VertexWeights(t), p.Level.homes(t), p.Multipliers
	m.PartWeights = m.PartWeights.clone()
	batches, err := p.Moves.All(t, 0)
	count := 0
	for _, batch := range batches {
		count += len(batch.Vertices)
	}
	done = settled{make([]int32, 0, count), make([]int32, 0, count)}
	for _, batch := range batches {
		for i, v := range batch.Vertices {
			from, to := parts[v], batch.Targets[i]
			if m.commit(from, to, sizes.At(v), homes.spends(v, from, to), float64(batch.Gains[i])) {
				done.add(v, to)
			}
		}
	}
	return done, err
})

// commit books a move if it is allowed and worth its price.
func (m *multipliers) commit(from, to int32, size, spends int64, gain float64) bool {
	if m.PartWeights.Counts[from] == 1 || size-m.PartWeights.room(to) > int64(m.Leeway*float64(m.PartWeights.Limits[to])) {
		return false
	}
	if spends != 0 {
		if spends > 0 && m.Migration.Spent+spends > m.Migration.Budget {
			return false
		}
		gain -= float64(float64(spends) * m.Migration.charge())
	}
	if half := float64(size) / 2; gain <= float64(size)*(m.price(to, half)-m.price(from, -half)) {
		return false
	}
	m.PartWeights.book(from, to, size)
	m.Migration.Spent += spends
	return true
}
