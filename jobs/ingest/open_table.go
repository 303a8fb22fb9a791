package ingest

import (
	"kerf/internal/fault"
	"kerf/internal/format"
	"kerf/internal/format/meaning"
	"kerf/mr"
)

type openTableParams struct {
	Inputs fileSet
	Kind   format.Table
}

// Locations tells the engine which files the tasks must reach.
func (p openTableParams) Locations() []string { return p.Inputs.Locations() }

// openTableStage is a task, since it reads a table of parts whole.
var openTableStage = mr.Register("ingest/open-table", func(t *mr.Task, p openTableParams) (format.OpenedTable, error) {
	table, err := format.OpenTable(t.Context(), p.Inputs.Files, p.Kind, p.Inputs.Options)
	if err != nil {
		return format.OpenedTable{}, err
	}
	return *table, nil
})

// openTable finds what a table of parts, pins or weights means, and warns of what it had to guess.
func openTable(rt *mr.Runtime, location string, kind format.Table, opts Options) (*format.OpenedTable, error) {
	files, err := listFiles(rt, []string{location}, opts)
	if err != nil {
		return nil, err
	}
	if kind.Value == meaning.Part && !kind.Pins {
		if err := checkPartsKind(files, kind, opts.Format); err != nil {
			return nil, err
		}
	}
	return openListedTable(rt, files, kind, opts)
}

// checkPartsKind explains a table that is no partition of the kind expected. A stream could not be looked into before.
func checkPartsKind(files []format.File, kind format.Table, opts format.Options) error {
	columns, err := format.PartColumns(files, opts)
	switch {
	case err != nil:
		return err
	case columns == 0:
		return fault.BadInput("%s holds no partition: it has no rows", files[0].Name)
	case columns == 3 && kind.IDs < 2 && opts.LabelColumn == "":
		return fault.BadInput("%s holds a partition of edges (source, target, part), where one of vertices is expected; "+
			"--parts takes one of edges from a file, but not from a pipe", files[0].Name)
	}
	return nil
}

func openListedTable(rt *mr.Runtime, files []format.File, kind format.Table, opts Options) (*format.OpenedTable, error) {
	opened, err := openTableStage.Run(rt, 1, openTableParams{fileSet{files, opts.Format}, kind})
	if err != nil {
		return nil, err
	}
	return &opened[0], opts.warn(opened[0].Warnings...)
}
