package pipeline

import (
	"cmp"
	"fmt"
	"path"
	"regexp"
	"slices"

	"github.com/dustin/go-humanize"

	"kerf/hdfsio"
	"kerf/internal/export"
	"kerf/internal/fault"
	"kerf/internal/format"
	"kerf/internal/location"
	"kerf/internal/result"
	"kerf/jobs/ingest"
	"kerf/jobs/rows"
)

const (
	kindRows = "rows"
	// nightRows is the table's directory in a night. Its underscore keeps the night itself one table of parts.
	nightRows = "_rows"
)

// RowOptions say how the input's own rows are laid out by part.
type RowOptions struct {
	// By is one of [RowEnds]: the end whose part a row takes in a partition of vertices. The default
	// is "source". With "both", the row of a cut edge is in two parts.
	By string
	// PartColumn names the directories, as in part=0. The default is "part".
	PartColumn string
}

// RowEnds lists the values of [RowOptions.By].
func RowEnds() []string { return []string{rows.BySource, rows.ByTarget, rows.ByBoth} }

var plainColumnName = regexp.MustCompile(`^[A-Za-z]\w*$`)

func (o *RowOptions) check(ofEdges bool) error {
	switch {
	case o == nil:
		return nil
	case ofEdges && o.By != "":
		return fault.BadInput("--by is for a partition of vertices; in one of edges each row goes to its edge's part")
	case o.PartColumn != "" && !plainColumnName.MatchString(o.PartColumn):
		return fault.BadInput("--part-column %q must be a letter, and then letters, digits or underscores", o.PartColumn)
	}
	_, err := choose("--by", o.By, "", RowEnds())
	return err
}

// A rowTable is the input's rows on their way into a pending result.
type rowTable struct {
	RowOptions
	inputs []string
	input  InputOptions
	files  []format.File // if the graph has been read; standard input cannot be read again
	parts  rows.Parts
	facts  result.Graph
}

// write adds the table to a pending result, below dir.
func (r *rowTable) write(s *session, pending *result.Pending, dir string) (written *rows.Written, err error) {
	s.stage("rows")
	options := s.ingestOptions(r.inputs, r.input, r.parts.Directed)
	if r.files == nil {
		if r.files, err = ingest.Files(s.rt, options); err != nil {
			return nil, err
		}
	}
	options.Format.Directed, options.Format.EdgesOnce = r.parts.Directed, !r.parts.Directed
	r.parts.By = cmp.Or(r.By, rows.BySource)
	written, err = rows.Run(s.rt, rows.Options{
		Inputs: r.inputs, Files: r.files, Format: options.Format, Parts: r.parts,
		Output: rows.Output{Pending: pending.Output(), Dir: dir, Column: cmp.Or(r.PartColumn, "part")},
	})
	if err != nil {
		return nil, err
	}
	if err := s.warnAll(written.Read.Warnings()...); err != nil {
		return nil, err
	}
	return written, pending.AddTaskFiles(written.Files...)
}

// storedParts describes the partition whose files are in dir.
func storedParts(name, dir string, m *result.Manifest) rows.Parts {
	parts := rows.Parts{Name: name, K: m.Options.K, OfEdges: m.Kind == result.KindEdge, Directed: m.Options.Directed}
	add := func(table string, ids int) {
		for _, file := range m.Table(table) {
			extent := hdfsio.Extent{Length: file.Length, Checksum: file.CRC32C}
			parts.Files = append(parts.Files, rows.ResultFile{Location: dir + "/" + file.Name, Extent: extent, Rows: file.Rows, IDs: ids})
		}
	}
	if parts.OfEdges {
		add(result.PartTable, 2)
		add(result.ReplicaTable, 1)
	} else {
		add(result.PartTable, 1)
	}
	return parts
}

// findParts finds the partition's files. Only another tool's partition needs the graph, to be understood.
func (r *rowTable) findParts(s *session, o Partitioned, made *result.Manifest) error {
	if made != nil {
		at, err := location.Open(o.Parts)
		if err != nil {
			return err
		}
		defer func() { _ = at.FS.Close() }()
		stored, err := result.OpenAt(at.FS, at.Path)
		if err == nil {
			r.parts, r.facts = storedParts(o.Parts, at.Prefix+stored.Dir, &stored.Manifest), stored.Graph
		}
		return err
	}
	p, err := s.readPartitioned(o)
	if err != nil {
		return err
	}
	defer p.graph.Drop(s.rt)
	defer p.Drop(s.rt)
	r.files, r.facts = p.files, p.facts
	r.parts = rows.Parts{Name: o.Parts, K: p.K, OfEdges: p.PlacesEdges(), Directed: p.Directed}
	r.parts.Files, err = rows.Store(s.rt, p.Placement, p.vertexIDs)
	return err
}

func (s *session) splitRows(pending *result.Pending, o SplitOptions) (*Subgraphs, error) {
	made, ofEdges, err := o.inspect()
	if err = cmp.Or(err, o.Rows.check(ofEdges)); err != nil {
		return nil, err
	}
	r := &rowTable{RowOptions: *o.Rows, inputs: o.Inputs, input: o.Input}
	if err := r.findParts(s, o.Partitioned, made); err != nil {
		return nil, err
	}
	written, err := r.write(s, pending, "")
	if err != nil {
		return nil, err
	}
	m := &result.Manifest{
		Kind: kindRows, Inputs: o.Inputs, Graph: r.facts, Notes: ingest.Notes(r.files, written.Read.Skipped), Warnings: s.warnings, Run: s.record(),
		Options: result.Options{K: r.parts.K, Directed: r.parts.Directed, Previous: o.Parts},
		Metrics: result.Metrics{"rows": written.Rows},
	}
	if err := pending.Commit(s.ctx, m); err != nil {
		return nil, err
	}
	return rowsSummary(o, r.parts, written, m), nil
}

// addRows lays tonight's dump out by the parts that the pending result holds.
func (run *nightlyRun) addRows(s *session, pending *result.Pending, m *result.Manifest) error {
	m.Files = pending.Files()
	r := &rowTable{RowOptions: *run.Rows, inputs: run.dump.Inputs, input: run.Partition.Input, parts: storedParts(m.Night, pending.Location(), m)}
	written, err := r.write(s, pending, nightRows)
	if err != nil {
		return err
	}
	m.Metrics["rows"], m.Run, m.Warnings = written.Rows, s.record(), s.warnings
	m.Notes = append(m.Notes, fmt.Sprintf("The dump's %s rows are in %s, by part.", humanize.Comma(written.Rows), nightRows))
	return nil
}

func rowsSummary(o SplitOptions, parts rows.Parts, written *rows.Written, m *result.Manifest) *Subgraphs {
	done, text := &Subgraphs{}, new(summaryText)
	var copies int64
	for _, file := range written.Files {
		done.Directories, copies = append(done.Directories, o.Output+"/"+path.Dir(file.Name)), copies+file.Rows
	}
	done.Directories = slices.Compact(done.Directories)
	columns := make([]string, len(written.Columns))
	for i, column := range written.Columns {
		columns[i] = column.Name
	}
	fmt.Fprintf(&text.Builder, "%s: %s rows of %d columns in %s parts\n", o.Output, humanize.Comma(written.Rows), len(columns), humanize.Comma(int64(parts.K)))
	text.row("wrote", "%s rows in %d Parquet files", humanize.Comma(copies), len(m.Files))
	text.row("time", "%s", describeTime(m.Run))
	for _, note := range m.Notes {
		text.row("note", "%s", note)
	}
	top := heading{Kind: result.KindVertex, Vertices: m.Graph.Vertices, Edges: m.Graph.Edges, K: parts.K, Notes: m.Notes, Warnings: m.Warnings}
	if parts.OfEdges {
		top.Kind = result.KindEdge
	}
	done.answer = answer{text.String(), struct {
		heading
		Output      string   `json:"output"`
		Format      string   `json:"format"`
		Files       int      `json:"files"`
		Rows        int64    `json:"rows"`
		RowsWritten int64    `json:"rows_written"`
		Columns     []string `json:"columns"`
	}{top, o.Output, export.Parquet, len(m.Files), written.Rows, copies, columns}}
	return done
}
