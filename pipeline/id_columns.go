package pipeline

import (
	"unicode/utf8"

	"kerf/hdfsio"
	"kerf/internal/graph"
)

// idColumns turns vertices into table columns of the user's ids.
type idColumns struct {
	ids    *graph.IDs
	binary bool // some id is not UTF-8
}

func newIDColumns(ids *graph.IDs) idColumns {
	c := idColumns{ids: ids}
	for v := 0; v < len(ids.Ends) && !c.binary; v++ {
		c.binary = !utf8.Valid(ids.Bytes(v))
	}
	return c
}

// span returns the ids of the vertices from lo up to hi.
func (c idColumns) span(name string, lo, hi int) hdfsio.TableColumn {
	if !c.ids.AreStrings() {
		return hdfsio.TableColumn{Name: name, Values: c.ids.Ints[lo:hi]}
	}
	values := make([]string, hi-lo)
	for i := range values {
		values[i] = string(c.ids.Bytes(lo + i))
	}
	return hdfsio.TableColumn{Name: name, Values: values, Binary: c.binary}
}

// of returns the ids of these vertices.
func (c idColumns) of(name string, vertices []int32) hdfsio.TableColumn {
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
