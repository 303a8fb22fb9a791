package hdfsio

import (
	"fmt"
	"reflect"
	"sync"
	"unsafe"

	"github.com/apache/arrow-go/v18/arrow"
)

// A batchLayout maps a struct to an Arrow record batch of one row. A slice is
// a large list, so the slices of a batch may differ in length.
type batchLayout struct {
	schema  *arrow.Schema
	columns []batchColumn
}

type batchColumn struct {
	index   []int          // of the field, through nested structs
	kind    reflect.Kind   // of the field
	element arrow.DataType // of the number, or of each element of a slice
	width   int            // bytes in an element
}

var batchLayouts sync.Map // reflect.Type to *batchLayout

// inspectBatch returns the struct that batch points to, and its layout.
func inspectBatch(batch any) (reflect.Value, *batchLayout, error) {
	pointer := reflect.ValueOf(batch)
	if pointer.Kind() != reflect.Pointer || pointer.Elem().Kind() != reflect.Struct {
		return reflect.Value{}, nil, fmt.Errorf("a batch must be a pointer to a struct, not %T", batch)
	}
	value := pointer.Elem()
	if known, ok := batchLayouts.Load(value.Type()); ok {
		return value, known.(*batchLayout), nil
	}
	layout := &batchLayout{}
	fields, err := layout.addStruct(value.Type(), nil, "")
	if err != nil {
		return reflect.Value{}, nil, fmt.Errorf("batch %T: %w", batch, err)
	}
	layout.schema = arrow.NewSchema(fields, nil)
	batchLayouts.Store(value.Type(), layout)
	return value, layout, nil
}

func (l *batchLayout) addStruct(structType reflect.Type, parent []int, prefix string) ([]arrow.Field, error) {
	var fields []arrow.Field
	for field := range structType.Fields() {
		if !field.IsExported() {
			continue
		}
		name := prefix + field.Name
		index := append(parent[:len(parent):len(parent)], field.Index...)
		if field.Type.Kind() == reflect.Struct {
			nested, err := l.addStruct(field.Type, index, name+".")
			if err != nil {
				return nil, err
			}
			fields = append(fields, nested...)
			continue
		}
		column, arrowType := columnFor(field.Type, index)
		if column.element == nil {
			return nil, fmt.Errorf("field %s is a %s; use a number, bool, string or slice of numbers", name, field.Type)
		}
		l.columns = append(l.columns, column)
		fields = append(fields, arrow.Field{Name: name, Type: arrowType})
	}
	return fields, nil
}

// columnFor leaves the column's element nil if the type cannot be stored.
func columnFor(fieldType reflect.Type, index []int) (batchColumn, arrow.DataType) {
	column := batchColumn{index: index, kind: fieldType.Kind()}
	switch column.kind {
	case reflect.String:
		column.element, column.width = arrow.PrimitiveTypes.Uint8, 1
		return column, arrow.BinaryTypes.LargeBinary
	case reflect.Slice:
		column.element, column.width = numberTypes[fieldType.Elem().Kind()], int(fieldType.Elem().Size())
		if column.element == nil {
			return column, nil
		}
		return column, arrow.LargeListOf(column.element)
	default:
		column.element, column.width = numberTypes[column.kind], int(fieldType.Size())
		return column, column.element
	}
}

// numberTypes keeps a bool as a byte, so that slices of them need no unpacking.
var numberTypes = map[reflect.Kind]arrow.DataType{
	reflect.Bool:    arrow.PrimitiveTypes.Uint8,
	reflect.Int8:    arrow.PrimitiveTypes.Int8,
	reflect.Int16:   arrow.PrimitiveTypes.Int16,
	reflect.Int32:   arrow.PrimitiveTypes.Int32,
	reflect.Int64:   arrow.PrimitiveTypes.Int64,
	reflect.Int:     byWordSize(arrow.PrimitiveTypes.Int32, arrow.PrimitiveTypes.Int64),
	reflect.Uint8:   arrow.PrimitiveTypes.Uint8,
	reflect.Uint16:  arrow.PrimitiveTypes.Uint16,
	reflect.Uint32:  arrow.PrimitiveTypes.Uint32,
	reflect.Uint64:  arrow.PrimitiveTypes.Uint64,
	reflect.Uint:    byWordSize(arrow.PrimitiveTypes.Uint32, arrow.PrimitiveTypes.Uint64),
	reflect.Float32: arrow.PrimitiveTypes.Float32,
	reflect.Float64: arrow.PrimitiveTypes.Float64,
}

func byWordSize(narrow, wide arrow.DataType) arrow.DataType {
	if unsafe.Sizeof(int(0)) == 4 {
		return narrow
	}
	return wide
}

// bytesOf returns the memory of a field's elements, without copying it.
func (c batchColumn) bytesOf(field reflect.Value) []byte {
	switch c.kind {
	case reflect.String:
		return unsafe.Slice(unsafe.StringData(field.String()), field.Len())
	case reflect.Slice:
		return unsafe.Slice((*byte)(field.UnsafePointer()), field.Len()*c.width)
	default:
		return unsafe.Slice((*byte)(field.Addr().UnsafePointer()), c.width)
	}
}

// set gives a field the elements in raw. A slice shares raw's memory.
func (c batchColumn) set(field reflect.Value, raw []byte) {
	switch {
	case len(raw) == 0:
		field.SetZero()
	case c.kind == reflect.String:
		field.SetString(string(raw))
	case c.kind == reflect.Slice:
		field.Set(reflect.SliceAt(field.Type().Elem(), unsafe.Pointer(&raw[0]), len(raw)/c.width))
	default:
		copy(c.bytesOf(field), raw)
	}
}

// BatchBytes returns the memory that a batch holds, counting its slices by
// their capacity. It returns 0 for what is not a batch.
func BatchBytes(batch any) int64 {
	value, layout, err := inspectBatch(batch)
	if err != nil {
		return 0
	}
	size := int64(value.Type().Size())
	for _, column := range layout.columns {
		switch field := value.FieldByIndex(column.index); column.kind {
		case reflect.Slice:
			size += int64(field.Cap()) * int64(column.width)
		case reflect.String:
			size += int64(field.Len())
		}
	}
	return size
}
