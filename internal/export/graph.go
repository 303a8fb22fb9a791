package export

import (
	"cmp"
	"context"
	"fmt"
	"io"

	"kerf/hdfsio"
	"kerf/internal/format"
	"kerf/internal/graph"
	"kerf/internal/output"
	"kerf/mr"
)

// A Graph is a clean graph and the format to write it in. It is plain data, for a stage's parameters.
type Graph struct {
	Graph       graph.Graph
	IDs         graph.VertexIDs
	Format      string
	Weighted    bool    // some edge does not weigh 1
	WeightScale float64 // the factor that made the weights whole
}

// A chunk is a run of the output: text, or else the edges of a Parquet table.
type chunk struct {
	Bytes []byte
	// Ints, Text and Ends are a [graph.IDs] of the sources, and then of the targets.
	Ints, Ends []int64
	Text       []byte
	Weights    []int64
}

type encodeParams struct {
	Graph
	Header           bool // in TSV
	ByVertex, ByEdge divisor
	Chunks           mr.Dataset[chunk]
}

// oddities are what the user should hear of.
type oddities struct {
	Isolated    int64 // vertices written as self-loops
	ZeroWeights bool  // in a METIS file
}

// encodeStage turns a shard into its chunks of the output.
var encodeStage = mr.Register("convert/encode", func(t *mr.Task, p encodeParams) (oddities, error) {
	shard, err := p.Graph.Graph.Shard(t, t.Index)
	if err != nil {
		return oddities{}, err
	}
	if p.Format == METIS {
		return p.encodeMETIS(t, shard)
	}
	return p.encodeEdges(t, shard)
})

type writeParams struct {
	Graph
	output.Attempts
	Chunks mr.Dataset[chunk]
}

// writeStage is one task, since a file has one writer.
var writeStage = mr.Register("convert/write", func(t *mr.Task, p writeParams) (attempt string, err error) {
	return p.Attempts.Write(func(w io.Writer) error { return p.join(t, w) })
})

// taskOrRuntime is where chunks are joined.
type taskOrRuntime interface {
	mr.Scope
	Context() context.Context
}

func (p writeParams) join(scope taskOrRuntime, w io.Writer) error {
	each := func(visit func(*chunk) error) (err error) {
		for shard := 0; shard < p.Chunks.Partitions && err == nil; shard++ {
			err = p.Chunks.Each(scope, shard, func(c *chunk) error { return cmp.Or(visit(c), scope.Context().Err()) })
		}
		return err
	}
	if p.Format == Parquet {
		return Table(w, Parquet, func(visit func([]hdfsio.TableColumn) error) error {
			return each(func(c *chunk) error { return p.rowsOf(c)(visit) })
		})
	}
	return each(func(c *chunk) error {
		_, err := w.Write(c.Bytes)
		return err
	})
}

// Write has tasks encode the shards side by side, and one more join them into the file. Only a
// stream passes through the driver. It returns what the user should know of what was written.
func (g Graph) Write(rt *mr.Runtime, file output.File) (notes []string, err error) {
	encode := encodeParams{Graph: g, Chunks: mr.NewDataset[chunk](rt, g.Graph.ShardCount())}
	defer encode.Chunks.Drop(rt)
	switch g.Format {
	case METIS:
		notes, err = encode.chooseDivisors(rt)
	case TSV:
		encode.Header, err = g.needsHeader(rt)
	}
	if err != nil {
		return nil, err
	}
	found, err := encodeStage.Run(rt, g.Graph.ShardCount(), encode)
	if err != nil {
		return nil, err
	}
	notes = append(notes, describe(found)...)
	write := writeParams{Graph: g, Chunks: encode.Chunks}
	if file.IsStream() {
		return notes, file.Write(func(w io.Writer) error { return write.join(rt, w) })
	}
	return notes, file.WriteByTask(func(attempts output.Attempts) (string, error) {
		write.Attempts = attempts
		written, err := writeStage.Run(rt, 1, write)
		if err != nil {
			return "", err
		}
		return written[0], nil
	})
}

// needsHeader reports whether kerf would misread the rows without one. Other tools do best with none.
func (g Graph) needsHeader(rt *mr.Runtime) (bool, error) {
	if g.Weighted || !g.IDs.Strings {
		return g.Weighted, nil
	}
	first, err := g.IDs.Range(rt, 0, min(g.IDs.Len(), 2*format.HeaderRows))
	for v := 0; err == nil && v < first.Len(); v++ {
		if format.MayBeColumnName(first.Name(v)) {
			return true, nil
		}
	}
	return false, err
}

func describe(shards []oddities) (notes []string) {
	var all oddities
	for _, shard := range shards {
		all = oddities{all.Isolated + shard.Isolated, all.ZeroWeights || shard.ZeroWeights}
	}
	if all.Isolated > 0 {
		notes = append(notes, fmt.Sprintf("Vertices without an edge (%d) are written as self-loops, which kerf reads back as such.", all.Isolated))
	}
	if all.ZeroWeights {
		notes = append(notes, "Some edges weigh 0, which METIS itself refuses.")
	}
	return notes
}
