// Package route lets a test wrap the file systems that hdfsio.Resolve returns.
// It stands apart from faultfs so that hdfsio can import it.
package route

import (
	"maps"
	"slices"
	"strings"
	"sync"
)

var wrappers sync.Map // from the start of a location to a func(F) F

// Add wraps the file system of every location that starts with prefix, until
// remove is called.
func Add[F any](prefix string, wrap func(F) F) (remove func()) {
	wrappers.Store(prefix, wrap)
	return func() { wrappers.Delete(prefix) }
}

// Wrap applies the wrappers of a location, that of the shortest prefix first. Outside tests there are none.
func Wrap[F any](location string, fsys F) F {
	matching := map[int]any{}
	for prefix, wrap := range wrappers.Range {
		if strings.HasPrefix(location, prefix.(string)) {
			matching[len(prefix.(string))] = wrap
		}
	}
	for _, length := range slices.Sorted(maps.Keys(matching)) {
		fsys = matching[length].(func(F) F)(fsys)
	}
	return fsys
}
