// Package narrow stores the integer columns of batches in the fewest bits that hold their values.
// Ids seldom need their 32 bits and weights are mostly tiny, while every byte of a shuffle is
// replicated, so a pass over each column costs far less than the bytes that it saves.
package narrow

import (
	"reflect"
	"sync"
)

// Pack returns the narrow counterpart of a pointer to a struct: a struct with the same fields,
// whose integer columns are bytes, and that shares none with it. A batch that has no counterpart is returned as it is.
func Pack(batch any) any {
	source := reflect.ValueOf(batch).Elem()
	layout := counterpart(source.Type())
	if layout == nil {
		return batch
	}
	packed := reflect.New(layout)
	for i := range source.NumField() {
		if column, field := source.Field(i), packed.Elem().Field(i); column.Kind() != reflect.Slice {
			field.Set(column)
		} else if !isWideIntegers(column.Type()) {
			field.Set(reflect.AppendSlice(field, column))
		} else if column.Len() > 0 {
			field.SetBytes(packColumn(column))
		}
	}
	return packed.Interface()
}

// Unpack fills a batch from what read puts in its narrow counterpart. It copies even the columns
// that were not packed: those that were read share one allocation, which any would keep alive.
func Unpack(batch any, read func(packed any) error) error {
	target := reflect.ValueOf(batch).Elem()
	layout := counterpart(target.Type())
	if layout == nil {
		return read(batch)
	}
	packed := reflect.New(layout)
	if err := read(packed.Interface()); err != nil {
		return err
	}
	Restore(batch, packed.Interface())
	return nil
}

// Restore fills a batch from its counterpart, in the room that its columns have.
func Restore(batch, packed any) {
	target, source := reflect.ValueOf(batch).Elem(), reflect.ValueOf(packed).Elem()
	for i := range target.NumField() {
		switch column, field := target.Field(i), source.Field(i); {
		case field.Kind() != reflect.Slice:
			column.Set(field)
		case field.Len() == 0:
			column.SetZero()
		case isWideIntegers(column.Type()):
			unpackColumn(column, field.Bytes())
		default:
			column.Set(reflect.AppendSlice(column.Slice(0, 0), field))
		}
	}
}

var counterparts sync.Map // reflect.Type -> reflect.Type, or nil

func counterpart(batch reflect.Type) reflect.Type {
	known, ok := counterparts.Load(batch)
	if !ok {
		known, _ = counterparts.LoadOrStore(batch, newCounterpart(batch))
	}
	layout, _ := known.(reflect.Type)
	return layout
}

func newCounterpart(batch reflect.Type) reflect.Type {
	var fields []reflect.StructField
	shrinks := false
	for field := range batch.Fields() {
		if !field.IsExported() || field.Anonymous {
			return nil // reflect cannot build such a struct
		}
		if isWideIntegers(field.Type) {
			field.Type, shrinks = reflect.TypeFor[[]byte](), true
		}
		fields = append(fields, reflect.StructField{Name: field.Name, Type: field.Type})
	}
	if !shrinks {
		return nil
	}
	return reflect.StructOf(fields)
}

func isWideIntegers(t reflect.Type) bool {
	return t.Kind() == reflect.Slice && t.Elem().Kind() >= reflect.Int && t.Elem().Kind() <= reflect.Uint64 && t.Elem().Size() > 1
}
