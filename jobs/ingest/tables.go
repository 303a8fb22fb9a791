package ingest

import (
	"fmt"

	"golang.org/x/text/unicode/norm"

	"kerf/internal/fault"
	"kerf/internal/format"
	"kerf/internal/graph"
	"kerf/mr"
)

// NoPart is the part of a vertex that a table leaves out.
const NoPart = -1

// Parts is a vertex partition that was read from a table.
type Parts struct {
	// Parts has the part of each vertex as it was written, or NoPart.
	Parts []int32
	// Unknown counts the rows whose vertex is not in the graph, of which FirstUnknown names the first.
	Unknown      int64
	FirstUnknown string
	// Strangers are those rows.
	Strangers []Stranger
	Notes     []string
}

// A Stranger is a vertex that a table of parts has and the graph lacks.
type Stranger struct {
	ID   string
	Part int32
}

// ReadParts reads rows of "vertex part", or one part a line for every vertex in order, as METIS writes.
// A vertex with two different parts is an error. Of opts, it heeds Stdin and what Format says of text in general.
func ReadParts(rt *mr.Runtime, location string, ids *graph.IDs, opts Options) (*Parts, error) {
	table, err := readVertexTable[int32](rt, location, format.VertexParts, ids, opts)
	if err != nil {
		return nil, err
	}
	return &Parts{table.values, table.unknown, table.firstUnknown, table.strangers, describeSkipped(table.skipped)}, nil
}

// readVertexWeights needs a weight for every vertex, and ignores those of vertices that the graph lacks.
func (r *Result) readVertexWeights(rt *mr.Runtime, opts Options) ([]float64, error) {
	table, err := readVertexTable[float64](rt, opts.VertexWeights, format.VertexWeights, r.IDs, opts)
	if err != nil {
		return nil, err
	}
	for v, weight := range table.values {
		if weight < 0 {
			return nil, fault.BadInput("%s: vertex %q has no weight%s", opts.VertexWeights, r.IDs.Name(v), fault.Aside(table.firstUnknown))
		}
	}
	r.Report.Skipped = append(r.Report.Skipped, table.skipped...)
	return table.values, nil
}

// A vertexTable has a value for each vertex, or -1.
type vertexTable[T int32 | float64] struct {
	values       []T
	index        *idTable
	what         string
	unnamed      int // rows without an id
	unknown      int64
	firstUnknown string
	strangers    []Stranger
	skipped      []format.BadLine
}

// readVertexTable runs in the driver, since it is no pass over the edges.
func readVertexTable[T int32 | float64](rt *mr.Runtime, location string, kind format.Table, ids *graph.IDs, opts Options) (*vertexTable[T], error) {
	files, err := listFiles(rt, []string{location}, opts)
	if err != nil {
		return nil, err
	}
	table := &vertexTable[T]{values: filled(ids.Len(), T(-1)), index: newTable(ids), what: kind.Value}
	if table.skipped, err = format.ReadTable(rt.Context(), files, kind, opts.Format, table.add); err != nil {
		return nil, err
	}
	if table.unnamed > 0 && table.unnamed != ids.Len() {
		return nil, fault.BadInput("%s has %d lines of one %s each, but the graph has %d vertices",
			location, table.unnamed, kind.Value, ids.Len())
	}
	return table, nil
}

func (t *vertexTable[T]) add(row format.TableRow) error {
	if len(row.IDs) == 0 {
		if t.unnamed++; t.unnamed <= len(t.values) {
			t.values[t.unnamed-1] = T(row.Value)
		}
		return nil
	}
	v, found := t.index.findExported(row.IDs[0])
	switch {
	case !found:
		if t.unknown++; t.unknown == 1 {
			t.firstUnknown = fmt.Sprintf("%s:%d: %v", row.File, row.Line, unknownVertex(row.IDs[0]))
		}
		if part, isPart := any(T(row.Value)).(int32); isPart {
			t.strangers = append(t.strangers, Stranger{string(row.IDs[0]), part})
		}
	case t.values[v] >= 0 && t.values[v] != T(row.Value):
		return fmt.Errorf("vertex %q is listed twice, with %s %v and %v", row.IDs[0], t.what, t.values[v], T(row.Value))
	default:
		t.values[v] = T(row.Value)
	}
	return nil
}

// findExported also finds an id behind the apostrophe that keeps it text in an exported CSV file,
// and one whose accents were composed or decomposed on the way, as macOS does.
func (t *idTable) findExported(id []byte) (v int32, found bool) {
	if v, found = t.findText(id); !found && len(id) > 1 && id[0] == '\'' {
		return t.findText(id[1:])
	}
	for _, form := range []norm.Form{norm.NFC, norm.NFD} {
		if !found && !form.IsNormal(id) {
			v, found = t.findText(form.Bytes(id))
		}
	}
	return v, found
}

func unknownVertex(id []byte) error {
	return fmt.Errorf("vertex %.60q is not in the graph", id)
}

// TableColumns returns the width of a table of parts: 1 or 2 for vertices, 3 for edges.
// It cannot look into standard input or a pipe without using them up, and returns 0 for those.
func TableColumns(location string, opts Options) (int, error) {
	files, err := format.List([]string{location})
	if err != nil {
		return 0, err
	}
	return format.PartColumns(files, opts.Format)
}
