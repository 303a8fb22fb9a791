package dls

import (
	"math"
	"slices"

	"kerf/internal/graph"
)

// multipliers keep the balance by prices instead of refusals, so that a vertex that gains much can
// enter a full part and push out those that lose little. They are an augmented Lagrangian: a load's
// price is its base plus its stiffness times its overload where that is positive, the like under
// its lower limit where that is negative, and else 0. The migration budget is priced in the same way.
//
// Every product is converted before it is added, which keeps a compiler from fusing the two and
// rounding differently on another platform.
type multipliers struct {
	Weights          partWeights
	Bases, Stiffness []float64 // in the order of the loads
	Migration        migrationPenalty

	// For a vertex of mean weight, edge is the mean weight of an edge, and pull that and its edges into
	// one other part. No price for such a vertex need be over dearest.
	edge, pull, dearest float64
}

// A migrationPenalty is the price of a unit of migration cost: Base + Stiffness x the spending over
// Aim, and at least Least.
type migrationPenalty struct {
	Budget                      int64
	Base, Stiffness, Aim, Least float64
}

func (p *migrationPenalty) at(spent int64) float64 {
	return max(p.Least, p.Base+float64(p.Stiffness*(float64(spent)-p.Aim)))
}

// calibrate takes the scale of prices from a look at every vertex.
func (m *multipliers) calibrate(g graph.Graph, found boundary) {
	m.edge = float64(max(found.Weight, 1)) / float64(max(g.Arcs, 1))
	m.pull = m.edge + pullShare*float64(found.Crossing)/float64(g.Vertices)/float64(max(m.Weights.parts()-1, 1))
	m.dearest = 2 * max(m.edge, float64(found.Densest)/m.Weights.Scales[0])
}

// price returns that of a unit of load i once so much has been added to it.
func (m *multipliers) price(i int, added float64) float64 {
	if over := m.Bases[i] + float64(m.Stiffness[i]*(added-float64(m.Weights.room(i)))); over > 0 {
		return over
	}
	if m.Weights.Lower[i] == 0 {
		return 0
	}
	return min(0, m.Bases[i]+float64(m.Stiffness[i]*(added+float64(m.Weights.spare(i)))))
}

const (
	// At the start, an overload of giveShare of a limit, or of giveVertices if that is more, costs a
	// vertex of mean weight one edge. By the end the give is 1 + tightening times smaller.
	giveShare    = 0.3
	giveVertices = 4
	tightening   = 4
	// pullShare is how much of a vertex's edges into one other part a price must outweigh.
	pullShare = 0.5
	// learningRate is the share of the way that a base goes to its price in one sub-round.
	learningRate = 0.2
	// firstAim is the share of the budget that is spent at the start of a cooling.
	firstAim = 0.8
	// leastPenalty, in edges, sends back the vertices that gain nothing by being away.
	leastPenalty = 0.03
)

// tighten sets the stiffness for a share of the way through the cooling.
func (m *multipliers) tighten(progress float64) {
	for i, limit := range m.Weights.Upper {
		scale := m.Weights.Scales[i/m.Weights.parts()]
		give := max(giveShare*float64(limit), giveVertices/scale) / (1 + float64(tightening*progress))
		m.Stiffness[i] = (float64(m.pull*scale) + math.Abs(m.Bases[i])) / give
	}
	p, edge := &m.Migration, float64(m.edge*m.Weights.Scales[0])
	p.Least = leastPenalty * edge
	// Aiming under the budget leaves room for the moves that gain most, whenever they come.
	p.Aim = float64(p.Budget) * (firstAim + float64((1-firstAim)*progress))
	p.Stiffness = (edge + p.Base) / (1 + float64(0.5*float64(p.Budget)))
}

// learn moves the bases towards the prices at which the limits and the budget hold.
func (m *multipliers) learn() {
	for i, base := range m.Bases {
		m.Bases[i] += float64(learningRate * (m.price(i, 0) - base))
	}
	k := m.Weights.parts()
	for j, scale := range m.Weights.Scales {
		bases, dearest := m.Bases[j*k:][:k], m.dearest*scale
		common := max(0, slices.Min(bases)) + min(0, slices.Max(bases)) // only differences matter
		for part := range bases {
			if bases[part] = max(-dearest, min(bases[part]-common, dearest)); math.Abs(bases[part]) < m.Stiffness[j*k+part]/1024 {
				bases[part] = 0
			}
		}
	}
	m.Migration.Base += float64(learningRate * (m.Migration.at(m.Weights.Now.Spent) - m.Migration.Base))
}

// rose reports whether some prices now differ by a good share of an edge.
func (m *multipliers) rose() bool {
	k := m.Weights.parts()
	for j, scale := range m.Weights.Scales {
		if bases := m.Bases[j*k:][:k]; slices.Max(bases)-slices.Min(bases) > m.edge*scale/2 {
			return true
		}
	}
	return false
}

// quote writes the present prices into a sweep's parameters.
func (m *multipliers) quote(c *sweepParameters) {
	c.Prices, c.Penalty = c.Prices[:0], float32(m.Migration.at(m.Weights.Now.Spent))
	for i := range m.Bases {
		c.Prices = append(c.Prices, float32(m.price(i, 0)))
	}
	if c.Cheapest == nil {
		c.Cheapest = make([][]int32, len(m.Weights.Scales))
	}
	for j, k := 0, m.Weights.parts(); j < len(c.Cheapest); j++ {
		prices, cheapest := c.Prices[j*k:][:k], c.Cheapest[j][:0]
		lowest := slices.Min(prices)
		for part := range prices {
			// Every part that is short of weight wants some, not the neediest alone.
			if prices[part] == lowest || prices[part] < lowest/2 {
				cheapest = append(cheapest, int32(part))
			}
			prices[part] -= lowest
		}
		c.Cheapest[j] = cheapest
	}
}
