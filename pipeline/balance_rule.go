package pipeline

import (
	"math"
	"math/big"

	"kerf/internal/graph"
	"kerf/internal/result"
)

// A balanceRule gives each part its limits, whatever is weighed.
type balanceRule struct {
	k int
	// shares are the parts' shares of the total, or nil if all are equal.
	shares []*big.Rat
	// Unless limited, a part may weigh anything.
	limited            bool
	imbalance, minPart float64
}

func ruleOf(o result.Options, limited bool) balanceRule {
	r := balanceRule{k: o.K, limited: limited, imbalance: o.Imbalance, minPart: valueOr(o.MinPart, 0)}
	sum := new(big.Rat)
	for _, size := range o.PartSizes {
		r.shares = append(r.shares, decimal(size))
		sum.Add(sum, decimal(size))
	}
	for _, share := range r.shares {
		share.Quo(share, sum)
	}
	return r
}

func (r balanceRule) share(part int) *big.Rat {
	if r.shares == nil {
		return big.NewRat(1, int64(r.k))
	}
	return r.shares[part]
}

func (r balanceRule) drains(part int) bool { return r.shares != nil && r.shares[part].Sign() == 0 }

// even returns a part's even weight, rounded down and up.
func (r balanceRule) even(part int, total int64) (floor, ceil int64) {
	exact := new(big.Rat).Mul(r.share(part), big.NewRat(total, 1))
	if floor = new(big.Int).Div(exact.Num(), exact.Denom()).Int64(); exact.IsInt() {
		return floor, floor
	}
	return floor, floor + 1
}

func (r balanceRule) limits(total int64) graph.Limits {
	l := graph.Limits{Lower: make([]int64, r.k), Upper: make([]int64, r.k)}
	for part := range r.k {
		if part > 0 && r.shares == nil {
			l.Lower[part], l.Upper[part] = l.Lower[0], l.Upper[0]
		} else if floor, ceil := r.even(part, total); r.limited {
			l.Lower[part], l.Upper[part] = shareOf(r.minPart, floor), ceil+min(shareOf(r.imbalance, ceil), total-ceil)
		} else {
			l.Upper[part] = total
		}
	}
	return l
}

// judge sets loads beside their limits.
func (r balanceRule) judge(name string, scale float64, loads []int64) result.Constraint {
	total := graph.Weights(loads).Sum()
	c := result.Constraint{Name: name, Scale: scale, Loads: loads, MinPart: 1}
	for part, load := range loads {
		if total > 0 && !r.drains(part) {
			ratio := new(big.Rat).Quo(big.NewRat(load, total), r.share(part))
			share, _ := ratio.Float64()
			excess, _ := ratio.Sub(ratio, big.NewRat(1, 1)).Float64()
			c.MinPart, c.Imbalance = min(c.MinPart, share), max(c.Imbalance, excess)
		}
	}
	if l := r.limits(total); r.limited {
		c.Lower, c.Upper = l.Lower, l.Upper
	}
	return c
}

// worstOf returns the highest imbalance and the lowest share of an even part under any constraint.
func worstOf(constraints []result.Constraint) (imbalance, minPart float64) {
	minPart = 1
	for _, c := range constraints {
		imbalance, minPart = max(imbalance, c.Imbalance), min(minPart, c.MinPart)
	}
	return imbalance, minPart
}

// hashCutShare is the chance that hashing puts an edge's ends into different parts.
func (r balanceRule) hashCutShare() float64 {
	if r.shares == nil {
		return float64(r.k-1) / float64(r.k)
	}
	apart := big.NewRat(1, 1)
	for _, share := range r.shares {
		apart.Sub(apart, new(big.Rat).Mul(share, share))
	}
	chance, _ := apart.Float64()
	return chance
}

// imbalanceFor returns an imbalance under which a part has room for load.
func (r balanceRule) imbalanceFor(part int, load, total int64) float64 {
	if _, ceil := r.even(part, total); load > ceil && ceil > 0 {
		return shareAtLeast(min(load, total)-ceil, ceil)
	}
	return 0
}

// minPartFor returns a share of up to three decimals under which load is enough for a part.
func (r balanceRule) minPartFor(part int, load, total int64) float64 {
	if floor, _ := r.even(part, total); load < floor {
		return math.Floor(1000*float64(max(load, 0))/float64(floor)) / 1000
	}
	return 1
}
