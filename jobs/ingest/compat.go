package ingest

import (
	"kerf/internal/fault"
	"kerf/internal/graph"
	"kerf/internal/graph/edgepart"
	"kerf/mr"
)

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
