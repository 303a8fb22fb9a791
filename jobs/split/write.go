package split

import (
	"cmp"
	"fmt"
	"io"
	"path"
	"slices"

	"kerf/hdfsio"
	"kerf/internal/graph"
	"kerf/internal/graph/placement"
	"kerf/internal/result"
	"kerf/mr"
)

// Files say how the tables are stored: with the user's ids and weights, in Arrow or Parquet.
type Files struct {
	result.Output
	Parquet                            bool
	IDs                                graph.VertexIDs
	VertexWeightScale, EdgeWeightScale float64
}

// Directory names the directory of a part's tables.
func Directory(part int) string { return fmt.Sprintf("part-%05d", part) }

type writeParams struct {
	Files
	Placement   placement.Placement
	Weighted    bool
	Given, Both mr.Dataset[rows]
}

// writeStage writes the tables of one part.
var writeStage = mr.Register("split/write", func(t *mr.Task, p writeParams) (written []result.Written, err error) {
	s := &Subgraphs{p.Placement, p.Weighted, p.Given, p.Both}
	for _, table := range s.Tables() {
		file, err := p.writeTable(path.Join(Directory(t.Index), table.Name), func(add result.AddRows) error {
			return s.read(t, table, t.Index, namedRows, func(batch []Column) error { return cmp.Or(t.Context().Err(), p.add(t, batch, add)) })
		})
		if err != nil {
			return nil, err
		}
		written = append(written, file)
	}
	return written, nil
})

// namedRows is several batches, since finding their ids may read all ids.
const namedRows = 2 * batchRows

// Memory returns the least [mr.Options.Memory] in which a graph of this size is shuffled and written.
func Memory(size graph.Size) int64 {
	const partBytes, hubArcBytes = 4, 40 // a vertex's arcs travel in one batch
	return mr.MemoryFor(partBytes*size.Vertices + (hubArcBytes+size.IDBytes)*size.LargestDegree)
}

// Write has a task write each part's tables, for the pending result to take in.
func (s *Subgraphs) Write(rt *mr.Runtime, files Files) ([]result.Written, error) {
	parts, err := writeStage.Run(rt, s.partition.K, writeParams{files, s.partition, s.weighted, s.given, s.both})
	return slices.Concat(parts...), err
}

func (f Files) writeTable(name string, fill func(result.AddRows) error) (result.Written, error) {
	if !f.Parquet {
		return f.WriteTableFile(name+".arrow", fill)
	}
	return f.WriteCounted(name+".parquet", func(out io.Writer) (total int64, err error) {
		table := hdfsio.NewParquetWriter(out)
		err = fill(func(rows int, columns ...hdfsio.TableColumn) error {
			total += int64(rows)
			return table.Append(columns...)
		})
		return total, cmp.Or(err, table.Close())
	})
}

// add adds a batch in the user's terms.
func (f Files) add(t *mr.Task, batch []Column, add result.AddRows) error {
	columns, rows := make([]hdfsio.TableColumn, len(batch)), len(batch[0].Values)
	narrow := func(value int64) int32 { return int32(value) }
	for i, c := range batch {
		columns[i] = hdfsio.TableColumn{Name: c.Name, Values: c.Values}
		switch c.Kind {
		case Vertex:
			ids, err := f.IDs.Of(t, mapped(c.Values, narrow))
			if err != nil {
				return err
			}
			columns[i] = result.IDColumn(c.Name, f.IDs, ids, 0, rows)
		case Part:
			columns[i].Values = mapped(c.Values, narrow)
		case VertexWeight:
			columns[i].Values = mapped(c.Values, func(weight int64) float64 { return float64(weight) / f.VertexWeightScale })
		case EdgeWeight:
			columns[i].Values = mapped(c.Values, func(weight int64) float64 { return float64(weight) / f.EdgeWeightScale })
		}
	}
	return add(rows, columns...)
}

func mapped[T any](values []int64, convert func(int64) T) []T {
	converted := make([]T, len(values))
	for i, value := range values {
		converted[i] = convert(value)
	}
	return converted
}
