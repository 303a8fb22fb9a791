package export

import (
	"cmp"
	"fmt"
	"io"

	"kerf/hdfsio"
	"kerf/internal/format"
	"kerf/internal/graph"
	"kerf/internal/result"
	"kerf/mr"
)

// A Graph writes a clean graph as one stream, holding one shard at a time.
type Graph struct {
	Graph    graph.Graph
	IDs      *graph.IDs
	Facts    result.Graph
	Weighted bool // some edge does not weigh 1

	rt          *mr.Runtime
	isolated    int64 // vertices written as self-loops
	zeroWeights bool  // in a METIS file
	notes       []string
}

// Write writes the graph in a format.
func (g *Graph) Write(rt *mr.Runtime, w io.Writer, to string) error {
	g.rt = rt
	switch to {
	case METIS:
		return g.writeMETIS(w)
	case TSV:
		return textTable{separator: '\t', header: g.needsHeader()}.write(w, g.edgeRows)
	}
	return Table(w, to, g.edgeRows)
}

// needsHeader reports whether kerf would misread the rows without one. Other tools do best with none.
func (g *Graph) needsHeader() bool {
	if g.Weighted || !g.IDs.AreStrings() {
		return g.Weighted
	}
	for v := range min(g.IDs.Len(), 2*format.HeaderRows) {
		if format.MayBeColumnName(g.IDs.Name(v)) {
			return true
		}
	}
	return false
}

// Notes tell what the user should know of what was written.
func (g *Graph) Notes() (notes []string) {
	if g.isolated > 0 {
		notes = append(notes, fmt.Sprintf("Vertices without an edge (%d) are written as self-loops, which kerf reads back as such.", g.isolated))
	}
	if g.zeroWeights {
		notes = append(notes, "Some edges weigh 0, which METIS itself refuses.")
	}
	return append(notes, g.notes...)
}

func (g *Graph) eachRow(visit func(v int32, targets []int32, weights graph.Weights) error) error {
	for index := range g.Graph.ShardCount() {
		shard, err := g.Graph.Shard(g.rt, index)
		for row := 0; err == nil && row < shard.Rows(); row++ {
			targets, weights := shard.Row(row)
			err = visit(shard.First+int32(row), targets, weights)
		}
		if err := cmp.Or(err, g.rt.Context().Err()); err != nil {
			return err
		}
	}
	return nil
}

const convertBatchRows = 16 << 10

// edgeRows yields each edge from its smaller end, and a self-loop for each vertex that would otherwise be lost.
func (g *Graph) edgeRows(visit func([]hdfsio.TableColumn) error) error {
	ids := result.NewIDColumns(g.IDs)
	var sources, targets []int32
	var weights []int64
	flush := func() error {
		columns := []hdfsio.TableColumn{ids.Of("source", sources), ids.Of("target", targets)}
		if g.Weighted {
			columns = append(columns, weightColumn(weights, g.Facts.WeightScale))
		}
		sources, targets, weights = sources[:0], targets[:0], weights[:0]
		return visit(columns)
	}
	err := g.eachRow(func(v int32, row []int32, rowWeights graph.Weights) error {
		if len(row) == 0 {
			row, rowWeights = []int32{v}, graph.Weights{0}
			g.isolated++
		}
		for i, target := range row {
			if target < v {
				continue
			}
			sources, targets, weights = append(sources, v), append(targets, target), append(weights, rowWeights.At(int32(i)))
			if len(sources) == convertBatchRows {
				if err := flush(); err != nil {
					return err
				}
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	return flush()
}

// weightColumn returns weights in the input's units.
func weightColumn(weights []int64, scale float64) hdfsio.TableColumn {
	if scale == 1 {
		return hdfsio.TableColumn{Name: "weight", Values: weights}
	}
	values := make([]float64, len(weights))
	for i, weight := range weights {
		values[i] = float64(weight) / scale
	}
	return hdfsio.TableColumn{Name: "weight", Values: values}
}
