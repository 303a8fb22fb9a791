package pipeline

import (
	"cmp"
	"context"
	"io"

	"kerf/hdfsio"
	"kerf/internal/export"
	"kerf/internal/fault"
	"kerf/internal/output"
	"kerf/internal/result"
)

// ExportOptions configure [Export]. Result is required, and so is one of Output and Writer.
type ExportOptions struct {
	// Result is a result's directory, or a directory of nightly results.
	Result string
	// Format is one of [ExportFormats]. The default is "tsv", or what Output's extension names.
	Format string
	// Moves exports vertex, from, to for each vertex that moved, arrived or left, and
	// source, target, from, to for the edges of an edge partition.
	Moves bool
	// Since, with Moves, names an earlier night of a directory of nightly results, and exports the net moves from it.
	Since string
	// Replicas exports vertex, parts, master for each vertex of an edge partition.
	Replicas bool

	// Output is a file, which appears whole or not at all. It is replaced only if Overwrite is set.
	Output    string
	Overwrite bool
	// Writer takes the export if Output is empty or "-".
	Writer io.Writer
}

// Exported tells what [Export] wrote.
type Exported struct {
	Format string `json:"format"`
	Rows   int64  `json:"rows"`
	// Vertices and Edges are those of the partitioned graph.
	Vertices int64 `json:"vertices"`
	Edges    int64 `json:"edges"`
	// Note tells of the ids in an array that are no vertices.
	Note string `json:"note,omitempty"`
}

// ExportFormats lists the values of [ExportOptions.Format].
func ExportFormats() []string {
	return []string{export.TSV, export.CSV, export.METIS, export.Parquet, export.NumPy}
}

// Export writes a result as one table: vertex, part in order of id; or source, target, part.
func Export(ctx context.Context, options ExportOptions) (*Exported, error) {
	format, err := output.Format(options.Output, "--format", options.Format, ExportFormats())
	if err != nil {
		return nil, err
	}
	if options.Result == "" {
		return nil, fault.BadInput("no result given: name a directory that kerf wrote")
	}
	file := output.File{Location: options.Output, Overwrite: options.Overwrite, Stdout: options.Writer}
	var done *Exported
	err = result.View(options.Result, func(r *result.Result) error {
		if file.IsStdout() && done != nil && done.Rows > 0 {
			return fault.Locked("another run replaced %s in the middle of this export; try again", options.Result)
		}
		done = &Exported{Format: format, Vertices: r.Graph.Vertices, Edges: r.Graph.Edges}
		table, err := options.choose(r, format)
		if err != nil {
			return err
		}
		file.Inputs = r.Sources()
		return done.write(ctx, file, table)
	})
	if err != nil {
		return nil, err
	}
	return done, nil
}

func (e *Exported) write(ctx context.Context, file output.File, table result.Rows) error {
	if e.Format != export.NumPy {
		return file.Write(func(w io.Writer) error { return export.Table(w, e.Format, e.counting(ctx, table)) })
	}
	array, err := export.NewArray(e.counting(ctx, table))
	if e.Rows = 0; err != nil {
		return err
	}
	e.Note = array.Note()
	return file.Write(array.Write)
}

// choose returns the rows that the options ask for.
func (o ExportOptions) choose(r *result.Result, format string) (result.Rows, error) {
	switch {
	case r.Kind != result.KindVertex && r.Kind != result.KindEdge:
		return nil, fault.BadInput("%s is a result of kind %q, which has no table to export", o.Result, r.Kind)
	case (format == export.METIS || format == export.NumPy) && (o.Moves || r.Kind != result.KindVertex):
		return nil, fault.BadInput("the %s format holds only the part of each vertex; choose tsv, csv or parquet", format)
	case o.Moves && o.Replicas:
		return nil, fault.BadInput("choose one of --moves and --replicas")
	case o.Since != "" && !o.Moves:
		return nil, fault.BadInput("--since needs --moves")
	case o.Since != "":
		return r.MovesSince(o.Since)
	case o.Replicas:
		return r.Rows(result.ReplicaTable), checkEdgeResult(o.Result, r)
	case o.Moves && r.Options.Previous != "" && r.Metrics["moved"] == nil:
		return nil, fault.BadInput("%s has no record of its moves, as it was made without --max-moved", o.Result)
	case o.Moves:
		return r.Moves(), nil
	}
	return r.Rows(result.PartTable), nil
}

func (e *Exported) counting(ctx context.Context, table result.Rows) result.Rows {
	return func(visit func([]hdfsio.TableColumn) error) error {
		return table(func(columns []hdfsio.TableColumn) error {
			e.Rows += int64(result.Len(columns[0]))
			return cmp.Or(ctx.Err(), visit(columns))
		})
	}
}
