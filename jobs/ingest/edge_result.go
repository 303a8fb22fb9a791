package ingest

import (
	"errors"
	"fmt"
	"strconv"

	"kerf/hdfsio"
	"kerf/internal/fault"
	"kerf/internal/graph"
	"kerf/internal/graph/edgepart"
	"kerf/mr"
)

// A ResultFile is an Arrow file of source, target and part that kerf wrote.
type ResultFile struct {
	Location string
	Extent   hdfsio.Extent
}

type edgeResultParams struct {
	Files []ResultFile
	IDs   sharedTable
	Out   mr.Dataset[edgepart.Edges]
}

// Locations tells the engine which files the tasks must reach.
func (p edgeResultParams) Locations() (locations []string) {
	for _, file := range p.Files {
		locations = append(locations, file.Location)
	}
	return locations
}

var edgeResultStage = mr.Register("ingest/edge-result", func(t *mr.Task, p edgeResultParams) (bool, error) {
	file, index := p.Files[t.Index], p.IDs.open(t)
	fsys, name, err := hdfsio.Resolve(file.Location)
	if err != nil {
		return false, err
	}
	defer func() { _ = fsys.Close() }()
	err = hdfsio.ReadTable(fsys, name, file.Extent, func(columns []hdfsio.TableColumn) error {
		batch, err := index.findEdges(columns)
		if err != nil {
			return fault.BadInput("%s: %w", file.Location, err)
		}
		return p.Out.Emit(t, t.Index, batch)
	})
	if errors.Is(err, hdfsio.ErrDamaged) {
		err = fault.BadInput("the result is not whole: %w", err)
	}
	return true, err
})

func (t *idTable) findEdges(columns []hdfsio.TableColumn) (batch *edgepart.Edges, err error) {
	parts, ok := columns[len(columns)-1].Values.([]int32)
	if !ok || len(columns) != 3 {
		return nil, errors.New("its columns are not source, target and part")
	}
	batch = &edgepart.Edges{Parts: append([]int32(nil), parts...)} // a copy lets the file's bytes go
	if batch.Sources, err = t.findColumn(columns[0]); err != nil {
		return nil, err
	}
	batch.Targets, err = t.findColumn(columns[1])
	return batch, err
}

func (t *idTable) findColumn(column hdfsio.TableColumn) ([]int32, error) {
	switch ids := column.Values.(type) {
	case []int64:
		return findEach(t, ids, func(text []byte, id int64) []byte { return strconv.AppendInt(text, id, 10) })
	case []string:
		return findEach(t, ids, func(text []byte, id string) []byte { return append(text, id...) })
	}
	return nil, fmt.Errorf("the column %s holds no ids", column.Name)
}

func findEach[T any](t *idTable, ids []T, spell func([]byte, T) []byte) ([]int32, error) {
	vertices, text := make([]int32, len(ids)), []byte(nil)
	for i, id := range ids {
		text = spell(text[:0], id)
		var found bool
		if vertices[i], found = t.findText(text); !found {
			return nil, unknownVertex(text)
		}
	}
	return vertices, nil
}

// ReadEdgeResult reads the files of an edge partition's result, one to a task. A vertex that is not
// among ids is an error.
func ReadEdgeResult(rt *mr.Runtime, files []ResultFile, ids *graph.IDs) (mr.Dataset[edgepart.Edges], error) {
	params := edgeResultParams{files, shareTable(rt, ids), mr.NewDataset[edgepart.Edges](rt, len(files))}
	defer params.IDs.drop(rt)
	_, err := edgeResultStage.Run(rt, len(files), params)
	return params.Out, err
}
