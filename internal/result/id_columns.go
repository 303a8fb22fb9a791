package result

import (
	"unicode/utf8"

	"kerf/hdfsio"
	"kerf/internal/graph"
)

// IDColumns turns vertices into table columns of the user's ids.
type IDColumns struct {
	ids    *graph.IDs
	binary bool // some id is not UTF-8
}

// NewIDColumns finds the type that the ids need.
func NewIDColumns(ids *graph.IDs) IDColumns {
	c := IDColumns{ids: ids}
	for v := 0; v < len(ids.Ends) && !c.binary; v++ {
		c.binary = !utf8.Valid(ids.Bytes(v))
	}
	return c
}

// Span returns the ids of the vertices from lo up to hi.
func (c IDColumns) Span(name string, lo, hi int) hdfsio.TableColumn {
	if !c.ids.AreStrings() {
		return hdfsio.TableColumn{Name: name, Values: c.ids.Ints[lo:hi]}
	}
	values := make([]string, hi-lo)
	for i := range values {
		values[i] = string(c.ids.Bytes(lo + i))
	}
	return hdfsio.TableColumn{Name: name, Values: values, Binary: c.binary}
}

// Of returns the ids of these vertices.
func (c IDColumns) Of(name string, vertices []int32) hdfsio.TableColumn {
	if !c.ids.AreStrings() {
		values := make([]int64, len(vertices))
		for i, v := range vertices {
			values[i] = c.ids.Ints[v]
		}
		return hdfsio.TableColumn{Name: name, Values: values}
	}
	values := make([]string, len(vertices))
	for i, v := range vertices {
		values[i] = string(c.ids.Bytes(int(v)))
	}
	return hdfsio.TableColumn{Name: name, Values: values, Binary: c.binary}
}
