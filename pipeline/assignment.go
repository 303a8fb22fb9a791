package pipeline

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"kerf/hdfsio"
	"kerf/internal/fault"
	"kerf/internal/graph"
	"kerf/internal/result"
	"kerf/jobs/ingest"
)

// noPart marks a vertex that a partition does not have.
const noPart = ingest.NoPart

// An assignment is a vertex partition from elsewhere, laid over today's graph by the user's ids.
type assignment struct {
	parts    []int32 // of each vertex of the graph, or noPart
	k        int
	common   int                    // vertices that have a part
	gone     []result.RemovedVertex // its vertices that the graph lacks
	manifest *result.Manifest       // nil if another tool made it
	notes    []string               // on lines that were skipped
	// firstUnknown names the first row of gone, which may be a misspelling of a vertex without a part.
	firstUnknown string
}

func newAssignment(ids *graph.IDs) *assignment {
	return &assignment{parts: slices.Repeat([]int32{noPart}, ids.Len())}
}

// readAssignment reads a vertex result, a directory of nightly results or another tool's file.
func readAssignment(s *session, where string, ids *graph.IDs, text InputOptions) (a *assignment, err error) {
	err = result.View(where, func(r *result.Result) error {
		if err := checkVertexResult(where, r); err != nil {
			return err
		}
		a = newAssignment(ids)
		a.k, a.manifest = r.Options.K, &r.Manifest
		return r.ReadTable(result.PartTable, func(columns []hdfsio.TableColumn) error { return a.match(ids, columns) })
	})
	if errors.Is(err, result.ErrNotResult) {
		return readForeignAssignment(s, where, ids, text)
	}
	return a, err
}

func readForeignAssignment(s *session, where string, ids *graph.IDs, text InputOptions) (*assignment, error) {
	table, err := ingest.ReadParts(s.rt, where, ids, text.forIngest(nil))
	if err != nil {
		return nil, err
	}
	a := &assignment{parts: table.Parts, notes: table.Notes, firstUnknown: table.FirstUnknown}
	for _, part := range a.parts {
		if part != noPart {
			a.common, a.k = a.common+1, max(a.k, int(part)+1)
		}
	}
	for _, stranger := range table.Strangers {
		a.gone, a.k = append(a.gone, result.RemovedVertex{ID: stranger.ID, Part: stranger.Part}), max(a.k, int(stranger.Part)+1)
	}
	if a.common+len(a.gone) == 0 {
		return nil, fault.BadInput("%s holds no partition: it has no rows", where)
	}
	return a, nil
}

func checkVertexResult(where string, r *result.Result) error {
	if r.Kind != result.KindVertex {
		return fault.BadInput("%s is a result of kind %q, where a partition of vertices is needed", where, r.Kind)
	}
	return nil
}

// match takes in a batch of a result's rows. Both sides are sorted, so the vertex after the last
// match is nearly always the next, and only a change in the graph costs a search.
func (a *assignment) match(ids *graph.IDs, columns []hdfsio.TableColumn) error {
	parts, ok := columns[len(columns)-1].Values.([]int32)
	if !ok {
		return fmt.Errorf("the column of parts is a %T", columns[len(columns)-1].Values)
	}
	var found bool
	v := -1
	switch names := columns[0].Values.(type) {
	case []int64:
		for row, id := range names {
			if v, found = v+1, true; v >= len(ids.Ints) || ids.Ints[v] != id {
				v, found = ids.FindInt(id)
			}
			a.place(v, found, parts[row], func() string { return strconv.FormatInt(id, 10) })
		}
	case []string:
		for row, id := range names {
			if v, found = v+1, true; v >= len(ids.Ends) || string(ids.Bytes(v)) != id {
				v, found = ids.FindText([]byte(id))
			}
			a.place(v, found, parts[row], func() string { return id })
		}
	default:
		return fmt.Errorf("the column of ids is a %T", names)
	}
	return nil
}

func (a *assignment) place(v int, found bool, part int32, name func() string) {
	if found {
		a.parts[v] = part
		a.common++
	} else {
		a.gone = append(a.gone, result.RemovedVertex{ID: name(), Part: part})
	}
}
