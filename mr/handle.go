package mr

import (
	"reflect"
	"sync"
)

// handle is what datasets and columns share.
type handle interface {
	// name is the handle's key in every store of the run. Zero names nothing.
	name() uint64
	// mirror returns an empty entry of the handle's type, for a worker to fill.
	mirror(length int) *entry
}

var handleType = reflect.TypeFor[handle]()

// handlesIn returns the handles inside a stage's parameters, by name.
func handlesIn(params any) map[uint64]handle {
	found := map[uint64]handle{}
	collectHandles(found, reflect.ValueOf(params))
	return found
}

func collectHandles(found map[uint64]handle, value reflect.Value) {
	if !value.IsValid() || !mayHoldHandle(value.Type()) {
		return
	}
	switch value.Kind() {
	case reflect.Pointer:
		collectHandles(found, value.Elem())
	case reflect.Slice, reflect.Array, reflect.Map:
		for _, element := range value.Seq2() {
			collectHandles(found, element)
		}
	case reflect.Struct:
		if isHandle(value.Type()) {
			if h := value.Interface().(handle); h.name() != 0 {
				found[h.name()] = h
			}
			return
		}
		for i := range value.NumField() {
			if field := value.Field(i); field.CanInterface() {
				collectHandles(found, field)
			}
		}
	default:
	}
}

// isHandle is false for a struct that only embeds a handle.
func isHandle(t reflect.Type) bool {
	return t.Kind() == reflect.Struct && t.Implements(handleType) && t.Field(0).Name == "ID" && t.PkgPath() == handleType.PkgPath()
}

var handleHolders sync.Map // reflect.Type -> bool

// mayHoldHandle spares every round a walk over long slices of plain data.
func mayHoldHandle(t reflect.Type) bool {
	holds, known := handleHolders.Load(t)
	if !known {
		holds = reachesHandle(t, map[reflect.Type]bool{})
		handleHolders.Store(t, holds)
	}
	return holds.(bool)
}

func reachesHandle(t reflect.Type, seen map[reflect.Type]bool) bool {
	if seen[t] {
		return false
	}
	seen[t] = true
	switch t.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Array, reflect.Map:
		return reachesHandle(t.Elem(), seen)
	case reflect.Struct:
		for field := range t.Fields() {
			if reachesHandle(field.Type, seen) {
				return true
			}
		}
		return isHandle(t)
	default:
		return false
	}
}
