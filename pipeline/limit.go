package pipeline

import (
	"math"
	"math/big"
	"sort"
	"strconv"

	"kerf/internal/fault"
)

func plainNumber(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// decimal returns the number that a user meant by x: 0.03 is 3/100, which no float64 is.
func decimal(x float64) *big.Rat {
	exact, _ := new(big.Rat).SetString(plainNumber(x))
	return exact
}

// shareOf returns floor(share x whole), exactly, and at most the largest int64.
func shareOf(share float64, whole int64) int64 {
	product := new(big.Rat).Mul(decimal(share), big.NewRat(whole, 1))
	floor := new(big.Int).Div(product.Num(), product.Denom())
	if !floor.IsInt64() {
		return math.MaxInt64
	}
	return floor.Int64()
}

// oneLess returns 1 - share, as the decimal number that it is.
func oneLess(share float64) float64 {
	rest, _ := new(big.Rat).Sub(big.NewRat(1, 1), decimal(share)).Float64()
	return rest
}

func checkShare(flag string, share float64) error {
	if share < 0 || math.IsNaN(share) || math.IsInf(share, 0) {
		return fault.BadInput("%s must be zero or more, not %v", flag, share)
	}
	return nil
}

func fairShare(total int64, k int) int64 { return (total + int64(k) - 1) / int64(k) }

// partLimit returns floor((1 + imbalance) x ceil(total / k)), or the total if that is less.
func partLimit(total int64, k int, imbalance float64) int64 {
	fair := fairShare(total, k)
	return fair + min(shareOf(imbalance, fair), total-fair)
}

// shareAtLeast returns a short decimal share of whole that comes to at least part.
func shareAtLeast(part, whole int64) float64 {
	steps := 1000.0
	for float64(part)*steps < 10*float64(whole) && part > 0 {
		steps *= 10
	}
	for count := math.Floor(float64(part) / float64(whole) * steps); ; count++ {
		if shareOf(count/steps, whole) >= part {
			return count / steps
		}
	}
}

// mostPartsFor returns the largest k, below the one given, whose limit has room for load.
func mostPartsFor(load, total int64, k int, imbalance float64) int {
	return sort.Search(k, func(fewer int) bool { return partLimit(total, fewer+1, imbalance) < load })
}
