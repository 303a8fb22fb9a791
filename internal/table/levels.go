package table

import (
	"encoding/binary"
	"fmt"
	"math"

	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/schema"

	"kerf/internal/columnar"
)

// A shredder takes one field's values apart into Parquet's definition and repetition levels, as in
// Melnik et al., "Dremel: Interactive Analysis of Web-Scale Datasets", section 4.2.
type shredder struct {
	field    *columnar.Field
	required bool
	defined  int16 // the definition level of a value that is not null
	repeated int16 // of a list, the repetition level that continues it
	children []shredder
	leaves   []*leaf // at or below the field
}

// newShredder walks a field beside the node that parquetNode made of it.
func newShredder(field *columnar.Field, node schema.Node, defined, repeated int16) shredder {
	s := shredder{field: field, required: node.RepetitionType() != parquet.Repetitions.Optional, defined: defined, repeated: repeated}
	if !s.required {
		s.defined++
	}
	group, isGroup := node.(*schema.GroupNode)
	switch {
	case !isGroup:
		s.leaves = []*leaf{{field: field}}
	case field.Kind == columnar.Map:
		s.repeated++
		s.children = []shredder{newShredder(&field.Children[0], group.Field(0), s.defined+1, s.repeated)}
	case field.Kind == columnar.List:
		s.repeated++
		s.children = []shredder{newShredder(&field.Children[0], group.Field(0).(*schema.GroupNode).Field(0), s.defined+1, s.repeated)}
	default:
		for i := range field.Children {
			s.children = append(s.children, newShredder(&field.Children[i], group.Field(i), s.defined, s.repeated))
		}
	}
	for i := range s.children {
		s.leaves = append(s.leaves, s.children[i].leaves...)
	}
	return s
}

// shred takes the value that row begins with, and returns the rest.
func (s *shredder) shred(row []byte, repetition int16) (_ []byte, err error) {
	head, size := uint64(row[0]), 1
	if head >= 0x80 {
		head, size = binary.Uvarint(row)
	}
	if row = row[size:]; head == 0 {
		if s.required {
			return nil, fmt.Errorf("%q is null, where Parquet needs a value", s.field.Name)
		}
		s.addLevels(s.defined-1, repetition)
		return row, nil
	}
	switch length := int(head - 1); s.field.Kind {
	case columnar.Struct:
		return s.shredFields(row, repetition)
	case columnar.List, columnar.Map:
		if length == 0 {
			s.addLevels(s.defined, repetition)
		}
		for ; length > 0 && err == nil; length-- {
			row, err = s.children[0].shred(row, repetition)
			repetition = s.repeated
		}
		return row, err
	case columnar.Float:
		s.leaves[0].floats = append(s.leaves[0].floats, math.Float64frombits(binary.LittleEndian.Uint64(row)))
		size = 8
	case columnar.Text, columnar.Binary, columnar.UUID, columnar.Decimal:
		s.leaves[0].texts = append(s.leaves[0].texts, row[:length])
		size = length
	default:
		var value int64
		value, size = binary.Varint(row)
		s.leaves[0].ints = append(s.leaves[0].ints, value)
	}
	s.addLevels(s.defined, repetition)
	return row[size:], nil
}

func (s *shredder) shredFields(row []byte, repetition int16) (_ []byte, err error) {
	for i := 0; i < len(s.children) && err == nil; i++ {
		row, err = s.children[i].shred(row, repetition)
	}
	return row, err
}

func (s *shredder) addLevels(definition, repetition int16) {
	for _, l := range s.leaves {
		l.definitions, l.repetitions = append(l.definitions, definition), append(l.repetitions, repetition)
	}
}
