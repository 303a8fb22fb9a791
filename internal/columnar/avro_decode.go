package columnar

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// An avroDecoder reads rows from the content of one block.
type avroDecoder struct {
	window
	fields []avroField
	// idle counts values that took no bytes. A file can claim any number of them.
	idle int
}

// An avroField is a field of the rows.
type avroField struct {
	stored *avroType
	into   *node // nil if it is not wanted
	// isLong marks the usual column of ids: a long, which may be in a union. In one, branch is the byte that precedes it.
	isLong, inUnion bool
	branch          byte
}

func newAvroDecoder(row *avroType, root *node) *avroDecoder {
	d := &avroDecoder{}
	for i, stored := range row.children {
		field := avroField{stored: stored, into: root.children[i], isLong: stored.encoding == avroLong}
		if stored.encoding == avroUnion && stored.members == nil {
			for branch, inner := range stored.children[:min(len(stored.children), 3)] {
				if inner.encoding == avroLong {
					field.isLong, field.inUnion, field.branch = true, true, byte(2*branch)
				}
			}
		}
		d.fields = append(d.fields, field)
	}
	return d
}

func (d *avroDecoder) readRows(rows int) error {
	data, at := d.unread, 0
	d.idle = 0
	for range rows {
		for i := range d.fields {
			field := &d.fields[i]
			if from := at + int(oneIf(field.inUnion)); field.isLong && from+8 <= len(data) && (!field.inUnion || data[at] == field.branch) {
				if value, size := shortVarint(binary.LittleEndian.Uint64(data[from:])); size <= 8 {
					if at = from + size; field.into != nil {
						field.into.Ints = append(field.into.Ints, value)
					}
					continue
				}
			}
			d.unread = data[at:]
			d.read(field.stored, field.into, 0)
			at = len(data) - len(d.unread)
		}
	}
	d.unread = data[at:]
	return nil
}

// shortVarint decodes, without a branch, the zigzag integer at the start of eight bytes. Its size is 9 if it goes on beyond them.
func shortVarint(word uint64) (value int64, size int) {
	ends := ^word & 0x8080808080808080
	word &= (ends ^ (ends - 1)) & 0x7f7f7f7f7f7f7f7f
	word = word&0x007f007f007f007f | word&0x7f007f007f007f00>>1
	word = word&0x00003fff00003fff | word&0x3fff00003fff0000>>2
	return unzigzag(word&0x0fffffff | word>>32<<28), bits.TrailingZeros64(ends)>>3 + 1
}

// read appends one value to a node, or skips it if the node is nil.
func (d *avroDecoder) read(t *avroType, into *node, depth int) {
	switch t.encoding {
	case avroNull:
		if d.countIdle(); into != nil {
			into.appendNull()
		}
	case avroBoolean, avroLong:
		value := d.varint()
		if t.encoding == avroBoolean {
			value = oneIf(value != 0)
		}
		if into != nil {
			into.Ints = append(into.Ints, value)
		}
	case avroFloat:
		if data := d.take(t.size); into != nil && t.size == 4 {
			into.Floats = append(into.Floats, float64(math.Float32frombits(binary.LittleEndian.Uint32(data))))
		} else if into != nil {
			into.Floats = append(into.Floats, math.Float64frombits(binary.LittleEndian.Uint64(data)))
		}
	case avroBytes, avroFixed, avroEnum:
		if text := d.text(t); into != nil {
			into.Texts = append(into.Texts, text)
		}
	case avroUnion:
		d.readUnion(t, into, depth)
	case avroRecord:
		const mostRecursion = 10_000
		if depth > mostRecursion {
			panic(damaged("records are nested more than %d deep", mostRecursion))
		}
		if d.countIdle(); into != nil {
			into.Nulls = append(into.Nulls, false)
		}
		for i, field := range t.children {
			d.read(field, into.childAt(i), depth+1)
		}
	case avroArray:
		var items int64
		for count := avroCount(&d.window); count > 0; count = avroCount(&d.window) {
			for range count {
				d.read(t.children[0], into.childAt(0), depth+1)
			}
			items += count
		}
		if into != nil {
			into.endList(items)
		}
	}
}

func (d *avroDecoder) countIdle() {
	const most = 1 << 26
	if d.idle++; d.idle > most {
		panic(damaged("its rows claim more than %d records and nulls", most))
	}
}

func (d *avroDecoder) text(t *avroType) []byte {
	switch t.encoding {
	case avroBytes:
		return d.take(d.varint())
	case avroEnum:
		return t.symbols[d.index(len(t.symbols))]
	}
	if t.size == 0 {
		d.countIdle()
	}
	return d.take(t.size)
}

func (d *avroDecoder) index(choices int) int {
	index := d.varint()
	if index < 0 || index >= int64(choices) {
		panic(damaged("choice %d is made among %d", index, choices))
	}
	return int(index)
}

func (d *avroDecoder) readUnion(t *avroType, into *node, depth int) {
	branch := d.index(len(t.children))
	if t.members == nil || into == nil || t.children[branch].encoding == avroNull {
		d.read(t.children[branch], into, depth)
		return
	}
	into.Nulls = append(into.Nulls, false)
	d.read(t.children[branch], into.children[t.members[branch]], depth)
	for i, member := range into.wanted {
		if i != t.members[branch] {
			member.appendNull()
		}
	}
}

// childAt returns nil for a field that is not wanted, or is inside one.
func (n *node) childAt(i int) *node {
	if n == nil {
		return nil
	}
	return n.children[i]
}
