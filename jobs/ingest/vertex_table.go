package ingest

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"kerf/internal/fault"
	"kerf/internal/format"
	"kerf/internal/graph"
	"kerf/internal/result"
	"kerf/mr"
)

// A table of "vertex value" is joined with the graph in three rounds. One task reads it, since a row
// without an id is known only by its number, and sends each row to the owner of its id. The owners
// find the vertices, and send the values on. The owners of those vertices then fill a column.

// tableRows are rows of a table. Chunk counts the runs in which they were read.
type tableRows struct {
	Chunk  int32
	Text   []byte
	Ends   []int64
	Values []float64
	Places []place
}

type readTableParams struct {
	Table     format.OpenedTable
	Column    int // among the table's values
	IDs       graph.VertexIDs
	ChunkRows int
	Named     mr.Dataset[tableRows] // by the ranges of IDs
	Unnamed   vertexValues
}

// Locations tells the engine which files the tasks must reach.
func (p readTableParams) Locations() []string { return p.Table.Locations() }

type readTableResult struct {
	Chunks  int
	Unnamed int
	Skipped []format.BadLine
}

type tableReader struct {
	readTableResult
	ids            graph.IDs
	named, unnamed valueBatch
}

var readTableStage = mr.Register("ingest/read-table", func(t *mr.Task, p readTableParams) (readTableResult, error) {
	var r tableReader
	var emitErr error
	file := 0
	skipped, err := p.Table.Read(t.Context(), func(row format.TableRow) error {
		row.Value = row.Values[p.Column]
		for p.Table.Files[file].Name != row.File {
			file++
		}
		if r.add(row, place(file)<<lineBits|row.Line, p.IDs.Len()); len(r.named.Values)+len(r.unnamed.Values) == p.ChunkRows {
			emitErr = r.flush(t, &p)
		}
		return emitErr
	})
	if err = cmp.Or(emitErr, err); err == nil {
		r.Skipped, err = skipped, r.flush(t, &p)
	}
	return r.readTableResult, err
})

func (r *tableReader) add(row format.TableRow, at place, vertices int) {
	batch := &r.named
	if len(row.IDs) > 0 {
		r.ids.AddText(row.IDs[0])
	} else if r.Unnamed++; r.Unnamed <= vertices {
		batch = &r.unnamed
		batch.Vertices = append(batch.Vertices, int32(r.Unnamed-1))
	} else {
		return
	}
	batch.Values, batch.Places = append(batch.Values, row.Value), append(batch.Places, at)
}

func (r *tableReader) flush(t *mr.Task, p *readTableParams) error {
	err := p.Unnamed.send(t, &r.unnamed)
	for owner, rows := range p.IDs.GroupByRange(&r.ids) {
		if len(rows) > 0 && err == nil {
			ids := r.ids.Pick(rows)
			err = p.Named.Emit(t, owner, &tableRows{int32(r.Chunks), ids.Text, ids.Ends, pick(r.named.Values, rows), pick(r.named.Places, rows)})
		}
	}
	r.Chunks++
	r.ids.Reset()
	r.named, r.unnamed = valueBatch{Values: r.named.Values[:0], Places: r.named.Places[:0]}, valueBatch{}
	return err
}

// unknownRows sum up the rows whose vertex is not in the graph.
type unknownRows struct {
	Removed     result.RemovedCounts
	HighestPart int32
	FirstID     string
	FirstPlace  place
}

func (u *unknownRows) merge(other unknownRows) {
	if other.FirstID != "" && (u.FirstID == "" || other.FirstPlace < u.FirstPlace) {
		u.FirstID, u.FirstPlace = other.FirstID, other.FirstPlace
	}
	u.HighestPart = max(u.HighestPart, other.HighestPart)
	u.Removed.Merge(other.Removed)
}

type matchParams struct {
	IDs    graph.VertexIDs
	Values vertexValues
	// Unknown takes the rows whose vertex is not in the graph, by their chunk, unless it is zero.
	Unknown mr.Dataset[result.MoveRows]
}

// send passes rows on, whose vertices have been looked up, and notes those that have none.
func (p matchParams) send(t *mr.Task, ids *graph.IDs, rows *valueBatch, chunk int, sum *unknownRows) error {
	var unknown []int32
	for i, v := range rows.Vertices {
		if v < 0 {
			unknown = append(unknown, int32(i))
		}
	}
	if err := p.Values.send(t, rows); err != nil || len(unknown) == 0 {
		return err
	}
	removed := result.NewRemovedRows(ids.Pick(unknown), convert[int32](pick(rows.Values, unknown)), pick(rows.Places, unknown))
	found := unknownRows{removed.Count(chunk), slices.Max(removed.From), ids.Name(int(unknown[0])), 0}
	if len(rows.Places) > 0 {
		found.FirstPlace = rows.Places[unknown[0]]
	}
	if sum.merge(found); p.Unknown.ID == 0 {
		return nil
	}
	return p.Unknown.Emit(t, chunk, removed)
}

func convert[To, From int32 | uint32 | float64](values []From) []To {
	converted := make([]To, len(values))
	for i, value := range values {
		converted[i] = To(value)
	}
	return converted
}

type matchRowsParams struct {
	Match matchParams
	Rows  mr.Dataset[tableRows]
}

var matchRowsStage = mr.Register("ingest/match-rows", func(t *mr.Task, p matchRowsParams) (sum unknownRows, err error) {
	err = p.Rows.Each(t, t.Index, func(rows *tableRows) error {
		ids := &graph.IDs{Text: rows.Text, Ends: rows.Ends}
		vertices, err := findAsExported(t, p.Match.IDs, ids)
		if err = cmp.Or(err, t.Context().Err()); err != nil {
			return err
		}
		return p.Match.send(t, ids, &valueBatch{vertices, rows.Values, rows.Places}, int(rows.Chunk), &sum)
	})
	p.Rows.Drain(t, t.Index)
	return sum, err
})

func unknownVertex(id string) error { return fmt.Errorf("vertex %.60q is not in the graph", id) }

// A vertexTable is a table whose values have been sent to the owners of their vertices.
type vertexTable struct {
	matchParams
	opened  *format.OpenedTable // nil for a result
	unknown unknownRows
	skipped []format.BadLine
}

// joinTable runs the first two rounds. It keeps the unknown rows of a table of parts.
func joinTable(rt *mr.Runtime, opened *format.OpenedTable, column int, ids graph.VertexIDs, opts Options) (*vertexTable, error) {
	if err := checkTableMemory(rt, opened); err != nil {
		return nil, err
	}
	table := &vertexTable{matchParams: matchParams{IDs: ids, Values: newVertexValues(rt, ids.Len(), opts)}, opened: opened}
	p := readTableParams{
		Table: *opened, Column: column, IDs: ids, ChunkRows: cmp.Or(opts.grain, chunkRows(int64(ids.Len()))),
		Named: mr.NewDataset[tableRows](rt, len(ids.Bounds)-1), Unnamed: table.Values,
	}
	defer p.Named.Drop(rt)
	read, err := readTableStage.Run(rt, 1, p)
	if err != nil {
		return nil, err
	}
	if unnamed := read[0].Unnamed; unnamed > 0 && unnamed != ids.Len() {
		return nil, fault.BadInput("%s has %d lines of one %s each, but the graph has %d vertices", opened.Files[0].Name, unnamed, opened.Value, ids.Len())
	}
	if table.skipped = read[0].Skipped; opened.Value == format.VertexParts.Value {
		table.Unknown = mr.NewDataset[result.MoveRows](rt, read[0].Chunks)
	}
	sums, err := matchRowsStage.Run(rt, p.Named.Partitions, matchRowsParams{table.matchParams, p.Named})
	for _, sum := range sums {
		table.unknown.merge(sum)
	}
	return table, err
}

// chunkRows keeps a chunk small, and the batches of all chunks to all owners few.
func chunkRows(vertices int64) int { return int(max(64<<10, vertices/mostDictionaries)) }

func (t *vertexTable) describe(at place) string {
	return fmt.Sprintf("%s:%d", t.opened.Files[at>>lineBits].Name, at&(1<<lineBits-1))
}

// firstUnknown names the first row whose vertex is not in the graph, if there is one.
func (t *vertexTable) firstUnknown() string {
	if t.unknown.FirstID == "" || t.opened == nil {
		return ""
	}
	return fmt.Sprintf("%s: %v", t.describe(t.unknown.FirstPlace), unknownVertex(t.unknown.FirstID))
}

// refuse returns the error for a conflict, if it is one.
func (t *vertexTable) refuse(rt *mr.Runtime, c conflict) error {
	if c == (conflict{}) {
		return nil
	}
	return fault.BadInput("%s: vertex %q is listed twice, with %s %s and %s (the first at %s)", t.describe(c.Places[1]), t.IDs.Name(rt, int(c.Vertex)),
		t.opened.Value, t.spell(c.Values[0]), t.spell(c.Values[1]), t.describe(c.Places[0]))
}

// spell writes a value as the table has it.
func (t *vertexTable) spell(value float64) string {
	if labels := t.opened.Labels; labels != nil {
		return labels[int(value)]
	}
	return strconv.FormatFloat(value, 'f', -1, 64)
}
