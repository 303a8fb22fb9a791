// Package route lets a test wrap the file systems that hdfsio.Resolve returns.
// It stands apart from faultfs so that hdfsio can import it.
package route

import (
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

// Wrap applies the wrappers of a location. Outside tests there are none.
func Wrap[F any](location string, fsys F) F {
	for prefix, wrap := range wrappers.Range {
		if strings.HasPrefix(location, prefix.(string)) {
			fsys = wrap.(func(F) F)(fsys)
		}
	}
	return fsys
}
