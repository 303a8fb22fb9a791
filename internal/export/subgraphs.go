package export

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
	"kerf/mr"
)

// Subgraphs writes each part's tables with the user's ids and weights.
type Subgraphs struct {
	*split.Subgraphs
	K                                  int
	Format                             string // Arrow or Parquet
	IDs                                result.IDColumns
	VertexWeightScale, EdgeWeightScale float64
}

// PartDirectory names the directory of a part's tables.
func PartDirectory(part int) string { return fmt.Sprintf("part-%05d", part) }

// Write fills the draft, with so many files open at a time.
func (s Subgraphs) Write(rt *mr.Runtime, draft *result.Draft, writers int) error {
	group, ctx := errgroup.WithContext(rt.Context())
	group.SetLimit(writers)
	for part := 0; part < s.K && ctx.Err() == nil; part++ {
		for _, table := range s.Tables() {
			group.Go(func() error { return s.writeTable(ctx, rt, draft, table, part) })
		}
	}
	return cmp.Or(group.Wait(), rt.Context().Err())
}

func (s Subgraphs) writeTable(ctx context.Context, rt *mr.Runtime, draft *result.Draft, table split.Table, part int) error {
	name := path.Join(PartDirectory(part), table.Name+"."+s.Format)
	fill := func(add result.AddRows) error {
		return s.Read(rt, table, part, func(batch []split.Column) error {
			columns := make([]hdfsio.TableColumn, len(batch))
			for i, column := range batch {
				columns[i] = s.inUsersTerms(column)
			}
			return cmp.Or(ctx.Err(), add(len(batch[0].Values), columns...))
		})
	}
	if s.Format == Arrow {
		return draft.WriteTableFile(name, fill)
	}
	return writeParquet(draft, name, fill)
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

func (s Subgraphs) inUsersTerms(c split.Column) hdfsio.TableColumn {
	column, narrow := hdfsio.TableColumn{Name: c.Name, Values: c.Values}, func(value int64) int32 { return int32(value) }
	switch c.Kind {
	case split.Vertex:
		return s.IDs.Of(c.Name, mapped(c.Values, narrow))
	case split.Part:
		column.Values = mapped(c.Values, narrow)
	case split.VertexWeight:
		column.Values = mapped(c.Values, func(weight int64) float64 { return float64(weight) / s.VertexWeightScale })
	case split.EdgeWeight:
		column.Values = mapped(c.Values, func(weight int64) float64 { return float64(weight) / s.EdgeWeightScale })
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
