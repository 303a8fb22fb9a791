// Package columnar reads the typed tables that other tools write: Parquet, Arrow, ORC, Avro and NumPy.
//
// Every format gives the same [Field]s and [Vector]s. Nothing in a file is trusted: damage gives an
// error that matches [ErrDamaged], and a feature that is not read one that matches [errors.ErrUnsupported].
// The decoders report both by panicking, as the libraries do, and the exported functions recover.
package columnar

import (
	"errors"
	"fmt"
	"io"
)

// ErrDamaged is matched by errors about data that is not what was written.
var ErrDamaged = errors.New("the data is damaged")

// A Reader reads chosen columns of one file. It is for one goroutine.
type Reader struct {
	// Doubt, if not empty, says what had to be guessed to see a table in the file.
	Doubt string

	root   Field
	source source
}

// A source is one format. It fills the scan's nodes and calls emit, for each run of the rows in a range of bytes.
type source interface {
	scan(start, end int64, s *scan) error
}

func newReader(fields []Field, from source) *Reader {
	return &Reader{root: Field{Kind: Struct, Children: fields}, source: from}
}

// ScanExact visits some columns in runs of rows, which are valid during the visit. The values are as
// each [Kind] describes them. Ranges of bytes [start, end) that tile the file share its rows out among
// them, in order. A stream is read once, and whole. An error from visit ends the scan, and is returned.
func (r *Reader) ScanExact(start, end int64, columns []Column, visit func([]Vector) error) error {
	return r.scan(start, end, columns, false, visit)
}

// Scan is ScanExact with numbers as users write them. A decimal, a UUID, and a run of integers of which
// one is too large for an int64, come in Texts, spelt out. A float32 of 0.1 comes as 0.1.
func (r *Reader) Scan(start, end int64, columns []Column, visit func([]Vector) error) error {
	return r.scan(start, end, columns, true, visit)
}

func (r *Reader) scan(start, end int64, columns []Column, spelt bool, visit func([]Vector) error) (err error) {
	s := &scan{root: newNode(&r.root, new(Vector)), rows: firstRunRows, spelt: spelt, visit: visit, run: make([]Vector, len(columns))}
	defer func() {
		if !s.visiting { // a panic of the caller's is no fault of the file
			err = errorOfPanic(recover(), err)
		}
	}()
	for _, column := range columns {
		chosen := s.root.want(column.Path)
		if err := chosen.checkReadable(); err != nil {
			return fmt.Errorf("column %s: %w", column.Name, err)
		}
		s.chosen = append(s.chosen, chosen)
	}
	if len(columns) == 0 {
		return nil
	}
	s.root.reset()
	return r.source.scan(start, end, s)
}

// A run is short enough to stay in the cache. Where rows are large, it is shorter.
const (
	firstRunRows = 16
	mostRunRows  = 4096
	runBytes     = 1 << 20
)

// A scan is one pass over some columns.
type scan struct {
	root *node
	rows int // that the next run should have at most

	chosen   []*node
	run      []Vector
	spelt    bool
	visit    func([]Vector) error
	visiting bool
}

// emit hands over the rows that the nodes hold, and empties them.
func (s *scan) emit() error {
	size := s.root.finish()
	rows := s.chosen[0].Len()
	if s.spelt {
		s.root.spell()
	}
	for i, chosen := range s.chosen {
		if s.run[i] = *chosen.Vector; chosen.Len() != rows {
			return damaged("its columns differ in length")
		}
	}
	s.visiting = true
	err := s.visit(s.run)
	s.visiting = false
	s.root.reset()
	s.rows = max(1, min(mostRunRows, 4*s.rows, rows*runBytes/(size+1)))
	return err
}

// inRuns has fill read so many rows, a run at a time.
func (s *scan) inRuns(rows int64, fill func(rows int) error) error {
	for rows > 0 {
		run := min(rows, int64(s.rows))
		if err := fill(int(run)); err != nil {
			return err
		}
		if err := s.emit(); err != nil {
			return err
		}
		rows -= run
	}
	return nil
}

// A refusal is an error that a decoder may panic with.
type refusal struct{ error }

func (r refusal) Unwrap() error { return r.error }

func damaged(format string, args ...any) error {
	return refusal{fmt.Errorf("%w: %s", ErrDamaged, fmt.Sprintf(format, args...))}
}

func unsupported(format string, args ...any) error {
	return refusal{fmt.Errorf("%s: %w", fmt.Sprintf(format, args...), errors.ErrUnsupported)}
}

// must panics with an error of reading or decompressing.
func must(err error) {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		panic(damaged("it ends too soon"))
	} else if err != nil {
		panic(refusal{err})
	}
}

func errorOfPanic(cause any, otherwise error) error {
	switch cause := cause.(type) {
	case nil:
		return otherwise
	case refusal:
		return cause
	default:
		return damaged("%v", cause)
	}
}

func refuseOnPanic(err *error) { *err = errorOfPanic(recover(), *err) }
