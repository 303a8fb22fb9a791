package pipeline

import (
	"kerf/internal/format"
	"kerf/internal/graph"
	"kerf/internal/result"
	"kerf/jobs/ingest"
)

// InputOptions overrule what kerf would detect in the input. The zero value detects everything.
type InputOptions struct {
	// Format is one of [InputFormats].
	Format string
	// Header says whether the first row of a table names its columns.
	Header *bool
	// Each column is a name in the header, in any case, or a number from 1.
	// A WeightColumn of "none" ignores the weights that the input has.
	SourceColumn, TargetColumn, WeightColumn string
	// Delimiter is a punctuation mark, "tab", "space" or "ctrl-a".
	Delimiter string
	// Encoding names that of text without a byte-order mark, such as "windows-1252". The default is UTF-8.
	Encoding string
	// Decimal is "point" or "comma": the mark in a weight such as 1,234.
	Decimal string
	// Comments are the characters that begin a comment line, or "none". The default is "#%".
	Comments string
	// IDSpaces is "one", or "two" if a source and a target with the same id are different vertices.
	// Ids of two spaces are written "source:7" and "target:7", or with the names that a header declares.
	IDSpaces string
	// Null lists, between commas, the ids that stand for no vertex. A row with one names a vertex and no edge.
	// "empty" is an empty or null value, and "none" takes every id for a vertex.
	Null string
	// SkipBadLines is how many unreadable lines to tolerate. Each is listed in the summary.
	SkipBadLines int
	// Repeats is "max", the default, or "sum": what an edge weighs that is listed more than once.
	Repeats string
	// VertexWeights is a table of "vertex weight", or of one weight a line in the order of the ids.
	VertexWeights string
	// Vertices is a table that names vertices, which need have no edge, as those of VertexWeights need not.
	// Or it is their number N, for the ids 0 to N-1, or 1 to N if the edges count so.
	Vertices string
	// These name the columns in a table of vertices, parts, pins or weights, as SourceColumn does.
	VertexColumn, LabelColumn, VertexWeightColumn string
	// DefaultWeight is that of a vertex which VertexWeights gives none. Without it, such a vertex is bad input.
	DefaultWeight *float64
	// Strict makes bad input of whatever would be a warning.
	Strict bool
}

// InputFormats lists the values of [InputOptions.Format].
func InputFormats() []string { return format.Names() }

// forIngest returns the options of the job that reads these inputs.
func (o InputOptions) forIngest(inputs []string) ingest.Options {
	header := format.HeaderDetect
	if o.Header != nil && *o.Header {
		header = format.HeaderPresent
	} else if o.Header != nil {
		header = format.HeaderAbsent
	}
	return ingest.Options{
		Inputs: inputs,
		Format: format.Options{
			Format: format.Named(o.Format), Header: header,
			SourceColumn: o.SourceColumn, TargetColumn: o.TargetColumn, WeightColumn: o.WeightColumn,
			Delimiter: o.Delimiter, Encoding: o.Encoding, Decimal: o.Decimal, Comments: o.Comments,
			IDSpaces: o.IDSpaces, Null: o.Null, SkipBadLines: o.SkipBadLines,
			VertexColumn: o.VertexColumn, LabelColumn: o.LabelColumn, VertexWeightColumn: o.VertexWeightColumn, DefaultWeight: o.DefaultWeight,
		},
		SumRepeats:    o.Repeats == "sum",
		VertexWeights: o.VertexWeights,
		Vertices:      o.Vertices,
	}
}

// reads lists the tables that the options name, which an output must not replace.
func (o InputOptions) reads() (reads []string) {
	if o.VertexWeights != "" {
		reads = append(reads, o.VertexWeights)
	}
	if _, isCount := format.ParseInteger([]byte(o.Vertices)); o.Vertices != "" && !isCount {
		reads = append(reads, o.Vertices)
	}
	return reads
}

// tableOptions returns the options for reading another tool's parts, or pins, in a run of k parts, or 0.
func (s *session) tableOptions(o InputOptions, k int) ingest.Options {
	options := o.forIngest(nil)
	options.Warn, options.Parts = s.warnAll, k
	return options
}

// An input is a clean graph.
type input struct {
	graph     graph.Graph // with vertex weights only if the user gave some
	vertexIDs graph.VertexIDs
	facts     result.Graph
	notes     []string // for the summary
	weighted  bool     // some edge does not weigh 1
	// vertexWeightScale is the factor that made the vertex weights whole.
	vertexWeightScale float64
	files             []format.File
	weightColumns     []ingest.WeightColumn // those that the session asked for
}

// ingestOptions also makes the session as strict as the input's options say.
func (s *session) ingestOptions(inputs []string, o InputOptions, directed bool) ingest.Options {
	options := o.forIngest(inputs)
	s.strict, options.Directed, options.Warn, options.Needs = o.Strict, directed, s.warnAll, s.needs
	options.WeightColumns = s.weightColumns
	return options
}

// ingest reads the inputs as the stage "read".
func (s *session) ingest(inputs []string, o InputOptions, directed bool) (*input, error) {
	if _, err := choose("--repeats", o.Repeats, "max", []string{"max", "sum"}); err != nil {
		return nil, err
	}
	s.stage("read")
	read, err := ingest.Read(s.rt, s.ingestOptions(inputs, o, directed))
	if err != nil {
		return nil, err
	}
	facts := result.Graph{
		Vertices:    int64(read.Graph.Vertices),
		Edges:       read.Report.Edges,
		WeightScale: read.Report.WeightScale,
		IDType:      "int64",
		SelfLoops:   read.Report.SelfLoops,
		Repeats:     read.Report.Repeats,
		Fingerprint: read.Fingerprint,
	}
	if read.IDs.Strings {
		facts.IDType = "string"
	}
	return &input{read.Graph, read.IDs, facts, read.Report.Notes(), read.Report.Weighted, read.Report.VertexWeightScale, read.Report.Files, read.Weights}, nil
}
