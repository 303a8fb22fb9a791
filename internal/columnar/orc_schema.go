package columnar

import (
	"fmt"
	"math"
	"time"
)

// The kinds of type that are stored in ways of their own.
const (
	orcByte             = 1
	orcTimestamp        = 9
	orcStruct           = 12
	orcUnion            = 13
	orcChar             = 17
	orcTimestampInstant = 18
)

// orcTypes is indexed by the kind of type.
var orcTypes = []Field{
	{Kind: Bool, Type: "boolean"},
	{Kind: Int, Type: "tinyint", Bits: 8},
	{Kind: Int, Type: "smallint", Bits: 16},
	{Kind: Int, Type: "int", Bits: 32},
	{Kind: Int, Type: "bigint", Bits: 64},
	{Kind: Float, Type: "float", Bits: 32},
	{Kind: Float, Type: "double", Bits: 64},
	{Kind: Text, Type: "string"},
	{Kind: Binary, Type: "binary"},
	{Kind: Timestamp, Type: "timestamp", Unit: time.Microsecond},
	{Kind: List, Type: "array"},
	{Kind: Map, Type: "map"},
	{Kind: Struct, Type: "struct"},
	{Kind: Struct, Type: "uniontype"},
	{Kind: Decimal, Type: "decimal"},
	{Kind: Date, Type: "date"},
	{Kind: Text, Type: "varchar"},
	{Kind: Text, Type: "char"},
	{Kind: Timestamp, Type: "timestamp with local time zone", Unit: time.Microsecond, UTC: true},
	{Kind: Binary, Type: "geometry", Annotation: "geometry"},
	{Kind: Binary, Type: "geography", Annotation: "geometry"},
}

// An orcLayout says where a field is stored.
type orcLayout struct {
	column, kind uint64
	children     []orcLayout
}

// noStreams is the column of a struct that the file does not have, such as the entry of a map.
const noStreams = math.MaxUint64

// mostDepth bounds the nesting of types and values, so that no file overflows the stack.
const mostDepth = 100

// An orcWalk goes through the footer's types, which are listed parents first.
type orcWalk struct {
	types     []protoMessage
	next      uint64
	encrypted map[uint64]bool
}

func describeORC(footer protoMessage) (Field, orcLayout) {
	walk := orcWalk{types: footer.messages(4), encrypted: map[uint64]bool{}}
	for _, encryption := range footer.messages(10) {
		for _, variant := range encryption.messages(3) {
			walk.encrypted[variant.number(1)] = true
		}
	}
	return walk.describe(0, 0)
}

func (w *orcWalk) describe(column uint64, depth int) (field Field, layout orcLayout) {
	if column != w.next || column >= uint64(len(w.types)) || depth > mostDepth {
		panic(damaged("its types do not form a tree"))
	}
	w.next++
	stored := w.types[column]
	layout = orcLayout{column: column, kind: stored.number(1)}
	if field.Type = fmt.Sprint("number ", layout.kind); layout.kind < uint64(len(orcTypes)) {
		field = orcTypes[layout.kind]
	}
	names := stored.texts(3)
	for i, inner := range stored.numbers(2) {
		child, childLayout := w.describe(inner, depth+1)
		if child.Name = fmt.Sprint("member", i); i < len(names) {
			child.Name = names[i]
		}
		field.Children, layout.children = append(field.Children, child), append(layout.children, childLayout)
	}
	switch children := len(field.Children); {
	case field.Kind == List && children == 1:
		field.Children[0].Name = "element"
	case field.Kind == Map && children == 2:
		field.Children[0].Name, field.Children[1].Name = "key", "value"
		field.Children = []Field{{Name: "key_value", Kind: Struct, Children: field.Children}}
		layout.children = []orcLayout{{noStreams, orcStruct, layout.children}}
	case field.IsList() || children > 0 && field.Kind != Struct && field.Kind != Unreadable:
		panic(damaged("a type %s has %d inner types", field.Type, children))
	case field.Kind == Struct && children == 0 && depth > 0:
		field.Kind = Unreadable
	case field.Kind == Decimal:
		if field.Precision, field.Scale = int(stored.number(5)), int(stored.number(6)); field.Precision == 0 {
			field.Precision, field.Scale = 38, 18 // Hive 0.11 declared neither
		}
	}
	for _, attribute := range stored.messages(7) {
		if field.Bits == 64 && field.Kind == Int && attribute.text(1) == "spark.sql.catalyst.type" && attribute.text(2) == "timestamp_ntz" {
			field = Field{Kind: Timestamp, Type: "timestamp_ntz", Unit: time.Microsecond}
		}
	}
	if w.encrypted[column] { // what can be read without the key is a mask
		field = Field{Type: "encrypted " + field.Type}
	}
	return field, layout
}
