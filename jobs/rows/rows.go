// Package rows lays the user's own table out by part, with every column, as Parquet files.
//
//	describe  files -> the union of their columns
//	parts     a result -> its keys and parts, in buckets by hash
//	join      the ends of each row -> the row's parts. If an index of all keys fits, every mapper holds
//	          it. If not, the ends go to their buckets, and the answers are sorted back.
//	route     whole rows -> their parts
//	write     a slice of a part -> files
//
// It reads the input three times and shuffles each row once, or twice for more than 128 parts.
// In each part the rows keep the input's order.
package rows

import (
	"errors"
	"slices"

	"kerf/internal/format"
	"kerf/internal/result"
	"kerf/internal/table"
	"kerf/mr"
)

// The ends whose part a row takes in a partition of vertices.
const (
	BySource = "source"
	ByTarget = "target"
	ByBoth   = "both"
)

// Parts is a stored partition, and the way in which rows are matched with it.
type Parts struct {
	Name              string // for messages
	K                 int
	OfEdges, Directed bool
	By                string
	// Files hold the parts, and for a partition of edges each vertex's master too, where its loops go.
	Files []ResultFile
}

func (p Parts) withoutFiles() Parts {
	p.Files = nil
	return p
}

// An Output is the place of the table: in a pending result, below Dir, in directories named Column=N.
type Output struct {
	Pending     result.Output
	Dir, Column string
}

// Options say what to read, and where to write it.
type Options struct {
	// Inputs are as the user named them, and Files are what they hold, inspected.
	Inputs []string
	Files  []format.File
	Format format.Options
	Parts  Parts
	Output Output

	grain int64 // tests shrink the pieces and the buckets with it
}

// Written tells what [Run] wrote.
type Written struct {
	Files   []result.Written
	Columns table.Schema
	// Rows of the input were written. A row that is in several parts counts once.
	Rows int64
	Read format.Tally
}

type job struct {
	Options
	rt    *mr.Runtime
	input input
	read  format.Tally
	lines []int64 // of each piece
}

// Run writes the table. No process holds more than a share of its memory of either the rows or the parts.
func Run(rt *mr.Runtime, options Options) (*Written, error) {
	files := slices.DeleteFunc(slices.Clone(options.Files), func(file format.File) bool { return file.VerticesOnly })
	j := &job{Options: options, rt: rt, input: input{Files: files, Options: options.Format}}
	if err := j.checkMemory(); err != nil {
		return nil, err
	}
	for {
		j.planPieces()
		if written, err := j.run(); !errors.Is(err, errRevised) {
			return written, err
		}
	}
}

func (j *job) run() (*Written, error) {
	rt, pieces := j.rt, len(j.input.Pieces)
	route := routeParams{Input: j.input, RowParts: mr.NewDataset[rowParts](rt, pieces)}
	defer route.RowParts.Drop(rt)
	err := j.join(route.RowParts)
	if err != nil {
		return nil, err
	}
	if route.Columns, err = j.describe(); err != nil {
		return nil, err
	}
	var inDirectories table.Schema
	inDirectories, route.Constants = directoryColumns(j.input.Files, j.Inputs, route.Columns)
	written := &Written{Columns: slices.Concat(route.Columns, inDirectories), Read: j.read}
	if err := checkPartColumn(written.Columns, j.Output.Column); err != nil {
		return nil, err
	}
	route.Slices = min(pieces, 1+int(j.input.bytes()/int64(j.Parts.K)/sliceBytes))
	route.Out = newShuffle(rt, (j.Parts.K+1)*route.Slices)
	defer route.Out.drop(rt)
	routed, err := routeStage.Run(rt, pieces, route)
	if err != nil {
		return nil, err
	}
	for piece, r := range routed {
		if written.Rows += r.Rows; r.Refused != nil {
			return nil, j.refuse(piece, r.Refused.Number, r.Refused.Cause)
		}
	}
	if err := route.Out.finish(rt); err != nil {
		return nil, err
	}
	files, err := writeStage.Run(rt, route.Out.Destinations, writeParams{written.Columns, route.Slices, route.Out, j.Output, j.Parts.K})
	written.Files = slices.Concat(files...)
	return written, err
}
