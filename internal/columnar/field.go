package columnar

import (
	"fmt"
	"slices"
	"time"
)

// A Kind is a type of value, whatever the format.
type Kind uint8

// The kinds, each with the place where a [Vector] holds it.
const (
	Unreadable Kind = iota // cannot be scanned, which does not keep other columns from it
	Null                   // Ints; every row is null
	Bool                   // Ints, 0 or 1
	Int                    // Ints; an unsigned one of 64 bits may look negative
	Date                   // Ints, days since 1970
	Time                   // Ints, Units since midnight
	Timestamp              // Ints, Units since 1970
	Duration               // Ints, Units
	Float                  // Floats
	Text                   // Texts
	Binary                 // Texts
	UUID                   // Texts, 16 bytes
	Decimal                // Texts, the unscaled number in big-endian two's complement
	Struct                 // Children, one for each field
	List                   // Offsets into the one child
	Map                    // as a list of structs of a key and a value
)

// A Field is a name and a type. Any value may be null.
type Field struct {
	Name string // empty in an array whose columns have no names
	Kind Kind
	Type string // the format's own name for the type

	Bits             int           // of an Int or a Float, or a Binary of fixed length
	Unsigned         bool          // of an Int
	Precision, Scale int           // of a Decimal
	Unit             time.Duration // of a Time, Timestamp or Duration
	UTC              bool          // a Timestamp is an instant, and not a reading of a local clock
	// Annotation is "json", "bson", "variant", "interval" or "geometry" where bytes or a struct have such a meaning.
	Annotation string

	Children []Field
}

// IsNumberOrString reports whether the field's values could be ids or weights.
func (f *Field) IsNumberOrString() bool {
	return f.Annotation == "" && slices.Contains([]Kind{Null, Int, Float, Text, Binary, UUID, Decimal}, f.Kind)
}

// IsList reports whether the field is a List or a Map.
func (f *Field) IsList() bool { return f.Kind == List || f.Kind == Map }

func (f *Field) hasTexts() bool { return f.Kind >= Text && f.Kind <= Decimal }

// checkReadable looks at the field and all below it.
func (f *Field) checkReadable() error {
	if f.Kind == Unreadable {
		return unsupported("the type %s", f.Type)
	}
	const mostDigits = 100
	if f.Kind == Decimal && (f.Scale > mostDigits || f.Scale < -mostDigits) {
		return damaged("a decimal has the scale %d", f.Scale)
	}
	for i := range f.Children {
		if err := f.Children[i].checkReadable(); err != nil {
			return err
		}
	}
	return nil
}

// A Column is a field that has one value for each row of the table: one at the top, or inside structs.
type Column struct {
	Field       // its Name is the whole path, such as start.id
	Path  []int // the field's place at the top, then in each struct
}

// Fields returns the table's top-level fields. Together they hold all of each row.
func (r *Reader) Fields() []Column {
	columns := make([]Column, len(r.root.Children))
	for i, field := range r.root.Children {
		columns[i] = Column{field, []int{i}}
	}
	return columns
}

// Columns returns the table's fields, with each struct replaced by the fields in it.
func (r *Reader) Columns() []Column { return flatten(nil, r.Fields()) }

func flatten(flat, columns []Column) []Column {
	for _, column := range columns {
		if column.Kind != Struct || column.Annotation != "" || len(column.Children) == 0 {
			flat = append(flat, column)
			continue
		}
		inner := make([]Column, len(column.Children))
		for i, field := range column.Children {
			field.Name = fmt.Sprintf("%s.%s", column.Name, field.Name)
			inner[i] = Column{field, append(slices.Clip(column.Path), i)}
		}
		flat = flatten(flat, inner)
	}
	return flat
}
