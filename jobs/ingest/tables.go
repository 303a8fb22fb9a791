package ingest

import (
	"fmt"

	"golang.org/x/text/unicode/norm"

	"kerf/internal/fault"
	"kerf/internal/format"
	"kerf/internal/graph"
	"kerf/internal/graph/edgepart"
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

type edgePartsParams struct {
	Inputs fileSet
	IDs    sharedTable
	Out    mr.Dataset[edgepart.Edges]
}

// Locations tells the engine which files the tasks must reach.
func (p edgePartsParams) Locations() []string { return p.Inputs.Locations() }

const edgePartsRows = 64 << 10

// edgePartsStage reads a table of edges with their parts, and deals its batches out to the partitions in turn.
var edgePartsStage = mr.Register("ingest/edge-parts", func(t *mr.Task, p edgePartsParams) ([]format.BadLine, error) {
	index, batch, batches := p.IDs.open(t), &edgepart.Edges{}, 0
	var emitErr error
	flush := func() {
		if len(batch.Parts) > 0 && emitErr == nil {
			emitErr = p.Out.Emit(t, batches%p.Out.Partitions, batch)
		}
		batch, batches = &edgepart.Edges{}, batches+1
	}
	skipped, err := format.ReadTable(t.Context(), p.Inputs.Files, format.EdgeParts, p.Inputs.Options, func(row format.TableRow) error {
		var ends [2]int32
		for i, id := range row.IDs {
			var found bool
			if ends[i], found = index.findExported(id); !found {
				return unknownVertex(id)
			}
		}
		batch.Sources, batch.Targets = append(batch.Sources, ends[0]), append(batch.Targets, ends[1])
		if batch.Parts = append(batch.Parts, int32(row.Value)); len(batch.Parts) == edgePartsRows {
			flush()
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	flush()
	return skipped, emitErr
})

// ReadEdgeParts reads rows of "source target part", and returns them with a note on each line that
// was skipped. A vertex that is not among ids is an error. It heeds opts as ReadParts does.
func ReadEdgeParts(rt *mr.Runtime, location string, ids *graph.IDs, opts Options) (mr.Dataset[edgepart.Edges], []string, error) {
	files, err := listFiles(rt, []string{location}, opts)
	if err != nil {
		return mr.Dataset[edgepart.Edges]{}, nil, err
	}
	const partitions = 16
	params := edgePartsParams{fileSet{files, opts.Format}, shareTable(rt, ids), mr.NewDataset[edgepart.Edges](rt, partitions)}
	defer params.IDs.drop(rt)
	skipped, err := edgePartsStage.Run(rt, 1, params)
	if err != nil {
		params.Out.Drop(rt)
		return mr.Dataset[edgepart.Edges]{}, nil, err
	}
	return params.Out, describeSkipped(skipped[0]), nil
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
