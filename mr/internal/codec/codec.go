// Package codec turns parameters, results and messages into bytes. Both ends are the same program, so
// it sends no description of the types. Compiling one for each message would cost gob more than a
// small round does. A type that has interfaces, or encodes itself, goes through gob all the same.
package codec

import (
	"bytes"
	"encoding"
	"encoding/binary"
	"encoding/gob"
	"errors"
	"math"
	"math/bits"
	"reflect"
	"slices"
	"sync"
)

// Encode returns the bytes of a value, or of what it points to. As in gob, only exported fields travel.
func Encode(value any) ([]byte, error) {
	v := reflect.ValueOf(value)
	for v.Kind() == reflect.Pointer {
		v = v.Elem()
	}
	if v.IsValid() && isPlain(v.Type()) {
		return appendValue(make([]byte, 0, 512), v), nil
	}
	var data bytes.Buffer
	err := gob.NewEncoder(&data).Encode(value)
	return data.Bytes(), err
}

// Decode fills the zero value that into points to.
func Decode(data []byte, into any) error {
	v := reflect.ValueOf(into).Elem()
	for v.Kind() == reflect.Pointer {
		v.Set(reflect.New(v.Type().Elem()))
		v = v.Elem()
	}
	if !isPlain(v.Type()) {
		return gob.NewDecoder(bytes.NewReader(data)).Decode(into)
	}
	r := reader{data: data}
	if r.read(v); r.short || len(r.data) > 0 {
		return errors.New("the bytes are not of this type")
	}
	return nil
}

var (
	plainTypes     sync.Map // reflect.Type -> bool
	exportedFields sync.Map // reflect.Type -> []int
	selfEncoders   = []reflect.Type{reflect.TypeFor[gob.GobEncoder](), reflect.TypeFor[encoding.BinaryMarshaler]()}
)

func isPlain(t reflect.Type) bool {
	plain, known := plainTypes.Load(t)
	if !known {
		plain = hasOnlyPlainParts(t, map[reflect.Type]bool{})
		plainTypes.Store(t, plain)
	}
	return plain.(bool)
}

func hasOnlyPlainParts(t reflect.Type, seen map[reflect.Type]bool) bool {
	if seen[t] {
		return true
	}
	if seen[t] = true; slices.ContainsFunc(selfEncoders, reflect.PointerTo(t).Implements) {
		return false
	}
	switch t.Kind() {
	case reflect.Map:
		return hasOnlyPlainParts(t.Key(), seen) && hasOnlyPlainParts(t.Elem(), seen)
	case reflect.Pointer, reflect.Slice, reflect.Array:
		return hasOnlyPlainParts(t.Elem(), seen)
	case reflect.Struct:
		fields := fieldsOf(t)
		return (len(fields) > 0 || t.NumField() == 0) && !slices.ContainsFunc(fields, func(i int) bool { return !hasOnlyPlainParts(t.Field(i).Type, seen) })
	default:
		return t.Kind() <= reflect.Float64 || t.Kind() == reflect.String
	}
}

func fieldsOf(t reflect.Type) []int {
	if fields, known := exportedFields.Load(t); known {
		return fields.([]int)
	}
	var fields []int
	for i := range t.NumField() {
		if t.Field(i).IsExported() {
			fields = append(fields, i)
		}
	}
	exportedFields.Store(t, fields)
	return fields
}

func appendFlag(data []byte, flag bool) []byte {
	if flag {
		return append(data, 1)
	}
	return append(data, 0)
}

func appendValue(data []byte, v reflect.Value) []byte {
	switch kind := v.Kind(); {
	case v.CanInt():
		return binary.AppendVarint(data, v.Int())
	case v.CanUint():
		return binary.AppendUvarint(data, v.Uint())
	case v.CanFloat():
		return binary.AppendUvarint(data, bits.ReverseBytes64(math.Float64bits(v.Float()))) // a round number is then short
	case kind == reflect.Bool:
		return appendFlag(data, v.Bool())
	case kind == reflect.String:
		return append(binary.AppendUvarint(data, uint64(v.Len())), v.String()...)
	case kind == reflect.Struct:
		for _, i := range fieldsOf(v.Type()) {
			data = appendValue(data, v.Field(i))
		}
	case kind == reflect.Pointer:
		if data = appendFlag(data, !v.IsNil()); !v.IsNil() {
			data = appendValue(data, v.Elem())
		}
	case kind == reflect.Map:
		data = binary.AppendUvarint(appendFlag(data, !v.IsNil()), uint64(v.Len()))
		for key, value := range v.Seq2() {
			data = appendValue(appendValue(data, key), value)
		}
	default:
		if data = binary.AppendUvarint(data, uint64(v.Len())); isBytes(v) {
			return append(data, v.Bytes()...)
		}
		for i := range v.Len() {
			data = appendValue(data, v.Index(i))
		}
	}
	return data
}

func isBytes(v reflect.Value) bool {
	return v.Kind() == reflect.Slice && v.Type().Elem().Kind() == reflect.Uint8
}
