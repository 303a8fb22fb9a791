package format

import (
	"cmp"
	"errors"
	"fmt"

	"kerf/internal/source"
)

// A BadLine is a line, or a row of a binary table, that cannot be read.
type BadLine struct {
	File  string `json:"file"`
	Line  int64  `json:"line"`
	Cause string `json:"cause"`
	Row   bool   `json:"-"` // Line counts rows
}

func (b BadLine) String() string {
	if b.Row {
		return fmt.Sprintf("%s: row %d: %s", b.File, b.Line, b.Cause)
	}
	return fmt.Sprintf("%s:%d: %s", b.File, b.Line, b.Cause)
}

// Stats says what one split held. Its lines are numbered from the split's start.
type Stats struct {
	Lines int64
	Edges int64
	// Entries counts what a header has declared a number of.
	Entries int64
	// Mirrored counts the edges that the format itself lists a second time, from their other end.
	Mirrored int64
	// Bad lists the unreadable lines. Reading stops at the first that Options.SkipBadLines does not cover.
	Bad []BadLine
	// Fatal is a line that cannot be skipped, at which reading stopped.
	Fatal *BadLine
	// NeedsWhole says that the file must not be split after all, and that what was read of it is void.
	NeedsWhole bool
}

// A parser is the state of reading one split.
type parser struct {
	file            *File
	split           Split
	opts            Options
	lines           *lineScanner
	edges, vertices builder
	stats           Stats
	row             int64 // at hand in a binary table
	ascii           bool  // the row at hand is known to be
}

// Read parses one split of an inspected file and emits its records. Bad lines are reported in
// the Stats and not as an error, since only the caller knows their numbers and their total.
func Read(file *File, split Split, opts Options, emit func(*Records) error) (Stats, error) {
	p := &parser{file: file, split: split, opts: opts}
	p.edges.emit, p.vertices.emit = emit, emit
	return p.readAll()
}

func (p *parser) readAll() (Stats, error) {
	p.vertices.Vertices = true
	err := p.run(readers[p.file.Format].read)
	if err == nil {
		p.edges.flush()
		p.vertices.flush()
	}
	p.stats.Edges = p.edges.emitted
	return p.stats, cmp.Or(err, p.edges.err, p.vertices.err)
}

// run opens text for read, which opens a columnar file itself.
func (p *parser) run(read func(*parser) error) error {
	if p.file.Format.isColumnar() {
		return read(p)
	}
	in, err := source.Open(&p.file.File, max(p.split.Start-1, 0))
	if err != nil {
		return err
	}
	defer in.Close()
	p.lines = newLineScanner(in, p.split)
	for p.split.Start == 0 && p.lines.number < p.file.Layout.Skip && p.lines.more() {
		p.lines.next()
	}
	err = read(p)
	p.stats.Lines = p.lines.number
	if errors.Is(p.lines.err, errLongLine) {
		p.fail(p.lines.number+1, errLongLine)
		return nil
	}
	return cmp.Or(p.lines.err, err)
}

func (p *parser) rows() *rowReader {
	return newRowReader(p.lines, &p.file.Layout, p.split == wholeFile)
}

// stopped reports whether reading on is of no use.
func (p *parser) stopped() bool {
	return len(p.stats.Bad) > p.opts.SkipBadLines || p.stats.Fatal != nil || p.edges.err != nil || p.vertices.err != nil
}

// more reports whether there is a further line to read.
func (p *parser) more() bool { return !p.stopped() && p.lines.more() }

// reject notes a bad line, unless cause is nil.
func (p *parser) reject(line int64, cause error) {
	if cause != nil {
		p.stats.Bad = append(p.stats.Bad, BadLine{p.file.Name, line, cause.Error(), p.lines == nil})
	}
}

// fail notes a bad line without which the rest means nothing, unless cause is nil.
func (p *parser) fail(line int64, cause error) {
	if cause != nil {
		p.stats.Fatal = &BadLine{p.file.Name, line, cause.Error(), p.lines == nil}
	}
}
