package columnar

import (
	"encoding/binary"
	"slices"
)

// orcBytes reads ORC's run-length encoding of bytes.
type orcBytes struct {
	*window
	left    int
	repeats bool
	value   byte
}

func (b *orcBytes) next() byte {
	if b.left == 0 {
		header := int(int8(b.byte()))
		if b.left, b.repeats = -header, header >= 0; b.repeats {
			b.left, b.value = header+3, b.byte()
		}
	}
	if b.left--; b.repeats {
		return b.value
	}
	return b.byte()
}

// orcBits reads booleans, which are packed into bytes from the highest bit down.
type orcBits struct {
	bytes   orcBytes
	current byte
	left    uint8
}

func (b *orcBits) next() bool {
	if b.left == 0 {
		b.current, b.left = b.bytes.next(), 8
	}
	b.left--
	return b.current>>b.left&1 == 1
}

const orcRunLength = 512

// orcIntegers reads both versions of ORC's run-length encoding of integers.
type orcIntegers struct {
	*window
	signed, isSecond bool
	pending          []int64 // the rest of the last run
	run              [orcRunLength]int64
	packed           [8*orcRunLength + 8]byte // with room to load eight bytes at the last value
}

// read replaces the values with the next so many. They grow with what is there, not with what is claimed.
func (r *orcIntegers) read(values []int64, count int) []int64 {
	for values = values[:0]; len(values) < count; {
		if len(r.pending) == 0 {
			r.pending = r.nextRun()
		}
		taken := min(len(r.pending), count-len(values))
		values, r.pending = append(values, r.pending[:taken]...), r.pending[taken:]
	}
	return values
}

func (r *orcIntegers) decode(value uint64) int64 {
	if r.signed {
		return unzigzag(value)
	}
	return int64(value)
}

func (r *orcIntegers) nextRun() []int64 {
	const shortRepeat, direct, patchedBase = 0, 1, 2
	header := int(r.byte())
	if !r.isSecond {
		return r.firstVersionRun(int(int8(header)))
	}
	if header>>6 == shortRepeat {
		return r.sequence(header&7+3, r.decode(r.bigEndian(header>>3+1)), 0)
	}
	widthCode, run := header>>1&31, r.run[:(header&1<<8|int(r.byte()))+1]
	switch header >> 6 {
	case direct:
		r.unpack(run, orcWidths[widthCode])
		if r.signed {
			for i, value := range run {
				run[i] = unzigzag(uint64(value))
			}
		}
	case patchedBase:
		r.patchedRun(run, orcWidths[widthCode])
	default:
		r.deltaRun(run, widthCode)
	}
	return run
}

func (r *orcIntegers) firstVersionRun(header int) []int64 {
	if header >= 0 {
		step := int64(int8(r.byte()))
		return r.sequence(header+3, r.decode(r.uvarint()), step)
	}
	for i := range -header {
		r.run[i] = r.decode(r.uvarint())
	}
	return r.run[:-header]
}

func (r *orcIntegers) sequence(length int, first, step int64) []int64 {
	for i := range length {
		r.run[i] = first + int64(i)*step
	}
	return r.run[:length]
}

// deltaRun reads a first value and a first step, and then, unless all steps are equal, the sizes of the others.
func (r *orcIntegers) deltaRun(run []int64, widthCode int) {
	first := r.decode(r.uvarint())
	step := r.varint()
	if widthCode == 0 {
		r.sequence(len(run), first, step)
		return
	} else if len(run) < 2 {
		panic(damaged("a run of differences has one value"))
	}
	run[0], run[1] = first, first+step
	r.unpack(run[2:], orcWidths[widthCode])
	sign := step>>63 | 1
	for i := 2; i < len(run); i++ {
		run[i] = run[i-1] + sign*run[i]
	}
}

// patchedRun reads narrow distances from a base, and then the high bits of the few that are wider.
func (r *orcIntegers) patchedRun(run []int64, width uint) {
	third, fourth := int(r.byte()), r.byte()
	baseBytes, patchWidth, gapWidth := third>>5+1, orcWidths[third&31], uint(fourth>>5+1)
	base := r.bigEndian(baseBytes)
	if sign := uint64(1) << (8*baseBytes - 1); base&sign != 0 {
		base = -(base &^ sign)
	}
	r.unpack(run, width)
	code, _ := slices.BinarySearch(orcWidths[:], patchWidth+gapWidth)
	if code == len(orcWidths) {
		panic(damaged("a patch has more than 64 bits"))
	}
	var patches [31]int64
	r.unpack(patches[:fourth&31], orcWidths[code])
	var at uint64
	for _, patch := range patches[:fourth&31] {
		if at += uint64(patch) >> patchWidth; at >= uint64(len(run)) {
			panic(damaged("a patch lies outside its run"))
		}
		run[at] |= patch & (1<<patchWidth - 1) << width
	}
	for i := range run {
		run[i] += int64(base)
	}
}

// orcWidths are the numbers of bits that five bits stand for.
var orcWidths = [32]uint{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 26, 28, 30, 32, 40, 48, 56, 64}

// unpack reads values of a width. Those above 32 bits are whole bytes, so one load always holds a value.
func (r *orcIntegers) unpack(values []int64, width uint) {
	copy(r.packed[:], r.take(int64(uint(len(values))*width+7)/8))
	var bit uint
	for i := range values {
		values[i] = int64(binary.BigEndian.Uint64(r.packed[bit>>3:]) << (bit & 7) >> ((64 - width) & 63))
		bit += width
	}
}

func (r *orcIntegers) bigEndian(size int) (value uint64) {
	for _, b := range r.take(int64(size)) {
		value = value<<8 | uint64(b)
	}
	return value
}
