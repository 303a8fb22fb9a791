package ingest

import (
	"kerf/internal/format"
	"kerf/mr"
)

// vertexWeights returns each vertex's weight as the user wrote it, or nil if none is given.
func (r *Result) vertexWeights(rt *mr.Runtime, raw *parsed, numbers numbering, opts Options) ([]float64, error) {
	if opts.VertexWeights != "" {
		return r.readVertexWeights(rt, opts)
	}
	if !raw.VertexWeights {
		return nil, nil
	}
	weights := filled(r.IDs.Len(), -1.0)
	var vertices []uint32
	for partition := range raw.Records.Partitions {
		err := raw.Records.Each(rt, partition, func(batch *format.Records) error {
			if batch.Vertices && len(batch.Weights) > 0 {
				vertices = numbers.appendVertices(rt, vertices[:0], batch)
				for i, v := range vertices {
					weights[v] = max(weights[v], batch.Weights[i])
				}
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	for v, weight := range weights {
		if weight < 0 {
			weights[v] = 1 // it came from another file, which gives no weights
		}
	}
	return weights, nil
}

func filled[T any](size int, value T) []T {
	values := make([]T, size)
	for i := range values {
		values[i] = value
	}
	return values
}

// weighVertices gives the graph these weights, made whole by one factor.
func (r *Result) weighVertices(rt *mr.Runtime, weights []float64) {
	var stats weightStats
	stats.addAll(weights)
	by := stats.scale()
	r.Report.VertexWeightScale = by.factor()
	if weights == nil {
		return
	}
	whole := make([]int64, len(weights))
	r.Graph.TotalWeight = 0
	for v, weight := range weights {
		whole[v] = by.apply(weight)
		r.Graph.TotalWeight += whole[v]
	}
	r.Graph.Weights = mr.NewSide(rt, whole)
}
