package codec

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
	"reflect"
)

// A reader gives zeros once it has run short.
type reader struct {
	data  []byte
	short bool
}

func (r *reader) number() uint64 {
	value, size := binary.Uvarint(r.data)
	if size <= 0 {
		r.short = true
		return 0
	}
	r.data = r.data[size:]
	return value
}

// count reads how many values of a type follow. Each takes a byte at least, unless it has no size.
func (r *reader) count(of reflect.Type) int {
	count := r.number()
	if count > math.MaxInt32 || count > uint64(len(r.data)) && of.Size() > 0 {
		r.short = true
		return 0
	}
	return int(count)
}

func (r *reader) bytes() []byte {
	count := r.count(reflect.TypeFor[byte]())
	taken := r.data[:count]
	r.data = r.data[count:]
	return taken
}

func (r *reader) read(v reflect.Value) {
	switch kind := v.Kind(); {
	case v.CanInt():
		zigzag := r.number()
		v.SetInt(int64(zigzag>>1) ^ -int64(zigzag&1))
	case v.CanUint():
		v.SetUint(r.number())
	case v.CanFloat():
		v.SetFloat(math.Float64frombits(bits.ReverseBytes64(r.number())))
	case kind == reflect.Bool:
		v.SetBool(r.number() != 0)
	case kind == reflect.String:
		v.SetString(string(r.bytes()))
	case kind == reflect.Struct:
		for _, i := range fieldsOf(v.Type()) {
			r.read(v.Field(i))
		}
	case kind == reflect.Pointer:
		if r.number() != 0 {
			v.Set(reflect.New(v.Type().Elem()))
			r.read(v.Elem())
		}
	case kind == reflect.Map:
		r.readMap(v)
	case isBytes(v):
		if taken := r.bytes(); len(taken) > 0 {
			v.SetBytes(bytes.Clone(taken))
		}
	default:
		count := r.count(v.Type().Elem())
		if kind == reflect.Slice && count > 0 {
			v.Grow(count)
			v.SetLen(count)
		}
		for i := range v.Len() {
			r.read(v.Index(i))
		}
	}
}

func (r *reader) readMap(v reflect.Value) {
	t, exists := v.Type(), r.number() != 0
	count := r.count(t.Key())
	if !exists {
		return
	}
	v.Set(reflect.MakeMapWithSize(t, count))
	key, value := reflect.New(t.Key()).Elem(), reflect.New(t.Elem()).Elem()
	for range count {
		key.SetZero()
		value.SetZero()
		r.read(key)
		r.read(value)
		v.SetMapIndex(key, value)
	}
}
