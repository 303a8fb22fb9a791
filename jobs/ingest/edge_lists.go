package ingest

import (
	"cmp"
	"fmt"

	"golang.org/x/text/unicode/norm"

	"kerf/internal/format"
	"kerf/internal/graph"
	"kerf/internal/graph/edgepart"
	"kerf/mr"
)

// EdgeLists are the rows of an edge partition, under the graph's numbers for their vertices.
type EdgeLists struct {
	Lists mr.Dataset[edgepart.Edges]
	// Vanished are the rows with a vertex that is not in the graph. FirstUnknown says which and where.
	Vanished     edgepart.Vanished
	FirstUnknown string
	Notes        []string
}

func newEdgeLists(rt *mr.Runtime, partitions int) EdgeLists {
	return EdgeLists{Lists: mr.NewDataset[edgepart.Edges](rt, partitions), Vanished: edgepart.Vanished{Edges: mr.NewDataset[edgepart.NamedEdges](rt, partitions)}}
}

// add takes in what a task has counted.
func (l *EdgeLists) add(more unknownEnds) {
	if l.Vanished.Count == 0 {
		l.FirstUnknown = more.First
	}
	v := &l.Vanished
	v.Count, v.Strings, v.Binary = v.Count+more.Count, v.Strings || more.Strings, v.Binary || more.Binary
}

// unknownEnds is what a task tells of the vanished edges.
type unknownEnds struct {
	Count           int64
	First           string
	Strings, Binary bool
}

// listedRows is how many rows a task looks up at once.
const listedRows = 1 << 17

// An edgeLister turns a task's rows into batches of [EdgeLists].
type edgeLister struct {
	task    *mr.Task
	out     EdgeLists
	ends    graph.IDs // each row's source and target
	parts   []int32
	unknown unknownEnds
}

// flush emits the rows in hand. find looks their ends up, and locate names a row for a message.
func (l *edgeLister) flush(partition int, find func(mr.Scope, *graph.IDs) ([]int32, error), locate func(row int) string) error {
	rows := len(l.parts)
	if rows == 0 {
		return nil
	}
	vertices, err := find(l.task, &l.ends)
	if err != nil {
		return err
	}
	known := &edgepart.Edges{Sources: make([]int32, 0, rows), Targets: make([]int32, 0, rows), Parts: make([]int32, 0, rows)}
	var vanished graph.IDs
	var vanishedParts []int32
	for row, part := range l.parts {
		u, v := vertices[2*row], vertices[2*row+1]
		if u >= 0 && v >= 0 {
			known.Sources, known.Targets, known.Parts = append(known.Sources, u), append(known.Targets, v), append(known.Parts, part)
			continue
		}
		if missing := 2 * row; l.unknown.First == "" {
			if u >= 0 {
				missing++
			}
			l.unknown.First = fmt.Sprintf("%s: %v", locate(row), unknownVertex(l.ends.Name(missing)))
		}
		vanished.AddRange(&l.ends, 2*row, 2*row+2)
		vanishedParts = append(vanishedParts, part)
	}
	l.ends.Reset()
	l.parts = l.parts[:0]
	if err := l.out.Lists.Emit(l.task, partition, known); err != nil || len(vanishedParts) == 0 {
		return err
	}
	integers, _ := vanished.AsIntegers()
	l.unknown.Count += int64(len(vanishedParts))
	l.unknown.Strings = l.unknown.Strings || integers.Len() < len(vanished.Ends)
	l.unknown.Binary = l.unknown.Binary || vanished.AreBinary()
	return l.out.Vanished.Edges.Emit(l.task, partition, &edgepart.NamedEdges{Ints: vanished.Ints, Ends: vanished.Ends, Text: vanished.Text, Parts: vanishedParts})
}

// findAsExported is [graph.VertexIDs.Find] for text that has passed through other tools. It also finds
// an id behind the apostrophe that keeps it text in an exported CSV file, and one whose accents were
// composed or decomposed on the way, as macOS does.
func findAsExported(scope mr.Scope, all graph.VertexIDs, ids *graph.IDs) ([]int32, error) {
	vertices, err := all.Find(scope, ids)
	if err != nil {
		return nil, err
	}
	var spellings graph.IDs
	var places []int
	for i, v := range vertices {
		switch id := ids.Bytes(i); {
		case v >= 0:
		case len(id) > 1 && id[0] == '\'':
			spellings.AddText(id[1:])
			places = append(places, i)
		default:
			for _, form := range []norm.Form{norm.NFC, norm.NFD} {
				if !form.IsNormal(id) {
					spellings.AddText(form.Bytes(id))
					places = append(places, i)
				}
			}
		}
	}
	found, err := all.Find(scope, &spellings)
	for i, v := range found {
		if vertices[places[i]] < 0 {
			vertices[places[i]] = v
		}
	}
	return vertices, err
}

type edgePartsParams struct {
	Table format.OpenedTable
	IDs   graph.VertexIDs
	Out   EdgeLists
}

// Locations tells the engine which files the tasks must reach.
func (p edgePartsParams) Locations() []string { return p.Table.Locations() }

type edgePartsRead struct {
	Unknown unknownEnds
	Skipped []format.BadLine
}

// edgePartsStage reads a table of edges with their parts, and emits its batches to the partitions in turn.
var edgePartsStage = mr.Register("ingest/edge-parts", func(t *mr.Task, p edgePartsParams) (edgePartsRead, error) {
	lister, batches := edgeLister{task: t, out: p.Out}, 0
	var file string
	var lines []int64
	var flushErr error // kept apart, since the reader would blame a line for it
	flush := func() {
		find := func(scope mr.Scope, ids *graph.IDs) ([]int32, error) { return findAsExported(scope, p.IDs, ids) }
		flushErr = lister.flush(batches%p.Out.Lists.Partitions, find, func(row int) string { return fmt.Sprintf("%s:%d", file, lines[row]) })
		lines, batches = lines[:0], batches+1
	}
	skipped, err := p.Table.Read(t.Context(), func(row format.TableRow) error {
		if len(lines) == listedRows || len(lines) > 0 && row.File != file {
			flush()
		}
		lister.ends.AddText(row.IDs[0])
		lister.ends.AddText(row.IDs[1])
		lister.parts, file, lines = append(lister.parts, int32(row.Value)), row.File, append(lines, row.Line)
		return flushErr
	})
	if err == nil {
		flush()
	}
	return edgePartsRead{lister.unknown, skipped}, cmp.Or(flushErr, err)
})

// ListEdgeParts reads rows of "source target part", in one task, with a note on each line that was
// skipped. It heeds opts as [MatchParts] does.
func ListEdgeParts(rt *mr.Runtime, location string, ids graph.VertexIDs, opts Options) (EdgeLists, error) {
	kind := format.EdgeParts
	kind.Parts = opts.Parts
	table, err := openTable(rt, location, kind, opts)
	if err != nil {
		return EdgeLists{}, err
	}
	const partitions = 16
	lists := newEdgeLists(rt, partitions)
	read, err := edgePartsStage.Run(rt, 1, edgePartsParams{*table, ids, lists})
	if err != nil {
		return EdgeLists{}, err
	}
	lists.add(read[0].Unknown)
	lists.Notes = append(describeSkipped(read[0].Skipped), table.Notes...)
	return lists, nil
}
