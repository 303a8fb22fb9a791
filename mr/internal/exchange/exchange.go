// Package exchange carries a run's small data from process to process. Each appends to a log of its
// own, which the others read in place. A file for each round would cost the NameNode a call from
// every reader to every writer; a log costs it that only once a segment.
package exchange

import (
	"fmt"
	"io"
	"path"
	"strings"
	"sync"

	"kerf/hdfsio"
	"kerf/mr/internal/scratch"
)

const (
	// MostBytes is the longest that one append may be.
	MostBytes = hdfsio.LogBytes / 2

	suffix   = "exchange.log"
	attempts = 4 // enough to ask each replica twice
)

// A Span is a stretch of a log.
type Span struct {
	File       string
	Start, End int64
}

// A Log is one process's own log, and its readers of the others'.
type Log struct {
	dir *scratch.Dir

	writing sync.Mutex
	file    io.WriteCloser // nil between segments
	end     Span

	mu       sync.Mutex
	segments map[string]*segment
	newest   map[string]string // by writer
}

type segment struct {
	reading sync.Mutex
	reader  *hdfsio.LogReader
	holds   int
}

// New returns a log that makes no file until it is first appended to.
func New(dir *scratch.Dir) *Log {
	return &Log{dir: dir, segments: map[string]*segment{}, newest: map[string]string{}}
}

// Append returns once every replica has data, which then outlives this process.
func (l *Log) Append(data []byte) (span Span, err error) {
	l.writing.Lock()
	defer l.writing.Unlock()
	for range attempts {
		if span, err = l.append(data); err == nil {
			return span, nil
		}
		l.endSegment()
	}
	return span, fmt.Errorf("writing a scratch file (see --scratch): %w", err)
}

func (l *Log) append(data []byte) (Span, error) {
	if l.end.End+int64(len(data)) > hdfsio.LogBytes {
		l.endSegment()
	}
	if l.file == nil {
		fsys, dir, err := l.dir.Open()
		if err != nil {
			return Span{}, err
		}
		l.end = Span{File: l.dir.NewName(suffix)}
		if l.file, err = hdfsio.CreateLog(fsys, path.Join(dir, l.end.File)); err != nil {
			l.file = nil
			return Span{}, err
		}
	}
	if _, err := l.file.Write(data); err != nil {
		return Span{}, err
	}
	l.end.Start, l.end.End = l.end.End, l.end.End+int64(len(data))
	// A DataNode shows a byte only once the whole pipeline has it. Syncing would also wait for the disks.
	_, err := l.Read(Span{l.end.File, l.end.End - 1, l.end.End})
	return l.end, err
}

// endSegment does not wait, because closing a broken file can take long.
func (l *Log) endSegment() {
	if file := l.file; file != nil {
		go func() { _ = file.Close() }() // all that others were told of has been read back
	}
	l.file, l.end = nil, Span{}
}

// Read returns the bytes of a span of any process's log.
func (l *Log) Read(span Span) ([]byte, error) {
	fsys, dir, err := l.dir.Open()
	if err != nil {
		return nil, err
	}
	l.mu.Lock()
	s := l.segment(span.File)
	l.mu.Unlock()
	s.reading.Lock()
	defer s.reading.Unlock()
	if s.reader == nil {
		s.reader = hdfsio.FollowLog(fsys, path.Join(dir, span.File))
	}
	data := make([]byte, span.End-span.Start)
	for range attempts {
		if err = s.reader.Await(data, span.Start); err == nil {
			break
		}
	}
	return data, err
}

// segment needs the lock.
func (l *Log) segment(file string) *segment {
	if l.segments[file] == nil {
		l.segments[file] = &segment{}
	}
	return l.segments[file]
}

// Hold keeps a segment until as many calls of Release. The driver calls it for each writer's spans
// in the order of their writing, and so learns when a writer has left a segment for good.
func (l *Log) Hold(file string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	writer := strings.TrimRight(strings.TrimSuffix(file, "-"+suffix), "0123456789")
	if last := l.newest[writer]; last != file {
		l.newest[writer] = file
		l.segment(file).holds++
		if last != "" {
			l.release(last)
		}
	}
	l.segment(file).holds++
}

// Release undoes a Hold, and removes a segment that nobody needs or writes any more.
func (l *Log) Release(file string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.release(file)
}

func (l *Log) release(file string) {
	s := l.segment(file)
	if s.holds--; s.holds == 0 {
		l.dir.Discard(file)
	}
}

// Close ends the log and the readers. The files go with the scratch directory.
func (l *Log) Close() {
	l.writing.Lock()
	defer l.writing.Unlock()
	if l.file != nil {
		_ = l.file.Close() // the driver may have removed it already
		l.file = nil
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, s := range l.segments {
		if s.reader != nil {
			s.reader.Close()
		}
	}
	clear(l.segments)
}
