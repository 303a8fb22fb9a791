package ingest

import (
	"cmp"
	"errors"

	"kerf/hdfsio"
	"kerf/internal/fault"
	"kerf/internal/graph"
	"kerf/internal/location"
	"kerf/mr"
)

// A ResultFile is an Arrow file of a partition that kerf wrote.
type ResultFile struct {
	Location string
	Extent   hdfsio.Extent
}

// read visits the file's batches, once the whole of it has been checked.
func (f ResultFile) read(t *mr.Task, visit func([]hdfsio.TableColumn) error) error {
	fsys, name, err := hdfsio.Resolve(f.Location)
	if err != nil {
		return err
	}
	defer func() { _ = fsys.Close() }()
	var visitErr error
	err = hdfsio.ReadTable(fsys, name, f.Extent, func(columns []hdfsio.TableColumn) error {
		visitErr = cmp.Or(visit(columns), t.Context().Err())
		return visitErr
	})
	if visitErr == nil && (errors.Is(err, hdfsio.ErrDamaged) || location.Missing(err)) {
		return fault.BadInput("the result is not whole: %w", err)
	}
	return err
}

type resultFiles []ResultFile

func (files resultFiles) locations() (locations []string) {
	for _, file := range files {
		locations = append(locations, file.Location)
	}
	return locations
}

func (files resultFiles) taskBytes() (most int64) {
	for _, file := range files {
		most = max(most, file.Extent.Length)
	}
	return most
}

// idsIn returns a column's values as ids, if they can be.
func idsIn(column hdfsio.TableColumn) (ids *graph.IDs, ok bool) {
	switch values := column.Values.(type) {
	case []int64:
		return &graph.IDs{Ints: values}, true
	case []string:
		ids = &graph.IDs{Ends: make([]int64, len(values))}
		for i, id := range values {
			ids.Text = append(ids.Text, id...)
			ids.Ends[i] = int64(len(ids.Text))
		}
		return ids, true
	}
	return nil, false
}
