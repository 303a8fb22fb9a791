package columnar

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/big"
	"slices"
	"time"
	_ "time/tzdata" // a cluster's nodes may not know the writer's time zone
)

// An orcColumn reads one field of one stripe.
type orcColumn struct {
	*node
	present *orcBits // nil if no value is null
	// values reads so many values, those of the rows that are not null.
	values func(count int)
}

// read reads a run of rows. The streams have nothing for a row that is absent, because the struct around it is null.
func (c *orcColumn) read(rows int, absent []bool) {
	count := rows
	if c.present != nil || absent != nil || c.Kind == Struct {
		c.Nulls = resize(c.Nulls, rows)
		clear(c.Nulls)
		for row := 0; row < rows && (c.present != nil || absent != nil); row++ {
			if absent != nil && absent[row] || c.present != nil && !c.present.next() {
				c.Nulls[row] = true
				count--
			}
		}
	}
	c.values(count)
	if c.Kind != Struct && !c.IsList() {
		c.spread()
	}
}

func (s *orcStripe) column(layout *orcLayout, n *node) *orcColumn {
	c, column := &orcColumn{node: n}, layout.column
	if span := s.streams[orcStreamName{column, orcPresent}]; span[1] > span[0] {
		c.present = s.bits(column, orcPresent)
	}
	switch {
	case n.Kind == Struct:
		c.values = s.structs(layout, n)
	case n.IsList():
		c.values = s.lists(layout, n)
	case n.Kind == Bool:
		bits := s.bits(column, orcData)
		c.values = func(count int) {
			for range count {
				n.Ints = append(n.Ints, oneIf(bits.next()))
			}
		}
	case layout.kind == orcByte:
		values := orcBytes{window: s.open(column, orcData)}
		c.values = func(count int) {
			for range count {
				n.Ints = append(n.Ints, int64(int8(values.next())))
			}
		}
	case layout.kind == orcTimestamp || layout.kind == orcTimestampInstant:
		c.values = s.timestamps(column, n)
	case n.Kind == Float:
		data := s.open(column, orcData)
		c.values = func(count int) { n.appendFloats(data.take(int64(count * n.Bits / 8))) }
	case n.Kind == Decimal:
		c.values = s.decimals(column, n)
	case n.hasTexts():
		c.values = s.strings(layout, n)
	default:
		values := s.integers(column, orcData, true)
		c.values = func(count int) { n.Ints = values.read(n.Ints, count) }
	}
	return c
}

// appendFloats takes floats of the node's size, in little-endian order.
func (n *node) appendFloats(data []byte) {
	for ; len(data) > 0; data = data[n.Bits/8:] {
		if n.Bits == 32 {
			n.Floats = append(n.Floats, float64(math.Float32frombits(binary.LittleEndian.Uint32(data))))
		} else {
			n.Floats = append(n.Floats, math.Float64frombits(binary.LittleEndian.Uint64(data)))
		}
	}
}

func (s *orcStripe) bits(column, kind uint64) *orcBits {
	return &orcBits{bytes: orcBytes{window: s.open(column, kind)}}
}

// structs also reads a union, as a struct in which all members but one are null.
func (s *orcStripe) structs(layout *orcLayout, n *node) func(int) {
	fields := make([]*orcColumn, len(n.children))
	for i, child := range n.wanted {
		fields[i] = s.column(&layout.children[i], child)
	}
	tags := orcBytes{window: s.open(layout.column, orcData)}
	return func(count int) {
		var absent []bool
		var members []int
		if count < len(n.Nulls) {
			absent = n.Nulls
		}
		if layout.kind == orcUnion {
			members = appendEach(nil, n.Nulls, func(isNull bool) int {
				if isNull {
					return -1
				}
				return int(tags.next())
			})
		}
		for i := range n.wanted {
			if members != nil {
				absent = appendEach(nil, members, func(member int) bool { return member != i })
			}
			fields[i].read(len(n.Nulls), absent)
		}
	}
}

func (s *orcStripe) lists(layout *orcLayout, n *node) func(int) {
	stored, items := s.integers(layout.column, orcLengths, false), s.column(&layout.children[0], n.children[0])
	var lengths []int64
	return func(count int) {
		if lengths = stored.read(lengths, count); len(n.Nulls) > 0 {
			lengths = spread(lengths, n.Nulls)
		}
		for _, length := range lengths {
			n.endList(length)
		}
		items.read(int(n.Offsets[len(n.Offsets)-1]), nil)
	}
}

func (s *orcStripe) strings(layout *orcLayout, n *node) func(int) {
	stored := s.integers(layout.column, orcLengths, false)
	var numbers []int64
	cut := func(texts [][]byte, data *window, count int) [][]byte {
		numbers = stored.read(numbers, count)
		var total int64
		for _, length := range numbers {
			total += int64(min(uint64(length), mostPiece+1))
		}
		all := data.take(total)
		for _, length := range numbers {
			if texts, all = append(texts, all[:length]), all[length:]; layout.kind == orcChar {
				texts[len(texts)-1] = bytes.TrimRight(texts[len(texts)-1], " ")
			}
		}
		return texts
	}
	if hasDictionary, _ := s.encoding(layout.column); !hasDictionary {
		data := s.open(layout.column, orcData)
		return func(count int) { n.Texts = cut(n.Texts, data, count) }
	}
	size := int(min(s.encodings[layout.column].number(2), mostItems))
	dictionary := cut(nil, s.open(layout.column, orcDictionaryData), size)
	indices := s.integers(layout.column, orcData, false)
	numbers = nil
	return func(count int) {
		numbers = indices.read(numbers, count)
		for _, index := range numbers {
			if uint64(index) >= uint64(len(dictionary)) {
				panic(damaged("entry %d is asked of a dictionary of %d", index, len(dictionary)))
			}
			n.Texts = append(n.Texts, dictionary[index])
		}
	}
}

// timestamps are stored as seconds since 2015 began in the writer's time zone, and nanoseconds without their trailing zeros.
func (s *orcStripe) timestamps(column uint64, n *node) func(int) {
	zone := time.UTC
	if !n.UTC {
		var err error
		if zone, err = time.LoadLocation(s.timeZone); err != nil {
			panic(unsupported("the time zone %q", s.timeZone))
		}
	}
	epoch := time.Date(2015, 1, 1, 0, 0, 0, 0, zone).Unix()
	seconds, fractions := s.integers(column, orcData, true), s.integers(column, orcSecondary, false)
	var packed []int64
	return func(count int) {
		n.Ints, packed = seconds.read(n.Ints, count), fractions.read(packed, count)
		for row, fraction := range packed {
			second, nanoseconds := epoch+n.Ints[row], fraction>>3
			if zeros := int(fraction & 7); zeros > 0 {
				nanoseconds *= int64(math.Pow10(zeros + 1))
			}
			if second < 0 && nanoseconds >= int64(time.Millisecond) { // Java rounded the milliseconds towards zero
				second--
			}
			_, offset := time.Unix(second, 0).In(zone).Zone()
			n.Ints[row] = (second+int64(offset))*1e6 + nanoseconds/1e3
		}
	}
}

// decimals are stored as zigzag integers of any length, each with a scale of its own.
func (s *orcStripe) decimals(column uint64, n *node) func(int) {
	data, stored := s.open(column, orcData), s.integers(column, orcSecondary, true)
	var scales []int64
	return func(count int) {
		scales = stored.read(scales, count)
		small := make([]byte, 0, 8*len(scales))
		for _, scale := range scales {
			const mostBytes = 20
			data.has(mostBytes)
			digits := data.take(int64(1 + slices.IndexFunc(data.unread, func(b byte) bool { return b < 0x80 })))
			shift := int64(n.Scale) - scale
			if len(digits) == 0 || len(digits) > mostBytes || max(shift, -shift) > 100 || shift == math.MinInt64 {
				panic(damaged("a decimal is out of range"))
			}
			if value, size := binary.Varint(digits); size > 0 && shift == 0 {
				small = binary.BigEndian.AppendUint64(small, uint64(value))
				n.Texts = append(n.Texts, small[len(small)-8:])
			} else {
				n.Texts = append(n.Texts, twosComplement(largeDecimal(digits, shift)))
			}
		}
	}
}

func largeDecimal(digits []byte, shift int64) *big.Int {
	value := new(big.Int)
	for _, digit := range slices.Backward(digits) {
		value.Or(value.Lsh(value, 7), big.NewInt(int64(digit&0x7f)))
	}
	if value.Rsh(value, 1); digits[0]&1 == 1 {
		value.Not(value)
	}
	power := new(big.Int).Exp(big.NewInt(10), big.NewInt(max(shift, -shift)), nil)
	if shift < 0 {
		return value.Quo(value, power)
	}
	return value.Mul(value, power)
}
