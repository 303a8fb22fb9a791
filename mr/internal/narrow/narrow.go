// Package narrow stores the integer columns of batches in the fewest bytes that hold their values.
// Weights are 64 bits wide in memory and mostly tiny, and every byte of a shuffle is replicated,
// so this halves what a run writes to HDFS at the price of one pass over each column.
package narrow

import (
	"reflect"
	"unsafe"
)

// Widths has, for each field of a batch, the bytes that an element is stored in, or 0 to leave the
// field as it is. Nil leaves the whole batch so.
type Widths []byte

type unsigned interface {
	uint8 | uint16 | uint32 | uint64
}

var sliceOfWidth = map[byte]reflect.Type{1: reflect.TypeFor[[]uint8](), 2: reflect.TypeFor[[]uint16](), 4: reflect.TypeFor[[]uint32]()}

// Fit returns the least widths for some pointers to structs of one type.
// A column with a negative value keeps its width.
func Fit(batches []any) (widths Widths) {
	layout := reflect.TypeOf(batches[0]).Elem()
	for i := range layout.NumField() {
		if field := layout.Field(i); !field.IsExported() || field.Anonymous {
			return nil // reflect cannot build such a struct
		}
	}
	for i := range layout.NumField() {
		if !isIntegers(layout.Field(i).Type) {
			continue
		}
		var bits uint64
		for _, batch := range batches {
			bits |= usedBits(reflect.ValueOf(batch).Elem().Field(i))
		}
		for width := byte(1); uintptr(width) < layout.Field(i).Type.Elem().Size(); width *= 2 {
			if bits>>(8*width) == 0 {
				widths = append(widths, make(Widths, layout.NumField()-len(widths))...)
				widths[i] = width
				break
			}
		}
	}
	return widths
}

func isIntegers(t reflect.Type) bool {
	return t.Kind() == reflect.Slice && t.Elem().Kind() >= reflect.Int && t.Elem().Kind() <= reflect.Uint64
}

// Blank returns an empty narrow counterpart of a batch.
func (w Widths) Blank(batch any) any {
	layout := reflect.TypeOf(batch).Elem()
	fields := make([]reflect.StructField, len(w))
	for i, width := range w {
		fields[i] = reflect.StructField{Name: layout.Field(i).Name, Type: layout.Field(i).Type}
		if width > 0 {
			fields[i].Type = sliceOfWidth[width]
		}
	}
	return reflect.New(reflect.StructOf(fields)).Interface()
}

// Pack returns a batch in these widths.
func (w Widths) Pack(batch any) any {
	if w == nil {
		return batch
	}
	packed := w.Blank(batch)
	transfer(packed, batch)
	return packed
}

// Unpack fills a batch from what read puts in its narrow counterpart.
func (w Widths) Unpack(batch any, read func(packed any) error) error {
	if w == nil {
		return read(batch)
	}
	packed := w.Blank(batch)
	if err := read(packed); err != nil {
		return err
	}
	transfer(batch, packed)
	return nil
}

// transfer copies even the columns that keep their width: those of a batch that was read share one
// allocation, which any of them would keep alive.
func transfer(to, from any) {
	target, source := reflect.ValueOf(to).Elem(), reflect.ValueOf(from).Elem()
	for i := range source.NumField() {
		switch column, copied := source.Field(i), target.Field(i); {
		case column.Kind() != reflect.Slice:
			copied.Set(column)
		case column.Len() > 0:
			copied.Set(reflect.MakeSlice(copied.Type(), column.Len(), column.Len()))
			if copied.Type() == column.Type() {
				reflect.Copy(copied, column)
			} else {
				convert(copied, column)
			}
		}
	}
}

func view[T unsigned](column reflect.Value) []T {
	return unsafe.Slice((*T)(column.UnsafePointer()), column.Len())
}

func usedBits(column reflect.Value) uint64 {
	switch column.Type().Elem().Size() {
	case 1:
		return or(view[uint8](column))
	case 2:
		return or(view[uint16](column))
	case 4:
		return or(view[uint32](column))
	default:
		return or(view[uint64](column))
	}
}

func or[T unsigned](values []T) uint64 {
	var bits T
	for _, value := range values {
		bits |= value
	}
	return uint64(bits)
}

func convert(to, from reflect.Value) {
	switch from.Type().Elem().Size() {
	case 1:
		convertFrom(to, view[uint8](from))
	case 2:
		convertFrom(to, view[uint16](from))
	case 4:
		convertFrom(to, view[uint32](from))
	default:
		convertFrom(to, view[uint64](from))
	}
}

func convertFrom[F unsigned](to reflect.Value, from []F) {
	switch to.Type().Elem().Size() {
	case 1:
		cast(view[uint8](to), from)
	case 2:
		cast(view[uint16](to), from)
	case 4:
		cast(view[uint32](to), from)
	default:
		cast(view[uint64](to), from)
	}
}

func cast[T, F unsigned](to []T, from []F) {
	to = to[:len(from)]
	for i, value := range from {
		to[i] = T(value)
	}
}
