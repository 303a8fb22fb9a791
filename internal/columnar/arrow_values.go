package columnar

import (
	"time"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
)

func arrowFields(fields []arrow.Field) []Field {
	described := make([]Field, len(fields))
	for i, field := range fields {
		described[i] = arrowField(field.Type)
		described[i].Name = field.Name
	}
	return described
}

func arrowField(kind arrow.DataType) Field {
	field := Field{Type: kind.Name()}
	switch kind := kind.(type) {
	case *arrow.DictionaryType:
		return arrowField(kind.ValueType)
	case arrow.ExtensionType:
		field = arrowField(kind.StorageType())
		if kind.ExtensionName() == "arrow.uuid" {
			field.Kind = UUID
		}
	case *arrow.NullType:
		field.Kind = Null
	case *arrow.BooleanType:
		field.Kind = Bool
	case *arrow.StringType, *arrow.LargeStringType, *arrow.StringViewType:
		field.Kind = Text
	case *arrow.BinaryType, *arrow.LargeBinaryType, *arrow.BinaryViewType:
		field.Kind = Binary
	case *arrow.FixedSizeBinaryType:
		field.Kind, field.Bits = Binary, kind.BitWidth()
	case arrow.DecimalType:
		field.Kind, field.Precision, field.Scale = Decimal, int(kind.GetPrecision()), int(kind.GetScale())
	case *arrow.Date32Type, *arrow.Date64Type:
		field.Kind = Date
	case *arrow.Time32Type:
		field.Kind, field.Unit = Time, kind.Unit.Multiplier()
	case *arrow.Time64Type:
		field.Kind, field.Unit = Time, kind.Unit.Multiplier()
	case *arrow.DurationType:
		field.Kind, field.Unit = Duration, kind.Unit.Multiplier()
	case *arrow.TimestampType:
		field.Kind, field.Unit, field.UTC = Timestamp, kind.Unit.Multiplier(), kind.TimeZone != ""
	case *arrow.StructType:
		field.Kind, field.Children = Struct, arrowFields(kind.Fields())
	case *arrow.MapType:
		field.Kind, field.Children = Map, arrowFields(kind.Fields())
	case arrow.ListLikeType:
		field.Kind, field.Children = List, arrowFields([]arrow.Field{kind.ElemField()})
	case arrow.FixedWidthDataType:
		if arrow.IsInteger(kind.ID()) {
			field.Kind, field.Bits, field.Unsigned = Int, kind.BitWidth(), arrow.IsUnsignedInteger(kind.ID())
		} else if arrow.IsFloating(kind.ID()) {
			field.Kind, field.Bits = Float, kind.BitWidth()
		}
	}
	return field
}

// appendArrow appends the rows [from, to) of an array.
func (n *node) appendArrow(column arrow.Array, from, to int) {
	if from < 0 || to > column.Len() {
		panic(damaged("a column ends before its last row"))
	}
	if n.Kind != Null && column.NullN() == 0 {
		n.appendArrowValues(column, from, to)
		return
	}
	for row := from; row < to; row++ {
		if n.Kind == Null || column.IsNull(row) {
			n.appendNull()
		} else {
			n.appendArrowValues(column, row, row+1)
		}
	}
}

// appendArrowValues appends rows of which none is null.
func (n *node) appendArrowValues(column arrow.Array, from, to int) {
	switch column := column.(type) {
	case array.ExtensionArray:
		n.appendArrow(column.Storage(), from, to)
	case *array.Struct:
		n.Nulls = extend(n.Nulls, len(n.Nulls)+to-from)
		for i, child := range n.wanted {
			child.appendArrow(column.Field(i), from, to)
		}
	case *array.Int8:
		n.Ints = appendIntegers(n.Ints, column.Values()[from:to])
	case *array.Int16:
		n.Ints = appendIntegers(n.Ints, column.Values()[from:to])
	case *array.Int32:
		n.Ints = appendIntegers(n.Ints, column.Values()[from:to])
	case *array.Int64:
		n.Ints = append(n.Ints, column.Values()[from:to]...)
	case *array.Uint8:
		n.Ints = appendIntegers(n.Ints, column.Values()[from:to])
	case *array.Uint16:
		n.Ints = appendIntegers(n.Ints, column.Values()[from:to])
	case *array.Uint32:
		n.Ints = appendIntegers(n.Ints, column.Values()[from:to])
	case *array.Uint64:
		n.Ints = appendIntegers(n.Ints, column.Values()[from:to])
	case *array.Float64:
		n.Floats = append(n.Floats, column.Values()[from:to]...)
	default:
		for row := from; row < to; row++ {
			n.appendArrowValue(column, row)
		}
	}
}

func (n *node) appendArrowValue(column arrow.Array, row int) {
	switch column := column.(type) {
	case *array.String:
		offsets := column.ValueOffsets()
		n.Texts = append(n.Texts, column.ValueBytes()[offsets[row]-offsets[0]:offsets[row+1]-offsets[0]])
	case *array.LargeString:
		offsets := column.ValueOffsets()
		n.Texts = append(n.Texts, column.ValueBytes()[offsets[row]-offsets[0]:offsets[row+1]-offsets[0]])
	case *array.Dictionary:
		index := column.GetValueIndex(row)
		n.appendArrow(column.Dictionary(), index, index+1)
	case *array.StringView:
		n.Texts = append(n.Texts, []byte(column.Value(row)))
	case *array.Float32:
		n.Floats = append(n.Floats, float64(column.Value(row)))
	case *array.Float16:
		n.Floats = append(n.Floats, halfFloat(column.Value(row).Uint16()))
	case *array.Boolean:
		n.Ints = append(n.Ints, oneIf(column.Value(row)))
	case *array.Date32:
		n.Ints = append(n.Ints, int64(column.Value(row)))
	case *array.Date64:
		n.Ints = append(n.Ints, int64(column.Value(row))/(24*time.Hour).Milliseconds())
	case *array.Time32:
		n.Ints = append(n.Ints, int64(column.Value(row)))
	case *array.Time64:
		n.Ints = append(n.Ints, int64(column.Value(row)))
	case *array.Duration:
		n.Ints = append(n.Ints, int64(column.Value(row)))
	case *array.Timestamp:
		n.Ints = append(n.Ints, int64(column.Value(row)))
	case *array.Decimal32:
		n.Texts = appendDecimals(n.Texts, []int32{int32(column.Value(row))})
	case *array.Decimal64:
		n.Texts = appendDecimals(n.Texts, []int64{int64(column.Value(row))})
	case *array.Decimal128:
		n.Texts = append(n.Texts, twosComplement(column.Value(row).BigInt()))
	case *array.Decimal256:
		n.Texts = append(n.Texts, twosComplement(column.Value(row).BigInt()))
	case array.ListLike:
		from, to := column.ValueOffsets(row)
		n.endList(to - from)
		n.children[0].appendArrow(column.ListValues(), int(from), int(to))
	case interface{ Value(int) []byte }:
		n.Texts = append(n.Texts, column.Value(row))
	default:
		panic(unsupported("the type %s", column.DataType()))
	}
}

func oneIf(condition bool) int64 {
	if condition {
		return 1
	}
	return 0
}
