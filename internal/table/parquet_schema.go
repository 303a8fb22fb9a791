package table

import (
	"fmt"
	"math"
	"time"

	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/schema"

	"kerf/internal/columnar"
)

const noFieldID = -1

// parquetNode returns a field's node, with lists and maps in the standard three levels.
func parquetNode(field *columnar.Field, name string, repetition parquet.Repetition) (schema.Node, error) {
	optional, required := parquet.Repetitions.Optional, parquet.Repetitions.Required
	var children schema.FieldList
	var err error
	add := func(child *columnar.Field, name string, repetition parquet.Repetition) {
		if err == nil {
			var node schema.Node
			node, err = parquetNode(child, name, repetition)
			children = append(children, node)
		}
	}
	var logical schema.LogicalType
	var repeated string
	switch field.Kind {
	case columnar.Struct:
		for i := range field.Children {
			if child := &field.Children[i]; field.Annotation == "variant" && child.Name == "metadata" {
				logical = schema.VariantLogicalType{}
				add(child, child.Name, required)
			} else {
				add(child, child.Name, optional)
			}
		}
	case columnar.List:
		logical, repeated = schema.NewListLogicalType(), "list"
		add(&field.Children[0], "element", optional)
	case columnar.Map:
		logical, repeated = schema.MapLogicalType{}, "key_value"
		add(&field.Children[0].Children[0], "key", required)
		add(&field.Children[0].Children[1], "value", optional)
	default:
		return parquetLeaf(field, name, repetition)
	}
	if err != nil {
		return nil, err
	}
	if repeated != "" {
		children = schema.FieldList{schema.MustGroup(schema.NewGroupNode(repeated, parquet.Repetitions.Repeated, children, noFieldID))}
	}
	return schema.NewGroupNodeLogical(name, repetition, children, logical, noFieldID)
}

// parquetUnits has no seconds, which become milliseconds.
var parquetUnits = map[time.Duration]schema.TimeUnitType{
	time.Second: schema.TimeUnitMillis, time.Millisecond: schema.TimeUnitMillis,
	time.Microsecond: schema.TimeUnitMicros, time.Nanosecond: schema.TimeUnitNanos,
}

var parquetAnnotations = map[string]schema.LogicalType{
	"json": schema.JSONLogicalType{}, "bson": schema.BSONLogicalType{}, "interval": schema.IntervalLogicalType{},
}

func parquetLeaf(field *columnar.Field, name string, repetition parquet.Repetition) (schema.Node, error) {
	types := parquet.Types
	physical, length := types.Int64, -1
	var logical schema.LogicalType = schema.NoLogicalType{}
	switch field.Kind {
	case columnar.Null:
		physical, logical = types.Int32, schema.NullLogicalType{}
	case columnar.Bool:
		physical = types.Boolean
	case columnar.Int:
		if field.Bits <= 32 {
			physical = types.Int32
		}
		if field.Bits < 32 || field.Unsigned {
			logical = schema.NewIntLogicalType(int8(field.Bits), !field.Unsigned)
		}
	case columnar.Date:
		physical, logical = types.Int32, schema.DateLogicalType{}
	case columnar.Time:
		if logical = schema.NewTimeLogicalType(field.UTC, parquetUnits[field.Unit]); field.Unit >= time.Millisecond {
			physical = types.Int32
		}
	case columnar.Timestamp:
		// Readers disagree on whether INT96 has a time zone, so only INT96 reads as the same type in all.
		if field.Type == types.Int96.String() {
			physical = types.Int96
		} else {
			logical = schema.NewTimestampLogicalType(field.UTC, parquetUnits[field.Unit])
		}
	case columnar.Duration:
	case columnar.Float:
		if physical = types.Double; field.Bits <= 32 {
			physical = types.Float
		}
	case columnar.Text:
		physical, logical = types.ByteArray, schema.StringLogicalType{}
	case columnar.Binary:
		if physical = types.ByteArray; field.Bits > 0 {
			physical, length = types.FixedLenByteArray, field.Bits/8
		}
	case columnar.UUID:
		physical, length, logical = types.FixedLenByteArray, 16, schema.UUIDLogicalType{}
	case columnar.Decimal:
		if field.Scale < 0 {
			return nil, fmt.Errorf("the column %q has decimals of a negative scale, which Parquet cannot hold", field.Name)
		}
		digits := max(field.Precision, field.Scale, 1)
		if logical = schema.NewDecimalLogicalType(int32(digits), int32(field.Scale)); digits <= 9 {
			physical = types.Int32
		} else if digits > 18 {
			physical, length = types.FixedLenByteArray, int((float64(digits)*math.Log2(10)+1)/8)+1
		}
	default:
		return nil, fmt.Errorf("the column %q has the type %s, which kerf cannot copy", field.Name, field.Type)
	}
	if annotation := parquetAnnotations[field.Annotation]; annotation != nil && annotation.IsApplicable(physical, int32(length)) {
		logical = annotation
	}
	return schema.NewPrimitiveNodeLogical(name, repetition, logical, physical, length, noFieldID)
}

func (s Schema) parquetRoot() (*schema.GroupNode, error) {
	root, err := parquetNode(&columnar.Field{Kind: columnar.Struct, Children: s}, "schema", parquet.Repetitions.Required)
	if err != nil {
		return nil, err
	}
	return root.(*schema.GroupNode), nil
}

// Check refuses a schema that cannot be written.
func (s Schema) Check() error {
	_, err := s.parquetRoot()
	return err
}
