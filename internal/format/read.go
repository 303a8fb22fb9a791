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
	// NullRows counts the rows of which an end stands for no vertex.
	NullRows int64
	// Bad lists the unreadable lines. Reading stops at the first that Options.SkipBadLines does not cover.
	Bad []BadLine
	// Fatal is a line that cannot be skipped, at which reading stopped.
	Fatal *BadLine
	// NeedsWhole says that the file must not be split after all, and that what was read of it is void.
	NeedsWhole bool
}

// A parser is the state of reading one split.
type parser struct {
	file     *File
	split    Split
	opts     Options
	lines    *lineScanner
	edges    builder
	vertices [2]builder // that stand at the source and at the target, which may be of two spaces
	stats    Stats
	row      int64 // at hand in a binary table
	// onEmptyRow, if set, hears of each row that has neither end.
	onEmptyRow func()
	ascii      bool // the row at hand is known to be

	plainIntegers bool      // an integer is always one vertex
	nullStarts    [256]bool // the first bytes of the nulls
	spelt         [2][]byte // room for the ids of a row that are not kept as they are written
	items         []listItem
}

func newParser(file *File, split Split, opts Options) *parser {
	p := &parser{file: file, split: split, opts: opts, plainIntegers: opts.Null == "" && !file.Layout.List.Is}
	for _, null := range file.Layout.Nulls {
		p.nullStarts[cmp.Or(null, hiveNull)[0]] = true
	}
	return p
}

// Read parses one split of an inspected file and emits its records. Bad lines are reported in
// the Stats and not as an error, since only the caller knows their numbers and their total.
func Read(file *File, split Split, opts Options, emit func(*Records) error) (Stats, error) {
	p := newParser(file, split, opts)
	p.edges.emit, p.vertices[0].emit, p.vertices[1].emit = emit, emit, emit
	return p.readAll()
}

func (p *parser) readAll() (Stats, error) {
	read, sides := readers[p.file.Format].read, p.file.Layout.Sides
	if p.file.VerticesOnly {
		read = readVertexList
	}
	p.edges.emit = withSides(p.edges.emit, sides)
	for end := range p.vertices {
		p.vertices[end].emit, p.vertices[end].Vertices = withSides(p.vertices[end].emit, [2]string{sides[end], sides[end]}), true
	}
	err := p.run(read)
	if err == nil {
		p.edges.flush()
		p.vertices[0].flush()
		p.vertices[1].flush()
	}
	p.stats.Edges = p.edges.emitted
	return p.stats, cmp.Or(err, p.emitErr())
}

func (p *parser) emitErr() error { return cmp.Or(p.edges.err, p.vertices[0].err, p.vertices[1].err) }

// run opens text for read, which opens a columnar file itself.
func (p *parser) run(read func(*parser) error) error {
	if p.file.Format.isColumnar() || p.file.Range != [2]int64{} {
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
	return len(p.stats.Bad) > p.opts.SkipBadLines || p.stats.Fatal != nil || p.edges.err != nil ||
		p.vertices[0].err != nil || p.vertices[1].err != nil
}

// more reports whether there is a further line to read.
func (p *parser) more() bool { return !p.stopped() && p.lines.more() }

// reject notes a bad line, unless cause is nil.
func (p *parser) reject(line int64, cause error) {
	if cause == nil || p.file.Checked {
		return
	}
	if errors.Is(cause, errTruncated) {
		p.fail(line, cause)
	} else {
		p.stats.Bad = append(p.stats.Bad, BadLine{p.file.Name, line, cause.Error(), p.lines == nil})
	}
}

// fail notes a bad line without which the rest means nothing, unless cause is nil.
func (p *parser) fail(line int64, cause error) {
	if cause != nil {
		p.stats.Fatal = &BadLine{p.file.Name, line, cause.Error(), p.lines == nil}
	}
}
