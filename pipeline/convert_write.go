package pipeline

import (
	"cmp"
	"fmt"
	"io"
	"strconv"

	"kerf/hdfsio"
	"kerf/internal/format"
	"kerf/internal/graph"
	"kerf/mr"
)

// A graphWriter writes a clean graph as one stream, holding one shard at a time.
type graphWriter struct {
	*input
	rt *mr.Runtime

	isolated    int64 // vertices written as self-loops
	zeroWeights bool  // in a METIS file
}

func (g *graphWriter) write(w io.Writer, to string) error {
	switch to {
	case formatMETIS:
		return g.writeMETIS(w)
	case formatTSV:
		return textTable{separator: '\t', header: g.needsHeader()}.write(w, g.edgeRows)
	}
	return exporters[to](w, g.edgeRows)
}

// needsHeader reports whether kerf would misread the rows without one. Other tools do best with none.
func (g *graphWriter) needsHeader() bool {
	if g.weighted || !g.ids.AreStrings() {
		return g.weighted
	}
	for v := range min(g.ids.Len(), 2*format.HeaderRows) {
		if format.MayBeColumnName(g.ids.Name(v)) {
			return true
		}
	}
	return false
}

func (g *graphWriter) remarks() (notes []string) {
	if g.isolated > 0 {
		notes = append(notes, fmt.Sprintf("Vertices without an edge (%d) are written as self-loops, which kerf reads back as such.", g.isolated))
	}
	if g.zeroWeights {
		notes = append(notes, "Some edges weigh 0, which METIS itself refuses.")
	}
	return notes
}

func (g *graphWriter) eachRow(visit func(v int32, targets []int32, weights graph.Weights) error) error {
	for index := range g.graph.ShardCount() {
		shard, err := g.graph.Shard(g.rt, index)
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

// writeMETIS writes weights as kerf scaled them, since METIS takes only whole ones.
func (g *graphWriter) writeMETIS(w io.Writer) error {
	vertexWeights := g.graph.VertexWeights(g.rt)
	line := fmt.Appendf(nil, "%d %d", g.facts.Vertices, g.facts.Edges)
	switch {
	case len(vertexWeights) > 0 && g.weighted:
		line = append(line, " 011"...)
	case len(vertexWeights) > 0:
		line = append(line, " 010"...)
	case g.weighted:
		line = append(line, " 001"...)
	}
	if _, err := w.Write(append(line, '\n')); err != nil {
		return err
	}
	add := func(number int64) {
		if len(line) > 0 {
			line = append(line, ' ')
		}
		line = strconv.AppendInt(line, number, 10)
	}
	return g.eachRow(func(v int32, targets []int32, weights graph.Weights) error {
		if line = line[:0]; len(vertexWeights) > 0 {
			add(vertexWeights[v])
		}
		for i, target := range targets {
			if add(int64(target) + 1); g.weighted {
				add(weights[i])
				g.zeroWeights = g.zeroWeights || weights[i] == 0
			}
		}
		line = append(line, '\n')
		_, err := w.Write(line)
		return err
	})
}

const convertBatchRows = 16 << 10

// edgeRows yields each edge from its smaller end, and a self-loop for each vertex that would otherwise be lost.
func (g *graphWriter) edgeRows(visit func([]hdfsio.TableColumn) error) error {
	ids := newIDColumns(g.ids)
	var sources, targets []int32
	var weights []int64
	flush := func() error {
		columns := []hdfsio.TableColumn{ids.of("source", sources), ids.of("target", targets)}
		if g.weighted {
			columns = append(columns, weightColumn(weights, g.facts.WeightScale))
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
