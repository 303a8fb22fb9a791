package ingest

import (
	"cmp"
	"errors"

	"kerf/internal/fault"
	"kerf/internal/format"
	"kerf/internal/graph"
	"kerf/mr"
)

type vertexWeightParams struct {
	Values vertexValues
	// AsWritten has a batch for each owner of Values, with only its field Values set.
	AsWritten mr.Dataset[valueBatch]
	Default   float64
	Scale     scale
	Out       mr.Column[int64]
}

type collectedWeights struct {
	Coverage coverage
	Stats    weightStats
}

// collectWeightsStage gives each vertex one weight, which is the default if it has none.
var collectWeightsStage = mr.Register("ingest/collect-weights", func(t *mr.Task, p vertexWeightParams) (c collectedWeights, err error) {
	var weights []float64
	if _, weights, c.Coverage, err = p.Values.receive(t); err != nil {
		return c, err
	}
	for row, weight := range weights {
		if weight < 0 {
			weights[row] = p.Default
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
func fillWeights(rt *mr.Runtime, values vertexValues, otherwise float64) (w vertexWeights, covered coverage, err error) {
	owners := values.Batches.Partitions
	p := vertexWeightParams{Values: values, Default: otherwise, AsWritten: mr.NewDataset[valueBatch](rt, owners)}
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

// A WeightColumn is a weight for each vertex, made whole by one factor.
type WeightColumn struct {
	Weights mr.Column[int64]
	Total   int64
	Scale   float64
}

func (o Options) weightTable(vertices int) format.Table {
	kind := format.VertexWeights
	kind.Columns, kind.Vertices = o.WeightColumns, int64(vertices)
	return kind
}

// errUnnamedVertices says that the graph must be read again, with more vertices.
var errUnnamedVertices = errors.New("the weights name vertices that the graph was read without")

// readVertexWeights needs a weight for every vertex, or a default. It returns the first column.
func (in *Input) readVertexWeights(rt *mr.Runtime, from *sources, opts Options) (first vertexWeights, err error) {
	opened := from.weights
	if len(opened.VertexLists()) == 0 { // a count above the weights is known by the number of vertices
		if opened, err = openListedTable(rt, from.weightFiles, opts.weightTable(in.IDs.Len()), opts); err != nil {
			return first, err
		}
	}
	for column := range max(1, len(opts.WeightColumns)) {
		table, err := joinTable(rt, opened, column, in.IDs, opts)
		if err != nil {
			return first, err
		}
		if table.unknown.FirstID != "" && from.nameAllVertices() {
			table.Values.Batches.Drop(rt)
			return first, errUnnamedVertices
		}
		weights, err := in.fillGivenWeights(rt, table, opts)
		if err != nil {
			return first, err
		}
		if unknown := table.firstUnknown(); unknown != "" {
			if err := opts.warn(unknown + ", so its weight was left out; take the row out, or name the vertex with --vertices"); err != nil {
				return first, err
			}
		}
		if column == 0 {
			first, in.Report.Skipped = weights, append(in.Report.Skipped, table.skipped...)
		}
		if len(opts.WeightColumns) > 0 {
			in.Weights = append(in.Weights, WeightColumn{weights.column, weights.total, weights.scale.factor()})
		}
	}
	return first, nil
}

func (in *Input) fillGivenWeights(rt *mr.Runtime, table *vertexTable, opts Options) (vertexWeights, error) {
	otherwise := opts.Format.DefaultWeight
	weights, covered, err := fillWeights(rt, table.Values, *cmp.Or(otherwise, new(1.0)))
	if err = cmp.Or(err, table.refuse(rt, covered.Conflict)); err == nil && covered.Missing > 0 && otherwise == nil {
		err = fault.BadInput("%s: vertex %q has no weight%s; to give such vertices one, say --default-weight 1",
			opts.VertexWeights, in.IDs.Name(rt, int(covered.FirstMissing)), fault.Aside(table.firstUnknown()))
	}
	return weights, err
}
