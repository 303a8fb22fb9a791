package table

import (
	"encoding/binary"
	"math"

	"kerf/internal/columnar"
)

// A row is its values in the order of the schema. Each begins with a varint, which is 0 for a null,
// and otherwise one more than the length of a text or a list, or 1. A number, the bytes of a text,
// the items of a list or the fields of a struct follow.

// AppendNull appends a null of any type.
func AppendNull(row []byte) []byte { return append(row, 0) }

// AppendInt appends a value of a kind that a vector holds in Ints.
func AppendInt(row []byte, value int64) []byte { return binary.AppendVarint(append(row, 1), value) }

// AppendFloat appends a float of any width.
func AppendFloat(row []byte, value float64) []byte {
	return binary.LittleEndian.AppendUint64(append(row, 1), math.Float64bits(value))
}

// AppendText appends a value of a kind that a vector holds in Texts.
func AppendText(row, text []byte) []byte { return append(AppendList(row, len(text)), text...) }

// AppendList begins a list, whose items must follow.
func AppendList(row []byte, items int) []byte { return binary.AppendUvarint(row, uint64(items)+1) }

// AppendStruct begins a struct, whose fields must follow.
func AppendStruct(row []byte) []byte { return append(row, 1) }

// An Encoder turns one file's vectors into rows of the table's schema.
type Encoder []fieldEncoder

type fieldEncoder struct {
	field    *columnar.Field
	from     int // the place of the field's vector, or -1 if the file has no values of it
	children Encoder
}

// NewEncoder takes the schema of a file that is part of the table's union.
func NewEncoder(table, file Schema) Encoder {
	encoder := make(Encoder, len(table))
	for i := range table {
		encoder[i] = newFieldEncoder(&table[i], file, file.Index(table[i].Name))
	}
	return encoder
}

func newFieldEncoder(field *columnar.Field, file Schema, from int) fieldEncoder {
	if from < 0 || file[from].Kind == columnar.Null {
		return fieldEncoder{field: field, from: -1}
	}
	e, inner := fieldEncoder{field: field, from: from}, file[from].Children
	switch field.Kind {
	case columnar.Struct:
		e.children = NewEncoder(field.Children, inner)
	case columnar.List:
		e.children = Encoder{newFieldEncoder(&field.Children[0], inner, 0)}
	case columnar.Map:
		entry := fieldEncoder{field: &field.Children[0]}
		for i := range entry.field.Children {
			entry.children = append(entry.children, newFieldEncoder(&entry.field.Children[i], inner[0].Children, i))
		}
		e.children = Encoder{entry}
	default:
	}
	return e
}

// Append appends the row at an index of the vectors.
func (e Encoder) Append(row []byte, vectors []columnar.Vector, index int) []byte {
	for i := range e {
		field := &e[i]
		if field.from < 0 || vectors[field.from].IsNull(index) {
			row = AppendNull(row)
			continue
		}
		switch vector := &vectors[field.from]; field.field.Kind {
		case columnar.Struct:
			row = field.children.Append(AppendStruct(row), vector.Children, index)
		case columnar.List, columnar.Map:
			from, to := int(vector.Offsets[index]), int(vector.Offsets[index+1])
			row = AppendList(row, to-from)
			for item := from; item < to; item++ {
				row = field.children.Append(row, vector.Children, item)
			}
		case columnar.Float:
			row = AppendFloat(row, vector.Floats[index])
		case columnar.Text, columnar.Binary, columnar.UUID, columnar.Decimal:
			row = AppendText(row, vector.Texts[index])
		default:
			row = AppendInt(row, vector.Ints[index])
		}
	}
	return row
}
