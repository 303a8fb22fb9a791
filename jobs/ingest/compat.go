package ingest

import (
	"kerf/internal/fault"
	"kerf/internal/graph"
	"kerf/internal/graph/edgepart"
	"kerf/internal/result"
	"kerf/mr"
)

// A Result is an [Input] with all its ids in the driver.
//
// Deprecated: use [Input].
type Result struct {
	Graph       graph.Graph
	IDs         *graph.IDs
	Report      Report
	Fingerprint string
}

// Run reads the inputs, and gathers their ids.
//
// Deprecated: use [Read], which leaves the ids with their owners.
func Run(rt *mr.Runtime, opts Options) (*Result, error) {
	in, err := Read(rt, opts)
	if err != nil {
		return nil, err
	}
	defer in.IDs.Drop(rt)
	ids, err := in.IDs.Range(rt, 0, in.IDs.Len())
	if err != nil {
		return nil, err
	}
	return &Result{in.Graph, ids, in.Report, in.Fingerprint}, nil
}

// Parts is a vertex partition that was read from a table.
//
// Deprecated: use [Assignment].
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
//
// Deprecated: use [Assignment.Removed].
type Stranger struct {
	ID   string
	Part int32
}

// ReadParts reads a table of parts into the driver.
//
// Deprecated: use [MatchParts].
func ReadParts(rt *mr.Runtime, location string, ids *graph.IDs, opts Options) (*Parts, error) {
	shared, err := graph.ShareIDs(rt, ids)
	defer shared.Drop(rt)
	if err != nil {
		return nil, err
	}
	a, err := MatchParts(rt, location, shared, opts)
	if err != nil {
		return nil, err
	}
	defer a.Parts.Drop(rt)
	defer a.Removed.Rows.Drop(rt)
	parts := &Parts{Unknown: a.Removed.Len(), FirstUnknown: a.FirstRemoved, Notes: a.Notes}
	if parts.Parts, err = a.Parts.Read(rt); err != nil {
		return nil, err
	}
	return parts, a.Removed.Each(rt, func(rows *result.MoveRows) error {
		for i, part := range rows.From {
			parts.Strangers = append(parts.Strangers, Stranger{rows.IDs().Name(i), part})
		}
		return nil
	})
}

// ReadEdgeResult reads the files of an edge partition's result. A vertex that is not among ids is an error.
//
// Deprecated: use [ListEdgeResult], for which no process holds all ids.
func ReadEdgeResult(rt *mr.Runtime, files []ResultFile, ids *graph.IDs) (mr.Dataset[edgepart.Edges], error) {
	lists, err := listKnownEdges(rt, ids, func(shared graph.VertexIDs) (EdgeLists, error) { return ListEdgeResult(rt, files, shared) })
	return lists.Lists, err
}

// ReadEdgeParts reads rows of "source target part", and returns them with a note on each line that
// was skipped. A vertex that is not among ids is an error.
//
// Deprecated: use [ListEdgeParts], for which no process holds all ids.
func ReadEdgeParts(rt *mr.Runtime, location string, ids *graph.IDs, opts Options) (mr.Dataset[edgepart.Edges], []string, error) {
	lists, err := listKnownEdges(rt, ids, func(shared graph.VertexIDs) (EdgeLists, error) { return ListEdgeParts(rt, location, shared, opts) })
	return lists.Lists, lists.Notes, err
}

func listKnownEdges(rt *mr.Runtime, ids *graph.IDs, list func(graph.VertexIDs) (EdgeLists, error)) (EdgeLists, error) {
	shared, err := graph.ShareIDs(rt, ids)
	defer shared.Drop(rt)
	if err != nil {
		return EdgeLists{}, err
	}
	lists, err := list(shared)
	if lists.Vanished.Edges.Drop(rt); err == nil && lists.Vanished.Count > 0 {
		lists.Lists.Drop(rt)
		return EdgeLists{}, fault.BadInput("%s", lists.FirstUnknown)
	}
	return lists, err
}
