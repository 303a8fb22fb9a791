package mr

import "reflect"

// handle is what datasets, sides and caches share: a name in the store. Zero names nothing.
type handle interface{ name() uint64 }

var handleType = reflect.TypeFor[handle]()

// handlesIn lists the handles inside a stage's parameters.
func handlesIn(params any) []uint64 { return appendHandles(nil, reflect.ValueOf(params)) }

func appendHandles(names []uint64, value reflect.Value) []uint64 {
	switch value.Kind() {
	case reflect.Pointer:
		return appendHandles(names, value.Elem())
	case reflect.Slice, reflect.Array:
		if kind := value.Type().Elem().Kind(); kind == reflect.Struct || kind == reflect.Pointer || kind == reflect.Slice {
			for i := range value.Len() {
				names = appendHandles(names, value.Index(i))
			}
		}
	case reflect.Struct:
		if value.Type().PkgPath() == handleType.PkgPath() && value.Type().Implements(handleType) {
			if name := value.Interface().(handle).name(); name != 0 {
				names = append(names, name)
			}
			return names
		}
		for i := range value.NumField() {
			if field := value.Field(i); field.CanInterface() {
				names = appendHandles(names, field)
			}
		}
	default:
	}
	return names
}
