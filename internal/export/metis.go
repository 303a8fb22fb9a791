package export

import (
	"fmt"
	"io"
	"math"
	"strconv"

	"kerf/internal/graph"
)

// A divisor shrinks whole weights so that their sum fits the 32 bits of METIS's usual build.
type divisor int64

// divisorFor allows for rounding, which adds under 1 to each of the weights.
func divisorFor(sum, count int64) divisor {
	room := math.MaxInt32 - count
	if sum <= math.MaxInt32 || room <= 0 { // so many need a 64-bit METIS in any case
		return 1
	}
	return divisor((sum + room - 1) / room)
}

// apply rounds, but never a positive weight down to zero.
func (d divisor) apply(weight int64) int64 {
	return max((weight+int64(d)/2)/int64(d), min(weight, 1))
}

// writeMETIS writes weights as kerf scaled them, since METIS takes only whole ones.
func (g *Graph) writeMETIS(w io.Writer) error {
	vertexWeights := g.Graph.VertexWeights(g.rt)
	byVertex := divisorFor(vertexWeights.Sum(), int64(len(vertexWeights)))
	byEdge, err := g.edgeDivisor()
	if err != nil {
		return err
	}
	g.noteDivisor("vertex", byVertex)
	g.noteDivisor("edge", byEdge)
	line := fmt.Appendf(nil, "%d %d", g.Facts.Vertices, g.Facts.Edges)
	switch {
	case len(vertexWeights) > 0 && g.Weighted:
		line = append(line, " 011"...)
	case len(vertexWeights) > 0:
		line = append(line, " 010"...)
	case g.Weighted:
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
			add(byVertex.apply(vertexWeights[v]))
		}
		for i, target := range targets {
			if add(int64(target) + 1); g.Weighted {
				add(byEdge.apply(weights[i]))
				g.zeroWeights = g.zeroWeights || weights[i] == 0
			}
		}
		line = append(line, '\n')
		_, err := w.Write(line)
		return err
	})
}

// edgeDivisor counts each edge at both its ends, as METIS does.
func (g *Graph) edgeDivisor() (divisor, error) {
	if !g.Weighted {
		return 1, nil
	}
	var sum int64
	err := g.eachRow(func(_ int32, _ []int32, weights graph.Weights) error {
		sum += weights.Sum()
		return nil
	})
	return divisorFor(sum, g.Graph.Arcs), err
}

func (g *Graph) noteDivisor(what string, by divisor) {
	if by > 1 {
		g.notes = append(g.notes, fmt.Sprintf("The %s weights are scaled down by %d and rounded, so that their sum fits METIS's 32 bits.", what, by))
	}
}
