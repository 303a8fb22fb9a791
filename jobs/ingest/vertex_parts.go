package ingest

import (
	"kerf/hdfsio"
	"kerf/internal/fault"
	"kerf/internal/format"
	"kerf/internal/graph"
	"kerf/internal/result"
	"kerf/mr"
)

// NoPart is the part of a vertex that a table leaves out.
const NoPart = -1

// An Assignment is a vertex partition from elsewhere, laid over a graph by the user's ids.
type Assignment struct {
	// Parts has the part of each vertex, or NoPart. Sizes counts the vertices of each
	// part that has any.
	Parts mr.Column[int32]
	Sizes map[int32]int64
	// Highest is the highest part that a vertex has, or NoPart, and FirstHighest the first that has it.
	Highest, FirstHighest int32
	// Missing counts the vertices without a part.
	Missing      int64
	FirstMissing int32
	// Removed are the rows whose vertex is not in the graph. FirstRemoved describes the first in a table.
	Removed        result.Removed
	HighestRemoved int32
	FirstRemoved   string
	// Labels are the parts from 0 up as a table writes them, unless it writes just those numbers.
	Labels []string
	Notes  []string
}

type fillPartsParams struct {
	Values vertexValues
	Out    mr.Column[int32]
}

type fillPartsResult struct {
	Coverage              coverage
	Sizes                 map[int32]int64
	Highest, FirstHighest int32
}

var fillPartsStage = mr.Register("ingest/fill-parts", func(t *mr.Task, p fillPartsParams) (fillPartsResult, error) {
	first, values, covered, err := p.Values.receive(t)
	parts := convert[int32](values)
	r := fillPartsResult{covered, map[int32]int64{}, NoPart, 0}
	for row, part := range parts {
		if r.Sizes[part]++; part > r.Highest {
			r.Highest, r.FirstHighest = part, int32(first+row)
		}
	}
	delete(r.Sizes, NoPart)
	p.Out.Fill(t, first, parts)
	return r, err
})

// fillParts runs the last round of a join.
func (t *vertexTable) fillParts(rt *mr.Runtime) (*Assignment, error) {
	defer t.Values.Batches.Drop(rt)
	a := &Assignment{
		Parts: mr.NewColumn[int32](rt, t.IDs.Len()), Sizes: map[int32]int64{}, Highest: NoPart,
		Removed: result.Removed{Rows: t.Unknown, RemovedCounts: t.unknown.Removed}, HighestRemoved: t.unknown.HighestPart,
		FirstRemoved: t.firstUnknown(), Notes: describeSkipped(t.skipped),
	}
	results, err := fillPartsStage.Run(rt, t.Values.Batches.Partitions, fillPartsParams{t.Values, a.Parts})
	if err != nil {
		return nil, err
	}
	var covered coverage
	for _, r := range results {
		if covered.merge(r.Coverage); r.Highest > a.Highest {
			a.Highest, a.FirstHighest = r.Highest, r.FirstHighest
		}
		for part, size := range r.Sizes {
			a.Sizes[part] += size
		}
	}
	a.Missing, a.FirstMissing = covered.Missing, covered.FirstMissing
	return a, t.refuse(rt, covered.Conflict)
}

// MatchParts reads rows of "vertex part", or one part a line for every vertex in order, as METIS writes.
// A vertex with two different parts is an error. Of opts, it heeds Stdin and what Format says of text in general.
func MatchParts(rt *mr.Runtime, location string, ids graph.VertexIDs, opts Options) (*Assignment, error) {
	return matchTable(rt, location, format.VertexParts, ids, opts)
}

// MatchPins reads rows of "vertex part" about some of the vertices. Numbers are parts as they are written, and
// names are numbered in order. If labels are given, as [Assignment.Labels] has them, the parts are among those.
func MatchPins(rt *mr.Runtime, location string, ids graph.VertexIDs, labels []string, opts Options) (*Assignment, error) {
	kind := format.VertexPins
	kind.Labels = labels
	return matchTable(rt, location, kind, ids, opts)
}

func matchTable(rt *mr.Runtime, location string, kind format.Table, ids graph.VertexIDs, opts Options) (*Assignment, error) {
	kind.Parts, kind.Vertices = opts.Parts, int64(ids.Len())
	opened, err := openTable(rt, location, kind, opts)
	if err != nil {
		return nil, err
	}
	table, err := joinTable(rt, opened, 0, ids, opts)
	if err != nil {
		return nil, err
	}
	a, err := table.fillParts(rt)
	if err != nil {
		return nil, err
	}
	a.Labels, a.Notes = opened.Labels, append(a.Notes, opened.Notes...)
	return a, nil
}

type matchResultParams struct {
	Files resultFiles
	Match matchParams
}

// Locations tells the engine which files the tasks must reach.
func (p matchResultParams) Locations() []string { return p.Files.locations() }

// TaskBytes is a file, which is checked whole before it is parsed.
func (p matchResultParams) TaskBytes() int64 { return p.Files.taskBytes() }

// matchResultStage needs no shuffle by id: a result is sorted, so a batch meets few ranges of ids.
var matchResultStage = mr.Register("ingest/match-result", func(t *mr.Task, p matchResultParams) (sum unknownRows, err error) {
	err = p.Files[t.Index].read(t, func(columns []hdfsio.TableColumn) error {
		parts, isParts := columns[len(columns)-1].Values.([]int32)
		ids, isIDs := idsIn(columns[0])
		if !isParts || !isIDs {
			return fault.BadInput("%s: its columns are not vertex and part", p.Files[t.Index].Location)
		}
		vertices, err := p.Match.IDs.Find(t, ids)
		if err != nil {
			return err
		}
		return p.Match.send(t, ids, &valueBatch{Vertices: vertices, Values: convert[float64](parts)}, t.Index, &sum)
	})
	return sum, err
})

// MatchResult reads the files of a vertex partition's result, one to a task.
func MatchResult(rt *mr.Runtime, files []ResultFile, ids graph.VertexIDs) (*Assignment, error) {
	table := &vertexTable{matchParams: matchParams{ids, newVertexValues(rt, ids.Len(), Options{}), mr.NewDataset[result.MoveRows](rt, len(files))}}
	sums, err := matchResultStage.Run(rt, len(files), matchResultParams{files, table.matchParams})
	if err != nil {
		table.Values.Batches.Drop(rt)
		table.Unknown.Drop(rt)
		return nil, err
	}
	for _, sum := range sums {
		table.unknown.merge(sum)
	}
	return table.fillParts(rt)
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
