package rows

import (
	"errors"
	"slices"
	"strings"

	"kerf/internal/columnar"
	"kerf/internal/fault"
	"kerf/internal/format"
	"kerf/internal/table"
	"kerf/mr"
)

// A piece is one mapper's share of the input.
type piece struct {
	File  int
	Split format.Split
}

// input is the parameter of a stage that reads the user's files.
type input struct {
	Files   []format.File
	Options format.Options
	Pieces  []piece
}

// Locations tells the engine which files the tasks must reach.
func (in input) Locations() (locations []string) {
	for i := range in.Files {
		locations = append(locations, in.Files[i].Location)
	}
	return locations
}

// Pieces are small enough that a small input uses every core, and large enough for large batches.
const (
	leastPieceBytes = 1 << 20
	usualPieceBytes = 32 << 20
	fewestPieces    = 16
	mostPieces      = 4096
)

func (in input) bytes() (total int64) {
	for i := range in.Files {
		total += in.Files[i].Size
	}
	return total
}

func (j *job) planPieces() {
	total := j.input.bytes()
	size := max(leastPieceBytes, min(usualPieceBytes, total/fewestPieces), total/mostPieces)
	if j.grain > 0 {
		size = j.grain
	}
	j.input.Pieces = nil
	for file := range j.input.Files {
		for _, split := range j.input.Files[file].Splits(size) {
			j.input.Pieces = append(j.input.Pieces, piece{file, split})
		}
	}
}

// errRevised says that a file turned out to be other than its top suggested, and must be read again.
var errRevised = errors.New("a file must be read in another way")

// tally judges the lines that could not be read, as ingest does.
func (j *job) tally(results []keysResult) (err error) {
	stats := make([][]format.Stats, len(j.input.Files))
	j.lines = make([]int64, len(results))
	for i, piece := range j.input.Pieces {
		j.lines[i] = results[i].Stats.Lines
		stats[piece.File] = append(stats[piece.File], results[i].Stats)
	}
	for file := range stats {
		if j.input.Files[file].Revise(stats[file]) {
			err = errRevised
		}
	}
	for file := 0; file < len(stats) && err == nil; file++ {
		err = j.read.Add(&j.input.Files[file], stats[file], j.input.Options)
	}
	return err
}

var describeStage = mr.Register("rows/describe", func(t *mr.Task, in input) (table.Schema, error) {
	piece := in.Pieces[t.Index]
	return format.DescribeRows(t.Context(), &in.Files[piece.File], piece.Split, in.Options)
})

// describe returns the columns of all the files together.
func (j *job) describe() (table.Schema, error) {
	schemas, err := describeStage.Run(j.rt, len(j.input.Pieces), j.input)
	if err != nil {
		return nil, err
	}
	files := make([]*format.File, len(schemas))
	for i, piece := range j.input.Pieces {
		files[i] = &j.input.Files[piece.File]
	}
	return format.UniteColumns(files, schemas)
}

// refuse blames a row of a piece.
func (j *job) refuse(piece int, row int64, cause string) error {
	file, before := j.input.Pieces[piece].File, int64(0)
	for piece--; piece >= 0 && j.input.Pieces[piece].File == file; piece-- {
		before += j.lines[piece]
	}
	return fault.BadInput("%s: %s", j.input.Files[file].DescribeRow(before, row), cause)
}

// checkPartColumn refuses a column that readers would hide behind the directories' own.
func checkPartColumn(columns table.Schema, name string) error {
	at := slices.IndexFunc(columns, func(field columnar.Field) bool { return strings.EqualFold(field.Name, name) })
	if at < 0 {
		return nil
	}
	return fault.BadInput("the input has a column %q already; give the parts another name, as in --part-column kerf_%s",
		columns[at].Name, name)
}
