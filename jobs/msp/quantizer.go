package msp

import (
	"math"
	"math/bits"
)

// A quantizer shortens weights. In units, rounded up, a cap fits unitBits. As a fill a weight takes
// a byte: full at the cap, and more past it.
type quantizer struct {
	limit, capUnits int64
	shift           int
	scale           float32
}

const (
	unitBits = 29
	full     = math.MaxUint8 - 1
)

func newQuantizer(limit int64) quantizer {
	shift := max(0, bits.Len64(uint64(limit))-unitBits)
	return quantizer{limit, limit >> shift, shift, full / float32(max(limit, 1))}
}

func (q quantizer) units(size int64) int32 {
	return int32(min((size-1)>>q.shift, q.capUnits) + 1)
}

func (q quantizer) fillOf(l load) uint8 { return q.fill(l.units() << q.shift) }

func (q quantizer) fill(weight int64) uint8 {
	return uint8(min(float32(weight)*q.scale, full+1))
}

// roomFor returns the highest fill that may have room for a vertex. The owner knows exactly.
func (q quantizer) roomFor(size int64) int64 {
	if size > q.limit {
		return -1
	}
	return int64(q.fill(q.limit - size))
}
