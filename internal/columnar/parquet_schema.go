package columnar

import (
	"time"

	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/schema"
)

// A parquetLayout says how a field shows in Parquet's definition and repetition levels.
type parquetLayout struct {
	defined  int16 // the least definition level at which it is not null; a list has an item from the next on
	repeated int16 // of a list, the repetition level that continues it
	column   int   // of a leaf
	children []parquetLayout
}

// A parquetWalk numbers the leaves of a schema.
type parquetWalk struct{ leaves int }

func describeParquet(root *schema.GroupNode) (Field, parquetLayout) {
	return new(parquetWalk).structOf(root, parquetLayout{})
}

// field describes a node, whose parent has the given levels.
func (w *parquetWalk) field(n schema.Node, levels parquetLayout) (Field, parquetLayout) {
	switch n.RepetitionType() {
	case parquet.Repetitions.Optional:
		levels.defined++
	case parquet.Repetitions.Repeated:
		return w.listOf(n.Name(), List, n, w.value, levels)
	}
	return w.value(n, levels)
}

// value describes one value of a node, however often that occurs.
func (w *parquetWalk) value(n schema.Node, levels parquetLayout) (Field, parquetLayout) {
	group, isGroup := n.(*schema.GroupNode)
	if !isGroup {
		levels.column = w.leaves
		w.leaves++
		return parquetPrimitive(n.(*schema.PrimitiveNode)), levels
	}
	if group.NumFields() == 1 && group.Field(0).RepetitionType() == parquet.Repetitions.Repeated {
		inner, isGroup := group.Field(0).(*schema.GroupNode)
		switch group.LogicalType().(type) {
		case schema.MapLogicalType:
			if isGroup && inner.NumFields() == 2 {
				return w.listOf(n.Name(), Map, inner, w.value, levels)
			}
		case schema.ListLogicalType:
			// Old writers repeat the item itself, and new ones a group around it.
			if isGroup && inner.NumFields() == 1 && inner.Name() != "array" && inner.Name() != n.Name()+"_tuple" &&
				inner.Field(0).RepetitionType() != parquet.Repetitions.Repeated {
				return w.listOf(n.Name(), List, inner.Field(0), w.field, levels)
			}
			return w.listOf(n.Name(), List, group.Field(0), w.value, levels)
		}
	}
	return w.structOf(group, levels)
}

func (w *parquetWalk) listOf(name string, kind Kind, item schema.Node,
	describe func(schema.Node, parquetLayout) (Field, parquetLayout), levels parquetLayout,
) (Field, parquetLayout) {
	levels.repeated++
	field, layout := describe(item, parquetLayout{defined: levels.defined + 1, repeated: levels.repeated})
	levels.children = []parquetLayout{layout}
	return Field{Name: name, Kind: kind, Type: "list", Children: []Field{field}}, levels
}

func (w *parquetWalk) structOf(group *schema.GroupNode, levels parquetLayout) (Field, parquetLayout) {
	field, layout := Field{Name: group.Name(), Kind: Struct, Type: "struct"}, levels
	for i := range group.NumFields() {
		child, childLayout := w.field(group.Field(i), levels)
		field.Children, layout.children = append(field.Children, child), append(layout.children, childLayout)
	}
	if _, isVariant := group.LogicalType().(schema.VariantLogicalType); isVariant {
		field.Type, field.Annotation = "variant", "variant"
	}
	if group.NumFields() == 0 {
		field.Kind = Unreadable
	}
	return field, layout
}

var parquetUnits = map[schema.TimeUnitType]time.Duration{
	schema.TimeUnitMillis: time.Millisecond, schema.TimeUnitMicros: time.Microsecond, schema.TimeUnitNanos: time.Nanosecond,
}

var parquetPhysical = map[parquet.Type]Field{
	parquet.Types.Boolean:           {Kind: Bool},
	parquet.Types.Int32:             {Kind: Int, Bits: 32},
	parquet.Types.Int64:             {Kind: Int, Bits: 64},
	parquet.Types.Int96:             {Kind: Timestamp, Unit: time.Microsecond, UTC: true}, // nanoseconds would not reach the year 9999
	parquet.Types.Float:             {Kind: Float, Bits: 32},
	parquet.Types.Double:            {Kind: Float, Bits: 64},
	parquet.Types.ByteArray:         {Kind: Binary},
	parquet.Types.FixedLenByteArray: {Kind: Binary},
}

func parquetPrimitive(n *schema.PrimitiveNode) Field {
	field := parquetPhysical[n.PhysicalType()]
	field.Name, field.Type = n.Name(), n.PhysicalType().String()
	if n.PhysicalType() == parquet.Types.FixedLenByteArray {
		field.Bits = 8 * n.TypeLength()
	}
	switch logical := n.LogicalType().(type) {
	case nil, schema.NoLogicalType, schema.UnknownLogicalType:
		return field
	case schema.NullLogicalType:
		if field.Kind == Int {
			field.Kind = Null
		}
		return field
	case schema.IntLogicalType:
		field.Bits, field.Unsigned = int(logical.BitWidth()), !logical.IsSigned()
	case schema.StringLogicalType, schema.EnumLogicalType:
		field.Kind = Text
	case schema.UUIDLogicalType:
		field.Kind = UUID
	case schema.DecimalLogicalType:
		field.Kind, field.Bits, field.Precision, field.Scale = Decimal, 0, int(logical.Precision()), int(logical.Scale())
	case schema.Float16LogicalType:
		field.Kind = Float
	case schema.DateLogicalType:
		field.Kind, field.Bits = Date, 0
	case schema.TimeLogicalType:
		field.Kind, field.Bits, field.Unit, field.UTC = Time, 0, parquetUnits[logical.TimeUnit()], logical.IsAdjustedToUTC()
	case schema.TimestampLogicalType:
		field.Kind, field.Bits, field.Unit, field.UTC = Timestamp, 0, parquetUnits[logical.TimeUnit()], logical.IsAdjustedToUTC()
	case schema.JSONLogicalType:
		field.Kind, field.Annotation = Text, "json"
	case schema.BSONLogicalType:
		field.Annotation = "bson"
	case schema.IntervalLogicalType:
		field.Annotation = "interval"
	case schema.GeometryLogicalType, schema.GeographyLogicalType:
		field.Annotation = "geometry"
	}
	if !field.IsNumberOrString() {
		field.Type = n.LogicalType().String()
	}
	return field
}
