package export

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"kerf/internal/graph"
	"kerf/mr"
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

// weightStage adds up a shard's weights. That counts each edge at both its ends, as METIS does.
var weightStage = mr.Register("convert/weigh", func(t *mr.Task, g graph.Graph) (int64, error) {
	shard, err := g.Shard(t, t.Index)
	if err != nil {
		return 0, err
	}
	return graph.Weights(shard.Weights).Sum(), nil
})

// chooseDivisors returns a note for each kind of weight that must shrink.
func (p *encodeParams) chooseDivisors(rt *mr.Runtime) (notes []string, err error) {
	g := p.Graph.Graph
	var sums graph.Weights
	if p.Weighted {
		sums, err = weightStage.Run(rt, g.ShardCount(), g)
	}
	const note = "The %s weights are scaled down by %d and rounded, so that their sum fits METIS's 32 bits."
	if p.ByVertex = divisorFor(g.TotalWeight, int64(g.Vertices)); p.ByVertex > 1 {
		notes = append(notes, fmt.Sprintf(note, "vertex", p.ByVertex))
	}
	if p.ByEdge = divisorFor(sums.Sum(), g.Arcs); p.ByEdge > 1 {
		notes = append(notes, fmt.Sprintf(note, "edge", p.ByEdge))
	}
	return notes, err
}

func (g Graph) metisHeader() []byte {
	line := fmt.Appendf(nil, "%d %d", g.Graph.Vertices, g.Graph.Arcs/2)
	switch sized := g.Graph.Weights.ID != 0; {
	case sized && g.Weighted:
		line = append(line, " 011"...)
	case sized:
		line = append(line, " 010"...)
	case g.Weighted:
		line = append(line, " 001"...)
	}
	return append(line, '\n')
}

const chunkBytes = 1 << 20

// encodeMETIS gives weights as kerf scaled them, since METIS takes only whole ones.
func (p encodeParams) encodeMETIS(t *mr.Task, shard *graph.Shard) (found oddities, err error) {
	var text []byte
	if t.Index == 0 {
		text = p.metisHeader()
	}
	sizes := p.Graph.Graph.Weights.Range(t, int(shard.First), int(shard.First)+shard.Rows())
	for row := 0; row < shard.Rows() && err == nil; row++ {
		start := len(text)
		add := func(number int64) {
			if len(text) > start {
				text = append(text, ' ')
			}
			text = strconv.AppendInt(text, number, 10)
		}
		if len(sizes) > 0 {
			add(p.ByVertex.apply(sizes[row]))
		}
		targets, weights := shard.Row(row)
		for i, target := range targets {
			if add(int64(target) + 1); p.Weighted {
				add(p.ByEdge.apply(weights.At(int32(i))))
				found.ZeroWeights = found.ZeroWeights || weights.At(int32(i)) == 0
			}
		}
		if text = append(text, '\n'); len(text) >= chunkBytes || row == shard.Rows()-1 {
			err, text = p.Chunks.Emit(t, t.Index, &chunk{Bytes: slices.Clone(text)}), text[:0]
		}
	}
	return found, err
}
