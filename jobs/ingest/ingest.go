// Package ingest turns a dump into a simple graph with dense ids, cut into shards.
//
// It runs as a chain of jobs, each of which frees its input as it goes:
//
//	parse    files -> batches of records, with the user's ids
//	number   records -> the sorted ids, whose ranks are the vertices
//	route    records -> arcs, shuffled into buckets by ranges of their source
//	sort     a bucket -> sorted rows without repeats
//	shard    rows -> shards, with whole weights
//
// Splits and buckets follow the files and the memory, but the shards follow the clean graph alone.
package ingest

import (
	"io"
	"strings"

	"github.com/dustin/go-humanize"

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
	VertexWeights string
	// Warn, if set, hears of what had to be guessed. An error from it ends the run.
	Warn func(warnings ...string) error

	grain int // tests shrink the splits and buckets with it
}

func (o Options) warn(warnings ...string) error {
	if o.Warn == nil {
		return nil
	}
	return o.Warn(warnings...)
}

// A Result is the clean graph, and how it came about.
type Result struct {
	Graph  graph.Graph
	IDs    *graph.IDs
	Report Report
	// Fingerprint covers the ids, the edges and their weights, and nothing of how they were written.
	Fingerprint string
}

// Run reads the inputs. It holds a few values for each vertex, and however many edges the budget allows.
func Run(rt *mr.Runtime, opts Options) (*Result, error) {
	opts.Format.Directed, opts.Format.EdgesOnce = opts.Directed, opts.SumRepeats && !opts.Directed
	files, err := inspectInputs(rt, opts)
	if err != nil {
		return nil, err
	}
	raw, err := parseFiles(rt, files, opts)
	if err != nil {
		return nil, err
	}
	defer raw.Records.Drop(rt)
	if raw.ids == 0 {
		return nil, fault.BadInput("%s: no vertices: the input holds no edges", strings.Join(opts.Inputs, ", "))
	}
	ids, numbers, err := numberVertices(rt, raw)
	if err != nil {
		return nil, err
	}
	defer numbers.drop(rt)
	result := &Result{IDs: ids, Report: newReport(files, raw, ids)}
	weights, err := result.vertexWeights(rt, raw, numbers, opts)
	if err != nil {
		return nil, err
	}
	if err := result.buildShards(rt, raw, numbers, opts); err != nil {
		return nil, err
	}
	result.weighVertices(rt, weights)
	return result, nil
}

// buildShards runs the jobs that follow the numbering.
func (r *Result) buildShards(rt *mr.Runtime, raw *parsed, numbers numbering, opts Options) error {
	arcs, err := routeArcs(rt, raw, numbers, opts)
	if err != nil {
		return err
	}
	defer arcs.Arcs.Drop(rt)
	numbers.drop(rt)
	rows, err := sortRows(rt, arcs, opts)
	if err != nil {
		return err
	}
	defer rows.Rows.Drop(rt)
	scale := rows.weights.scale()
	var checksum uint64
	if r.Graph, checksum, err = cutShards(rt, rows, scale); err != nil {
		return err
	}
	report, listed := &r.Report, raw.tally.Edges
	if report.Edges = r.Graph.Arcs; !opts.Directed {
		report.Edges, listed = report.Edges/2, listed-raw.tally.Mirrored
	}
	report.SelfLoops = arcs.loops
	report.Repeats = max(0, listed-arcs.loops-report.Edges)
	report.Weighted = !rows.weights.allOne()
	report.WeightScale = (arcs.scale + scale).factor()
	r.Fingerprint = fingerprint(r.IDs, checksum, arcs.scale+scale)
	return nil
}

// vertexBytes is what a run holds for each vertex beside its id: labels, weights and degrees.
const vertexBytes = 40

// checkRoom refuses a graph whose vertices are too many, before anything of their size is allocated.
func checkRoom(rt *mr.Runtime, vertices, textBytes int64) error {
	if vertices > format.MaxVertices {
		return fault.BadInput("the graph has %d vertices, more than the limit of %d", vertices, format.MaxVertices)
	}
	return rt.CheckMemory(mr.MemoryFor(vertices*(vertexBytes+8)+textBytes), humanize.Comma(vertices)+" vertices", "")
}
