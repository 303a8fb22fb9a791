package ingest

import (
	"kerf/hdfsio"
	"kerf/internal/fault"
	"kerf/internal/graph"
	"kerf/mr"
)

type edgeResultParams struct {
	Files resultFiles
	IDs   graph.VertexIDs
	Out   EdgeLists
}

// Locations tells the engine which files the tasks must reach.
func (p edgeResultParams) Locations() []string { return p.Files.locations() }

// TaskBytes is a file, which is checked whole before it is parsed.
func (p edgeResultParams) TaskBytes() int64 { return p.Files.taskBytes() }

var edgeResultStage = mr.Register("ingest/edge-result", func(t *mr.Task, p edgeResultParams) (unknownEnds, error) {
	file, lister := p.Files[t.Index], edgeLister{task: t, out: p.Out}
	flush := func() error { return lister.flush(t.Index, p.IDs.Find, func(int) string { return file.Location }) }
	err := file.read(t, func(columns []hdfsio.TableColumn) error {
		if !lister.addColumns(columns) {
			return fault.BadInput("%s: its columns are not source, target and part", file.Location)
		}
		if len(lister.parts) < listedRows {
			return nil
		}
		return flush()
	})
	if err == nil {
		err = flush()
	}
	return lister.unknown, err
})

// addColumns takes a batch of a result's rows, and reports whether it has the right columns.
func (l *edgeLister) addColumns(columns []hdfsio.TableColumn) bool {
	if len(columns) != 3 {
		return false
	}
	parts, ok := columns[2].Values.([]int32)
	l.parts = append(l.parts, parts...)
	var text []byte
	return ok && (addPairs(columns, func(id int64) { l.ends.Ints = append(l.ends.Ints, id) }) ||
		addPairs(columns, func(id string) { text = append(text[:0], id...); l.ends.AddText(text) }))
}

// addPairs adds each row's source and target, if both columns are of type T.
func addPairs[T any](columns []hdfsio.TableColumn, add func(id T)) bool {
	sources, sourcesOK := columns[0].Values.([]T)
	targets, targetsOK := columns[1].Values.([]T)
	for i := range min(len(sources), len(targets)) {
		add(sources[i])
		add(targets[i])
	}
	return sourcesOK && targetsOK
}

// ListEdgeResult reads the files of an edge partition's result, one to a task.
func ListEdgeResult(rt *mr.Runtime, files []ResultFile, ids graph.VertexIDs) (EdgeLists, error) {
	lists := newEdgeLists(rt, len(files))
	unknown, err := edgeResultStage.Run(rt, len(files), edgeResultParams{files, ids, lists})
	for _, share := range unknown {
		lists.add(share)
	}
	return lists, err
}
