// Package format reads the files that users bring.
//
// List expands the inputs into files, Inspect learns from a file's first bytes how to read it,
// Reconcile compares the files of a run,
// File.Splits cuts it into ranges, and Read turns one range into batches of Records.
// Everything that passes between those steps is plain data, so each can run in another process.
package format

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"kerf/internal/format/meaning"
	"kerf/internal/source"
)

// Limits on input, set above real use so that a wrong file is refused before it fills the memory.
const (
	MaxLineBytes = 16 << 20 // adjacency lists and METIS files have no such limit
	MaxIDBytes   = 64 << 10
	MaxVertices  = math.MaxInt32 - 1
)

// Format names a kind of file, as --input-format does.
type Format string

// The formats that can be read.
const (
	EdgeList          Format = "edges"
	Adjacency         Format = "adjacency"
	WeightedAdjacency Format = "weighted-adjacency"
	EdgeIndex         Format = "edge-index"
	VertexList        Format = "vertices"
	METIS             Format = "metis"
	MatrixMarket      Format = "mtx"
	DIMACS            Format = "dimacs"
	JSONLines         Format = "jsonl"
	Parquet           Format = "parquet"
	Arrow             Format = "arrow"
	ORC               Format = "orc"
	Avro              Format = "avro"
	NPY               Format = "npy"
)

// A reader knows one format.
type reader struct {
	title string
	// inspect fills in what read needs to know of the file.
	inspect func(file *File, head sample, opts Options) error
	read    func(p *parser) error
	// splittable says that reading can begin at any line, row group or batch.
	splittable bool
}

// readers is filled by init, since the readers themselves consult it.
var readers map[Format]reader

func init() {
	readers = map[Format]reader{
		EdgeList:          {"an edge list", inspectTable, readEdgeList, true},
		Adjacency:         {"an adjacency list", inspectAdjacency, readAdjacency, true},
		WeightedAdjacency: {"an adjacency list with weights", inspectWeightedAdjacency, readAdjacency, true},
		EdgeIndex:         {"a line of sources above a line of targets", inspectEdgeIndex, readEdgeIndex, false},
		VertexList:        {"a list of vertices", inspectTable, readVertexList, true},
		METIS:             {"a METIS graph", inspectMetis, readMetis, false},
		MatrixMarket:      {"Matrix Market", inspectMatrixMarket, readMatrixMarket, true},
		DIMACS:            {"DIMACS", inspectDIMACS, readDIMACS, true},
		JSONLines:         {"JSON Lines", inspectTable, readJSONEdges, true},
		Parquet:           {"Parquet", inspectTable, readColumnarEdges, true},
		Arrow:             {"Arrow", inspectTable, readColumnarEdges, true},
		ORC:               {"ORC", inspectTable, readColumnarEdges, true},
		Avro:              {"Avro", inspectTable, readColumnarEdges, true},
		NPY:               {"a NumPy array", inspectTable, readColumnarEdges, true},
	}
}

func (f Format) isColumnar() bool {
	return f == Parquet || f == Arrow || f == ORC || f == Avro || f == NPY
}

// isTable reports whether the format has rows and columns, whose meaning must be found.
func (f Format) isTable() bool { return f == EdgeList || f == JSONLines || f.isColumnar() }

// aliases are the other names that people give formats.
var aliases = map[string]Format{
	"edgelist": EdgeList, "edge-list": EdgeList, "csv": EdgeList, "tsv": EdgeList, "text": EdgeList, "snap": EdgeList, "konect": EdgeList,
	"adjlist": Adjacency, "adjacency-list": Adjacency, "matrix-market": MatrixMarket, "matrixmarket": MatrixMarket,
	"json": JSONLines, "ndjson": JSONLines, "json-lines": JSONLines, "feather": Arrow, "numpy": NPY,
}

// Named returns the format that a name stands for. [Options.Check] refuses one that is unknown.
func Named(name string) Format {
	return cmp.Or(aliases[strings.ToLower(name)], Format(strings.ToLower(name)))
}

// Names lists the values of --input-format.
func Names() []string {
	var names []string
	for _, format := range slices.Sorted(maps.Keys(readers)) {
		names = append(names, string(format))
	}
	return names
}

// A File is one input file. Inspect sets how it is read.
type File struct {
	source.File

	Format    Format
	Layout    Layout
	Declared  Declared
	HeadBytes int64 // the first split must reach this far
	// Whole forbids splitting. An Arrow stream has it, and so does a file with line ends inside quotes.
	Whole bool
	// Guesses say what could not be known of the file, each with the flag that settles it.
	Guesses []string
	// Revised is a guess that took the place of another once the whole file had been read.
	Revised string

	// VerticesOnly says that each row names a vertex, in the column Layout.Source.
	VerticesOnly bool
	// PlainIDsOnly leaves out of such a list the ids that may be other spellings of the graph's.
	PlainIDsOnly bool
	// Checked says that another pass over the file reports its bad lines.
	Checked bool
	// Range, if it is not empty, stands in place of a file: the vertices from its first number up to its second.
	Range [2]int64
	// Evidence is what the sample showed, by which the files of one run are compared.
	Evidence Evidence
}

// Evidence is what a table's sample showed.
type Evidence struct {
	Rows      int
	Subject   meaning.Subject
	Sure      bool   // of its ends
	Given     bool   // the user has named its ends, or said that it holds edges
	Bipartite bool   // a comment declares two spaces of ids
	FewNames  bool   // among its integer ids
	FirstID   string // of a list of vertices
	// Refusal is why its edges cannot be read, unless the run's other files settle it.
	Refusal string
}

// List expands files, directories and globs, as [source.List] does.
func List(inputs []string) ([]File, error) {
	found, err := source.List(inputs)
	files := make([]File, len(found))
	for i := range found {
		files[i].File = found[i]
	}
	return files, err
}

// A Split is the lines of a file that begin at a byte in [Start, End).
type Split struct {
	Start, End int64
}

var wholeFile = Split{End: math.MaxInt64}

// Splits cuts the file into ranges of about the given size, if it can be read in pieces.
func (f *File) Splits(size int64) []Split {
	if f.Whole || f.Compression != "" || f.Encoding != "" || !readers[f.Format].splittable {
		return []Split{wholeFile}
	}
	splits := []Split{wholeFile}
	for start := max(size, f.HeadBytes); start+size/2 < f.Size; start += size {
		splits[len(splits)-1].End = start
		splits = append(splits, Split{start, wholeFile.End})
	}
	return splits
}
