package format

import (
	"slices"
	"strings"

	"kerf/internal/fault"
	"kerf/internal/source"
)

// Header says whether a table's first row names its columns.
type Header int

// The ways to settle the header.
const (
	HeaderDetect Header = iota
	HeaderPresent
	HeaderAbsent
)

// Options overrule what would be detected. The zero value detects everything.
type Options struct {
	Format Format
	Header Header

	// A column is given by its name, in any case, or by its number from 1.
	// A WeightColumn of "none" ignores the weights that a file has.
	SourceColumn, TargetColumn, WeightColumn string

	Delimiter string // one character, "tab", "space" or "ctrl-a"
	Encoding  string // of text without a byte-order mark
	Decimal   string // "point" or "comma"
	Comments  string // the characters that begin a comment line, or "none"

	// IDSpaces is "one", or "two" if a source is another vertex than the target with the same id.
	IDSpaces string
	// Null lists, between commas, the ids that stand for no vertex. "empty" is an empty or null value, and "none" is none.
	Null string

	// These name the columns of a table of parts, pins or vertex weights.
	VertexColumn, LabelColumn, VertexWeightColumn string
	// DefaultWeight is that of a vertex which the table of weights gives none.
	DefaultWeight *float64

	SkipBadLines int // how many unreadable lines to tolerate

	// Directed asks for an arc each way where a format says that an entry stands for both.
	Directed bool
	// EdgesOnce asks for an edge once where a format lists it from both ends.
	EdgesOnce bool
}

const none = "none"

// Check refuses options that mean nothing.
func (o Options) Check() error {
	if _, known := readers[o.Format]; o.Format != "" && !known {
		return fault.BadInput("--input-format %q is not one of %s", o.Format, strings.Join(Names(), ", "))
	}
	if _, known := o.delimiter(); o.Delimiter != "" && !known {
		return fault.BadInput("--delimiter %q is not one punctuation mark, tab, space or ctrl-a", o.Delimiter)
	}
	if !slices.Contains([]string{"", "point", "comma"}, o.Decimal) {
		return fault.BadInput("--decimal %q is neither point nor comma", o.Decimal)
	}
	if o.Comments != none && strings.Trim(o.Comments, punctuation) != "" {
		return fault.BadInput("--comments %q is neither none nor punctuation marks", o.Comments)
	}
	if !slices.Contains([]string{"", oneSpace, twoSpaces}, o.IDSpaces) {
		return fault.BadInput("--id-spaces %q is neither one nor two", o.IDSpaces)
	}
	if o.DefaultWeight != nil {
		if _, err := checkWeight(*o.DefaultWeight); err != nil {
			return fault.BadInput("--default-weight: %w", err)
		}
	}
	if o.SkipBadLines < 0 {
		return fault.BadInput("--skip-bad-lines %d is negative", o.SkipBadLines)
	}
	return source.CheckEncoding(o.Encoding)
}

const punctuation = "!#$%&'()*+,-./:;<=>?@[\\]^_`{|}~"

func (o Options) delimiter() (delimiter byte, given bool) {
	switch strings.ToLower(o.Delimiter) {
	case "tab", `\t`, "\t":
		return '\t', true
	case "space", " ":
		return blanks, true
	case "ctrl-a", `\001`, `\x01`, "\x01":
		return ctrlA, true
	}
	if len(o.Delimiter) == 1 && strings.Contains(punctuation, o.Delimiter) {
		return o.Delimiter[0], true
	}
	return 0, false
}

func (o Options) comments() string {
	switch o.Comments {
	case "":
		return "#%"
	case none:
		return ""
	}
	return o.Comments
}

// namesColumns reports whether the user has said that the input is a table.
func (o Options) namesColumns() bool {
	return o.SourceColumn != "" || o.TargetColumn != "" || o.WeightColumn != "" && o.WeightColumn != none
}
