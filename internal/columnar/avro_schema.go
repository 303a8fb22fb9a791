package columnar

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"
)

// An avroEncoding is a way in which a value is stored.
type avroEncoding uint8

const (
	avroNull avroEncoding = iota
	avroBoolean
	avroLong // and an int
	avroFloat
	avroBytes // and a string
	avroFixed
	avroEnum
	avroRecord
	avroArray // and a map, which is stored as an array of keys and values
	avroUnion
)

// An avroType is a node of a schema. Records can hold themselves, so the nodes may form cycles.
type avroType struct {
	encoding avroEncoding
	field    Field // without its name and children
	size     int64 // of a fixed or a float
	symbols  [][]byte
	children []*avroType
	names    []string // of the children
	// members says, for each branch of a union, which field of its struct that fills. It is nil if the union is no struct.
	members []int
}

var avroPrimitives = map[string]avroType{
	"null":    {encoding: avroNull, field: Field{Kind: Null}},
	"boolean": {encoding: avroBoolean, field: Field{Kind: Bool}},
	"int":     {encoding: avroLong, field: Field{Kind: Int, Bits: 32}},
	"long":    {encoding: avroLong, field: Field{Kind: Int, Bits: 64}},
	"float":   {encoding: avroFloat, field: Field{Kind: Float, Bits: 32}, size: 4},
	"double":  {encoding: avroFloat, field: Field{Kind: Float, Bits: 64}, size: 8},
	"bytes":   {encoding: avroBytes, field: Field{Kind: Binary}},
	"string":  {encoding: avroBytes, field: Field{Kind: Text}},
}

var avroTimes = map[string]Field{
	"date":                   {Kind: Date},
	"time-millis":            {Kind: Time, Unit: time.Millisecond},
	"time-micros":            {Kind: Time, Unit: time.Microsecond},
	"timestamp-millis":       {Kind: Timestamp, Unit: time.Millisecond, UTC: true},
	"timestamp-micros":       {Kind: Timestamp, Unit: time.Microsecond, UTC: true},
	"timestamp-nanos":        {Kind: Timestamp, Unit: time.Nanosecond, UTC: true},
	"local-timestamp-millis": {Kind: Timestamp, Unit: time.Millisecond},
	"local-timestamp-micros": {Kind: Timestamp, Unit: time.Microsecond},
	"local-timestamp-nanos":  {Kind: Timestamp, Unit: time.Nanosecond},
}

// parseAvroSchema returns the type of a row, as a record.
func parseAvroSchema(text string) (*avroType, Field) {
	var schema any
	if err := json.Unmarshal([]byte(text), &schema); err != nil {
		panic(damaged("its schema is not JSON: %v", err))
	}
	row := avroNames{}.parse(schema, "")
	if row.encoding != avroRecord {
		row = recordOf([]string{"value"}, row)
	}
	const mostFields = 100_000 // named types can double the fields at each level
	return row, row.describe(nil, new(mostFields))
}

func recordOf(names []string, fields ...*avroType) *avroType {
	return &avroType{encoding: avroRecord, field: Field{Kind: Struct, Type: "record"}, names: names, children: fields}
}

// avroNames holds the types that have been given a full name.
type avroNames map[string]*avroType

func (known avroNames) parse(schema any, namespace string) *avroType {
	switch schema := schema.(type) {
	case string:
		if primitive, isPrimitive := avroPrimitives[schema]; isPrimitive {
			primitive.field.Type = schema
			return &primitive
		}
		for _, name := range []string{namespace + "." + schema, schema, "." + schema} {
			if known[name] != nil {
				return known[name]
			}
		}
		panic(damaged("its schema uses the unknown type %q", schema))
	case []any:
		union := &avroType{encoding: avroUnion}
		for _, branch := range schema {
			union.children = append(union.children, known.parse(branch, namespace))
		}
		union.settleUnion()
		return union
	case map[string]any:
		return known.parseObject(schema, namespace)
	}
	panic(damaged("its schema has %v in the place of a type", schema))
}

func (known avroNames) parseObject(schema map[string]any, namespace string) *avroType {
	kind, _ := schema["type"].(string)
	t := &avroType{field: Field{Type: kind}}
	if name, _ := schema["name"].(string); slices.Contains([]string{"record", "error", "enum", "fixed"}, kind) {
		if dot := strings.LastIndex(name, "."); dot >= 0 {
			namespace, name = name[:dot], name[dot+1:]
		} else if own, isGiven := schema["namespace"].(string); isGiven {
			namespace = own
		}
		known[namespace+"."+name] = t
	}
	switch kind {
	case "record", "error":
		t.encoding, t.field.Kind = avroRecord, Struct
		for _, field := range jsonField[[]any](schema, "fields") {
			object, _ := field.(map[string]any)
			t.names, t.children = append(t.names, jsonField[string](object, "name")), append(t.children, known.parse(object["type"], namespace))
		}
	case "enum":
		t.encoding, t.field.Kind = avroEnum, Text
		t.symbols = appendEach(nil, jsonField[[]any](schema, "symbols"), func(symbol any) []byte { return fmt.Append(nil, symbol) })
	case "fixed":
		t.encoding, t.size = avroFixed, int64(jsonField[float64](schema, "size"))
		t.field.Kind, t.field.Bits = Binary, 8*int(t.size)
	case "array":
		t.encoding, t.field.Kind, t.names, t.children = avroArray, List, []string{"element"}, []*avroType{known.parse(schema["items"], namespace)}
	case "map":
		entry := recordOf([]string{"key", "value"}, known.parse("string", ""), known.parse(schema["values"], namespace))
		t.encoding, t.field.Kind, t.names, t.children = avroArray, Map, []string{"key_value"}, []*avroType{entry}
	default:
		if t = known.parse(schema["type"], namespace); t.encoding > avroBytes {
			return t // it may be shared, and so takes no logical type here
		}
	}
	t.applyLogicalType(schema)
	return t
}

func jsonField[T any](object map[string]any, name string) T {
	value, isThere := object[name].(T)
	if !isThere {
		panic(damaged("a type in its schema lacks %q", name))
	}
	return value
}

// applyLogicalType ignores one that is unknown or does not fit, as the specification asks.
func (t *avroType) applyLogicalType(schema map[string]any) {
	logical, _ := schema["logicalType"].(string)
	precision, _ := schema["precision"].(float64)
	scale, _ := schema["scale"].(float64)
	switch timely, isTime := avroTimes[logical]; {
	case isTime && t.encoding == avroLong:
		t.field = timely
	case logical == "decimal" && t.field.Kind == Binary && precision > 0:
		t.field = Field{Kind: Decimal, Precision: int(precision), Scale: int(scale)}
	case logical == "uuid" && t.size == 16:
		t.field.Kind = UUID
	case logical == "duration" && t.size == 12:
		t.field.Annotation = "interval"
	default:
		return
	}
	t.field.Type = logical
}

// settleUnion reads a union as Spark does: a type that may be null, the wider of two numbers, or else a struct of its members.
func (t *avroType) settleUnion() {
	t.field = Field{Kind: Null, Type: "null"}
	var others []*avroType
	for _, branch := range t.children {
		if branch.encoding == avroUnion {
			panic(damaged("its schema has a union in a union"))
		}
		if t.members = append(t.members, len(others)); branch.encoding != avroNull {
			if others = append(others, branch); branch.field.Bits >= t.field.Bits {
				t.field = branch.field
			}
		}
	}
	if len(others) <= 1 || len(others) == 2 && others[0].field.Kind == others[1].field.Kind && (t.field.Kind == Int || t.field.Kind == Float) {
		t.members = nil
	} else {
		t.field = Field{Kind: Struct, Type: "union"}
	}
}

// describe unfolds a type into a tree, in which a record that lies inside itself is unreadable.
func (t *avroType) describe(around []*avroType, fieldsLeft *int) Field {
	if *fieldsLeft--; *fieldsLeft < 0 || len(around) > mostDepth {
		panic(unsupported("a schema of so many fields"))
	}
	if slices.Contains(around, t) {
		return Field{Type: "recursive record"}
	}
	field := t.field
	for i, child := range t.children {
		if t.encoding == avroUnion && (child.encoding == avroNull || field.Kind != Struct && !field.IsList()) {
			continue
		}
		inner := child.describe(append(around, t), fieldsLeft)
		switch {
		case t.encoding != avroUnion:
			inner.Name = t.names[i]
		case t.members == nil:
			return inner
		default:
			inner.Name = fmt.Sprint("member", t.members[i])
		}
		field.Children = append(field.Children, inner)
	}
	return field
}
