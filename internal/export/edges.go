package export

import (
	"bytes"
	"slices"

	"kerf/hdfsio"
	"kerf/internal/graph"
	"kerf/internal/result"
	"kerf/mr"
)

const (
	// chunkEdges is large, since finding their ids may read all ids.
	chunkEdges = 1 << 17
	batchEdges = 1 << 14
)

// Memory returns the least [mr.Options.Memory] in which a [Graph] of this size is written.
func Memory(size graph.Size) int64 {
	const arcBytes, edgeBytes = 16, 32
	return mr.MemoryFor(arcBytes*size.ShardCost() + min(size.ShardCost(), chunkEdges)*(edgeBytes+6*size.IDBytes))
}

// encodeEdges gives each edge from its smaller end, and a self-loop for each vertex that would otherwise be lost.
func (p encodeParams) encodeEdges(t *mr.Task, shard *graph.Shard) (found oddities, err error) {
	var sources, targets []int32
	var weights []int64
	text := textFormats[p.Format]
	text.header = t.Index == 0 && (text.header || p.Header)
	flush := func() error {
		ids, err := p.IDs.Of(t, slices.Concat(sources, targets))
		if err != nil || len(sources) == 0 {
			return err
		}
		next := &chunk{Ints: ids.Ints, Ends: ids.Ends, Text: ids.Text, Weights: weights}
		if sources, targets, weights = sources[:0], targets[:0], nil; p.Format != Parquet {
			var lines bytes.Buffer
			_ = text.write(&lines, p.rowsOf(next)) // neither can fail
			next, text.header = &chunk{Bytes: slices.Clone(lines.Bytes())}, false
		}
		return p.Chunks.Emit(t, t.Index, next)
	}
	for row := range shard.Rows() {
		v := shard.First + int32(row)
		neighbours, rowWeights := shard.Row(row)
		if len(neighbours) == 0 {
			neighbours, rowWeights = []int32{v}, graph.Weights{0}
			found.Isolated++
		}
		for i, target := range neighbours {
			if target < v {
				continue
			}
			if sources, targets = append(sources, v), append(targets, target); p.Weighted {
				weights = append(weights, rowWeights.At(int32(i)))
			}
			if len(sources) == chunkEdges {
				if err := flush(); err != nil {
					return found, err
				}
			}
		}
	}
	return found, flush()
}

// rowsOf returns a chunk's edges as source, target and any weight.
func (g Graph) rowsOf(c *chunk) result.Rows {
	ids := &graph.IDs{Ints: c.Ints, Text: c.Text, Ends: c.Ends}
	edges := ids.Len() / 2
	return func(visit func([]hdfsio.TableColumn) error) (err error) {
		for lo := 0; lo < edges && err == nil; lo += batchEdges {
			hi := min(lo+batchEdges, edges)
			columns := []hdfsio.TableColumn{result.IDColumn("source", g.IDs, ids, lo, hi), result.IDColumn("target", g.IDs, ids, edges+lo, edges+hi)}
			if g.Weighted {
				columns = append(columns, weightColumn(c.Weights[lo:hi], g.WeightScale))
			}
			err = visit(columns)
		}
		return err
	}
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
