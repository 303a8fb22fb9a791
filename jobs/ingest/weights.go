package ingest

import (
	"maps"
	"math"
	"slices"
)

// A scale is the power of ten that makes weights whole.
type scale int

func (s scale) factor() float64 { return math.Pow10(int(s)) }

// apply rounds a scaled weight, but never a positive one down to zero.
func (s scale) apply(weight float64) int64 {
	if weight == 0 {
		return 0
	}
	return max(1, int64(math.Round(weight*s.factor())))
}

// weightStats decide a scale. They are counts and maxima, so they do not depend on the order of the weights.
type weightStats struct {
	Decimals   int           // the most that a weight needs
	ByExponent map[int]int64 // how many positive weights are under 2^key, and at least half of it
	NotOne     bool
}

func (s *weightStats) allOne() bool { return !s.NotOne }

func (s *weightStats) count(exponent int, weights int64) {
	if weights == 0 {
		return
	}
	if s.ByExponent == nil {
		s.ByExponent = map[int]int64{}
	}
	s.ByExponent[exponent] += weights
}

func (s *weightStats) addOnes(count int64) { s.count(1, count) }

func (s *weightStats) addAll(weights []float64) {
	if len(weights) == 0 {
		return
	}
	const bias = 1022 // of a float64's exponent, for a fraction in [0.5, 1)
	var counts [2048]int64
	for _, weight := range weights {
		s.NotOne = s.NotOne || weight != 1
		if weight > 0 {
			counts[math.Float64bits(weight)>>52]++
		}
		for !isWholeAt(weight, s.Decimals) {
			s.Decimals++
		}
	}
	for exponent, count := range &counts {
		s.count(exponent-bias, count)
	}
}

const (
	exactPowers  = 22  // 10^22 is the last power of ten that a float64 holds exactly
	mostDecimals = 300 // and 10^300 is near the last that it holds at all
	// A weight scaled to this many units has had all the precision that is of use.
	preciseEnough = 1 << 40
)

// isWholeAt reports whether so many decimals are enough for a weight. If they are, so are more.
func isWholeAt(weight float64, decimals int) bool {
	if weight == math.Trunc(weight) || decimals == mostDecimals || weight*math.Pow10(decimals) >= preciseEnough {
		return true
	}
	power := math.Pow10(min(decimals, exactPowers))
	return math.Round(weight*power)/power == weight
}

func (s *weightStats) merge(other weightStats) {
	s.Decimals, s.NotOne = max(s.Decimals, other.Decimals), s.NotOne || other.NotOne
	for exponent, count := range other.ByExponent {
		s.count(exponent, count)
	}
}

// mostTotal keeps every sum of weights exact as a float64, and leaves an int64 room for gains.
const mostTotal = 1 << 53

// scale returns the least power of ten that makes every weight whole, or else the largest whose total fits.
func (s *weightStats) scale() scale {
	exponents := slices.Sorted(maps.Keys(s.ByExponent))
	for by := scale(s.Decimals); ; by-- {
		total := 0.0
		for _, exponent := range exponents {
			// The conversion keeps the product from being fused with the sum.
			total += float64(math.Ldexp(by.factor(), exponent) * float64(s.ByExponent[exponent]))
		}
		if total <= mostTotal {
			return by
		}
	}
}
