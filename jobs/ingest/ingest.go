// Package ingest turns a dump into a simple graph with dense ids, cut into shards.
//
// It runs as a chain of jobs, each of which frees its input as it goes:
//
//	parse    files -> batches of records, with the user's ids
//	number   records -> ranges of sorted ids, each with an owner; their ranks are the vertices
//	route    records -> arcs, shuffled into buckets by ranges of their source
//	sort     a bucket -> sorted rows without repeats
//	shard    rows -> shards, with whole weights
//
// Splits and buckets follow the files and the memory, but the shards follow the clean graph alone.
package ingest

import (
	"errors"
	"io"
	"strings"

	"kerf/internal/fault"
	"kerf/internal/format"
	"kerf/internal/graph"
	"kerf/mr"
)

// Options say what to read and what graph to make of it.
type Options struct {
	// Inputs are files, directories and globs, local or on HDFS. "-" is Stdin.
	Inputs []string
	// Stdin defaults to the process's standard input.
	Stdin io.Reader
	// Format overrules what would be detected.
	Format format.Options
	// Directed keeps each distinct arc as it is given, in the row of its source only.
	Directed bool
	// SumRepeats adds up the weights of an edge's repeats, where the default takes the largest.
	SumRepeats bool
	// VertexWeights is a table of a weight for each vertex. It overrules a METIS file's.
	// A vertex that it names need have no edge.
	VertexWeights string
	// WeightColumns, if any, name the columns of VertexWeights to read, into [Input.Weights].
	WeightColumns []string
	// Vertices is a table that names vertices, which need have no edge, or their number N: 0 to N-1, or 1 to N.
	Vertices string
	// Parts is the run's number of parts, if it has one. It helps to read another tool's labels.
	Parts int
	// Warn, if set, hears of what had to be guessed. An error from it ends the run.
	Warn func(warnings ...string) error
	// Needs, if set, returns the least [mr.Options.Memory] for what the caller will do with such a graph.
	// Too little is then refused once, early, with a figure that is enough for both.
	Needs func(graph.Size) int64

	grain int // tests shrink the splits and buckets with it
	// sample, if set, chooses the files to open, and then only the top of a stream is kept.
	sample func([]format.File) []format.File
}

func (o Options) warn(warnings ...string) error {
	if o.Warn == nil {
		return nil
	}
	return o.Warn(warnings...)
}

// An Input is the clean graph, and how it came about.
type Input struct {
	Graph  graph.Graph
	IDs    graph.VertexIDs
	Report Report
	// Weights has one for each of Options.WeightColumns. The first is also the Graph's.
	Weights []WeightColumn
	// Fingerprint covers the ids, the edges and their weights, and nothing of how they were written.
	Fingerprint string
}

// Read reads the inputs. No process holds all the ids, and the driver holds nothing for each vertex.
func Read(rt *mr.Runtime, opts Options) (*Input, error) {
	opts.Format.Directed, opts.Format.EdgesOnce = opts.Directed, opts.SumRepeats && !opts.Directed
	from, err := findSources(rt, opts)
	if err != nil {
		return nil, err
	}
	in, err := from.read(rt, opts)
	if errors.Is(err, errUnnamedVertices) {
		return from.read(rt, opts)
	}
	return in, err
}

func (s *sources) read(rt *mr.Runtime, opts Options) (*Input, error) {
	raw, err := parseFiles(rt, s.files, opts)
	if err != nil {
		return nil, err
	}
	defer func() { raw.Records.Drop(rt) }()
	if raw.ids == 0 {
		return nil, errNoEdges(opts)
	}
	sampled := raw.sortSample(1 + int(raw.arcs(opts))/bucketArcs(rt, raw.arcs(opts), opts))
	numbers, err := numberVertices(rt, raw, sampled, opts)
	if err != nil {
		return nil, err
	}
	defer numbers.drop(rt)
	if err := checkMemory(rt, sizeOf(raw, numbers, sampled.hubShare, opts), numbers, opts); err != nil {
		return nil, err
	}
	in := &Input{IDs: numbers.ids, Report: newReport(s.files, raw, numbers.total)}
	if err := in.build(rt, s, raw, numbers, opts); err != nil {
		return nil, err
	}
	return in, nil
}

func errNoEdges(opts Options) error {
	return fault.BadInput("%s: no vertices: the input holds no edges", strings.Join(opts.Inputs, ", "))
}

// build runs the jobs that follow the numbering.
func (in *Input) build(rt *mr.Runtime, from *sources, raw *parsed, numbers *numbered, opts Options) (err error) {
	var weights vertexWeights
	var listed vertexValues
	if opts.VertexWeights != "" {
		if weights, err = in.readVertexWeights(rt, from, opts); err != nil {
			return err
		}
	} else if raw.VertexWeights {
		listed = newVertexValues(rt, in.IDs.Len(), opts)
	}
	arcs, err := routeArcs(rt, raw, numbers, listed, opts)
	if err != nil {
		return err
	}
	defer arcs.Arcs.Drop(rt)
	numbers.drop(rt)
	if err := in.buildShards(rt, arcs, opts); err != nil {
		return err
	}
	in.Report.countEdges(raw.tally, in.Graph.Arcs, arcs.loops, opts.Directed)
	if listed.Vertices > 0 {
		weights, _, err = fillWeights(rt, listed, 1)
	}
	if in.Report.VertexWeightScale = weights.scale.factor(); weights.column.ID != 0 {
		in.Graph.Weights, in.Graph.TotalWeight = weights.column, weights.total
	}
	return err
}

func (in *Input) buildShards(rt *mr.Runtime, arcs *routed, opts Options) error {
	rows, err := sortRows(rt, arcs, opts)
	if err != nil {
		return err
	}
	defer rows.Sort.Rows.Drop(rt)
	var sums checksums
	if in.Graph, sums, err = cutShards(rt, rows, in.IDs); err != nil {
		return err
	}
	sums.Scale += arcs.scale
	in.Report.Weighted, in.Report.WeightScale = !rows.weights.allOne(), sums.Scale.factor()
	in.Fingerprint, err = fingerprint(rt, in.IDs, sums)
	return err
}
