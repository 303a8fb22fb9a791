package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"path"

	"golang.org/x/sync/errgroup"

	"kerf/hdfsio"
	"kerf/internal/location"
	"kerf/internal/result"
	"kerf/jobs/split"
)

const (
	kindSplit    = "split"
	splitArrow   = "arrow"
	splitParquet = "parquet"
	// writerBytes is the share of the memory that earns one more part being written at a time.
	writerBytes = 128 << 20
)

// SplitFormats lists the values of [SplitOptions.Format].
func SplitFormats() []string { return []string{splitArrow, splitParquet} }

// SplitOptions configure [Split].
type SplitOptions struct {
	Partitioned
	// Output is the directory to write. It must not exist, unless Overwrite is set and kerf wrote it.
	Output    string
	Overwrite bool
	// Format is one of [SplitFormats]. The default is "arrow".
	Format string
	Run    RunOptions
}

// Subgraphs tell what [Split] wrote. They print as the command line's summary, and encode as its --json.
type Subgraphs struct {
	// Directories has the location of each part's tables.
	Directories []string

	answer
}

// Split writes what each part's server loads, one directory a part: see docs/workloads.md.
// If it fails, Output is as it was.
func Split(ctx context.Context, options SplitOptions) (*Subgraphs, error) {
	format, err := choose("--format", options.Format, splitArrow, SplitFormats())
	if err != nil {
		return nil, err
	}
	draft, err := result.Begin(result.Target{Location: options.Output, Overwrite: options.Overwrite, Inputs: options.reads()})
	if err != nil {
		return nil, err
	}
	defer draft.Close()
	s, err := startSession(ctx, options.Run)
	if err != nil {
		return nil, err
	}
	defer s.close()
	p, err := s.readPlaced(options.Partitioned)
	if err != nil {
		return nil, err
	}
	w := &splitWriter{session: s, placed: p, draft: draft, format: format, names: newIDColumns(p.ids)}
	if err := w.writeParts(); err != nil {
		return nil, err
	}
	manifest := &result.Manifest{
		Kind: kindSplit, Inputs: options.Inputs, Graph: p.facts, Notes: p.notes, Run: s.record(),
		Options: result.Options{K: p.K, Directed: p.Directed, Previous: options.Parts},
	}
	if err := draft.Commit(ctx, manifest); err != nil {
		return nil, err
	}
	return w.summary(options.Output, manifest), nil
}

type splitWriter struct {
	*session
	*placed
	draft     *result.Draft
	format    string
	names     idColumns
	subgraphs *split.Subgraphs
}

func partDirectory(part int) string { return fmt.Sprintf("part-%05d", part) }

func (w *splitWriter) writeParts() (err error) {
	w.stage("shuffle")
	if w.subgraphs, err = split.Shuffle(w.rt, w.Placement, split.Options{Weighted: w.facts.WeightScale != 1}); err != nil {
		return err
	}
	defer w.subgraphs.Drop(w.rt)
	w.stage("write")
	group, ctx := errgroup.WithContext(w.ctx)
	group.SetLimit(int(max(1, min(int64(w.options.Workers), w.options.Memory/writerBytes))))
	for part := 0; part < w.K && ctx.Err() == nil; part++ {
		for _, table := range w.subgraphs.Tables() {
			group.Go(func() error { return w.writeTable(ctx, table, part) })
		}
	}
	return cmp.Or(group.Wait(), w.ctx.Err())
}

func (w *splitWriter) writeTable(ctx context.Context, table split.Table, part int) error {
	name := path.Join(partDirectory(part), table.Name+"."+w.format)
	fill := func(add result.AddRows) error {
		return w.subgraphs.Read(w.rt, table, part, func(batch []split.Column) error {
			columns := make([]hdfsio.TableColumn, len(batch))
			for i, column := range batch {
				columns[i] = w.inUsersTerms(column)
			}
			return cmp.Or(ctx.Err(), add(len(batch[0].Values), columns...))
		})
	}
	if w.format == splitArrow {
		return w.draft.WriteTableFile(name, fill)
	}
	return writeParquet(w.draft, name, fill)
}

func writeParquet(draft *result.Draft, name string, fill func(result.AddRows) error) error {
	file, total := path.Join(draft.Dir(), name), int64(0)
	err := location.Create(draft.FS(), file, func(out io.Writer) error {
		table := hdfsio.NewParquetWriter(out)
		return cmp.Or(fill(func(rows int, columns ...hdfsio.TableColumn) error {
			total += int64(rows)
			return table.Append(columns...)
		}), table.Close())
	})
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", name, err)
	}
	extent, err := hdfsio.Checksum(draft.FS(), file)
	draft.Add(name, total, extent)
	return err
}

func (w *splitWriter) inUsersTerms(c split.Column) hdfsio.TableColumn {
	column := hdfsio.TableColumn{Name: c.Name, Values: c.Values}
	switch {
	case c.Kind == split.Vertex && w.ids.AreStrings():
		column.Values, column.Binary = mapped(c.Values, func(v int64) string { return string(w.ids.Bytes(int(v))) }), w.names.binary
	case c.Kind == split.Vertex:
		column.Values = mapped(c.Values, func(v int64) int64 { return w.ids.Ints[v] })
	case c.Kind == split.Part:
		column.Values = mapped(c.Values, func(part int64) int32 { return int32(part) })
	case c.Kind == split.VertexWeight:
		column.Values = mapped(c.Values, func(weight int64) float64 { return float64(weight) / w.vertexWeightScale })
	case c.Kind == split.EdgeWeight:
		column.Values = mapped(c.Values, func(weight int64) float64 { return float64(weight) / w.facts.WeightScale })
	}
	return column
}

func mapped[T any](values []int64, convert func(int64) T) []T {
	converted := make([]T, len(values))
	for i, value := range values {
		converted[i] = convert(value)
	}
	return converted
}

func (w *splitWriter) summary(output string, m *result.Manifest) *Subgraphs {
	written, text := &Subgraphs{}, w.begin()
	for part := range w.K {
		written.Directories = append(written.Directories, output+"/"+partDirectory(part))
	}
	text.row("wrote", "%d %s files, in %s to %s", len(m.Files), w.format, written.Directories[0], partDirectory(w.K-1))
	text.row("time", "%s", describeTime(m.Run))
	written.answer = answer{text.String(), struct {
		heading
		Output string `json:"output"`
		Format string `json:"format"`
		Files  int    `json:"files"`
	}{w.heading(), output, w.format, len(m.Files)}}
	return written
}
