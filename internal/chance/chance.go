// Package chance makes random numbers that depend on a seed and a place alone, so that a result
// never depends on the order in which tasks run.
package chance

import "math/bits"

const golden = 0x9e3779b97f4a7c15

// A Seed stands for one place in a run, such as a round of a level.
type Seed uint64

// With returns the seed of a place within s.
func (s Seed) With(place int) Seed { return Seed(s.Hash(uint64(place))) }

// Hash returns 64 random bits for x, by SplitMix64's mixing function.
func (s Seed) Hash(x uint64) uint64 {
	z := uint64(s) + (x+1)*golden
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// Below maps random bits to [0, n).
func Below(random uint64, n int) int {
	high, _ := bits.Mul64(random, uint64(n))
	return int(high)
}

// A Stream is a sequence of random numbers, for work that is sequential.
type Stream struct {
	seed  Seed
	drawn uint64
}

// Stream returns the sequence that belongs to s.
func (s Seed) Stream() *Stream { return &Stream{seed: s} }

// Bits returns the next 64 random bits.
func (s *Stream) Bits() uint64 {
	s.drawn++
	return s.seed.Hash(s.drawn)
}

// Below returns the next number, in [0, n).
func (s *Stream) Below(n int) int { return Below(s.Bits(), n) }

// Shuffle puts items in a random order.
func (s *Stream) Shuffle(items []int32) {
	for i := len(items) - 1; i > 0; i-- {
		j := s.Below(i + 1)
		items[i], items[j] = items[j], items[i]
	}
}

// Order returns 0 to n-1 in a random order.
func (s *Stream) Order(n int) []int32 {
	order := make([]int32, n)
	for i := range order {
		order[i] = int32(i)
	}
	s.Shuffle(order)
	return order
}

// A SubRound is one of Count among which a seed divides the vertices, so that neighbours seldom
// move together.
type SubRound struct {
	Seed          Seed
	Number, Count int
	// Runs of 2^RunBits vertices go together.
	RunBits uint8
}

// Has reports whether v is in this sub-round.
func (r SubRound) Has(v int32) bool {
	z := (uint64(v)>>(r.RunBits&63) + uint64(r.Seed)) * golden
	return (z^z>>32)*golden>>32*uint64(r.Count)>>32 == uint64(r.Number)
}

// Keep keeps, in place, the rows of this sub-round. Row i is vertex first+i.
func (r SubRound) Keep(rows []int32, first int32) []int32 {
	kept := 0
	for _, row := range rows {
		rows[kept] = row
		if r.Has(first + row) {
			kept++
		}
	}
	return rows[:kept]
}
