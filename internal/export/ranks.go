package export

import (
	"cmp"
	"io"

	"kerf/hdfsio"
	"kerf/internal/graph"
	"kerf/internal/output"
	"kerf/internal/result"
	"kerf/mr"
)

// Ranks are a rank for each vertex, and the format to write them in.
type Ranks struct {
	IDs    graph.VertexIDs
	Values mr.Column[float64]
	Format string
}

type ranksParams struct {
	Ranks Ranks
	output.Attempts
}

// ranksStage is one task, since a file has one writer.
var ranksStage = mr.Register("simulate/write-ranks", func(t *mr.Task, p ranksParams) (attempt string, err error) {
	return p.Write(func(w io.Writer) error { return p.Ranks.encode(t, p.Ranks.Values.Values(t), w) })
})

func (r Ranks) encode(scope taskOrRuntime, ranks []float64, w io.Writer) error {
	const batchRows = 1 << 16
	return Table(w, r.Format, func(visit func([]hdfsio.TableColumn) error) error {
		for lo := 0; lo < len(ranks); lo += batchRows {
			hi := min(lo+batchRows, len(ranks))
			ids, err := r.IDs.Range(scope, lo, hi)
			if err == nil {
				err = visit([]hdfsio.TableColumn{result.IDColumn("vertex", r.IDs, ids, 0, hi-lo), {Name: "rank", Values: ranks[lo:hi]}})
			}
			if err := cmp.Or(err, scope.Context().Err()); err != nil {
				return err
			}
		}
		return nil
	})
}

// Write has a task write vertex and rank. Only a stream passes through the driver.
func (r Ranks) Write(rt *mr.Runtime, file output.File) error {
	if file.IsStream() {
		ranks, err := r.Values.Read(rt)
		if err != nil {
			return err
		}
		return file.Write(func(w io.Writer) error { return r.encode(rt, ranks, w) })
	}
	return file.WriteByTask(func(attempts output.Attempts) (string, error) {
		written, err := ranksStage.Run(rt, 1, ranksParams{r, attempts})
		if err != nil {
			return "", err
		}
		return written[0], nil
	})
}
