package ingest

import (
	"cmp"

	"kerf/internal/fault"
	"kerf/internal/format"
	"kerf/internal/graph"
	"kerf/mr"
)

type vertexWeightParams struct {
	Values vertexValues
	// AsWritten has a batch for each owner of Values, with only its field Values set.
	AsWritten mr.Dataset[valueBatch]
	Scale     scale
	Out       mr.Column[int64]
}

type collectedWeights struct {
	Coverage coverage
	Stats    weightStats
}

// collectWeightsStage gives each vertex one weight, which is 1 if it has none.
var collectWeightsStage = mr.Register("ingest/collect-weights", func(t *mr.Task, p vertexWeightParams) (c collectedWeights, err error) {
	var weights []float64
	if _, weights, c.Coverage, err = p.Values.receive(t); err != nil {
		return c, err
	}
	for row, weight := range weights {
		if weight < 0 {
			weights[row] = 1
		}
	}
	c.Stats.addAll(weights)
	return c, p.AsWritten.Emit(t, t.Index, &valueBatch{Values: weights})
})

// scaleWeightsStage makes the weights whole, now that their scale is known, and returns their sum.
var scaleWeightsStage = mr.Register("ingest/scale-weights", func(t *mr.Task, p vertexWeightParams) (int64, error) {
	written, err := p.AsWritten.One(t, t.Index)
	if err != nil {
		return 0, err
	}
	whole := make(graph.Weights, len(written.Values))
	for row, weight := range written.Values {
		whole[row] = p.Scale.apply(weight)
	}
	p.Out.Fill(t, t.Index<<p.Values.Shift, whole)
	return whole.Sum(), nil
})

// vertexWeights are weights that were made whole by one factor. The zero value is no weights.
type vertexWeights struct {
	column mr.Column[int64]
	total  int64
	scale  scale
}

// fillWeights uses the values up.
func fillWeights(rt *mr.Runtime, values vertexValues) (w vertexWeights, covered coverage, err error) {
	owners := values.Batches.Partitions
	p := vertexWeightParams{Values: values, AsWritten: mr.NewDataset[valueBatch](rt, owners)}
	defer p.AsWritten.Drop(rt)
	defer values.Batches.Drop(rt)
	collected, err := collectWeightsStage.Run(rt, owners, p)
	if err != nil {
		return w, covered, err
	}
	var stats weightStats
	for _, c := range collected {
		covered.merge(c.Coverage)
		stats.merge(c.Stats)
	}
	p.Scale, p.Out = stats.scale(), mr.NewColumn[int64](rt, values.Vertices)
	sums, err := scaleWeightsStage.Run(rt, owners, p)
	return vertexWeights{p.Out, graph.Weights(sums).Sum(), p.Scale}, covered, err
}

// readVertexWeights needs a weight for every vertex, and ignores those of vertices that the graph lacks.
func (in *Input) readVertexWeights(rt *mr.Runtime, opts Options) (vertexWeights, error) {
	table, err := joinTable(rt, opts.VertexWeights, format.VertexWeights, in.IDs, opts)
	if err != nil {
		return vertexWeights{}, err
	}
	in.Report.Skipped = append(in.Report.Skipped, table.skipped...)
	weights, covered, err := fillWeights(rt, table.Values)
	if err = cmp.Or(err, table.refuse(rt, covered.Conflict)); err == nil && covered.Missing > 0 {
		err = fault.BadInput("%s: vertex %q has no weight%s", opts.VertexWeights, in.IDs.Name(rt, int(covered.FirstMissing)), fault.Aside(table.firstUnknown()))
	}
	return weights, err
}
