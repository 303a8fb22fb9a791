package format

import (
	"bytes"
	"fmt"
	"io"
	"slices"

	"kerf/internal/source"
)

const windowBytes = 128 << 10

var errLongLine = fmt.Errorf("the line is longer than the limit of %d MiB", MaxLineBytes>>20)

// A lineScanner yields the lines of one split. A line ends with LF, CRLF, a bare CR or the file.
type lineScanner struct {
	in     io.Reader
	buffer []byte
	window []byte // whole lines that are not yet consumed
	rest   []byte // what was read beyond the window
	hasCR  bool   // in the window
	left   int64  // bytes from rest[0] to the end of the split
	done   bool   // there is nothing beyond the window
	err    error

	number int64  // of the last line, counted from the split's start
	ending string // of the last line; "" for a piece of a line that goes on

	// inPieces lifts the limit on a line, by yielding a long one in pieces that end at a separator.
	inPieces bool
}

// newLineScanner reads a split from a reader that stands one byte before it, or at the file's start.
func newLineScanner(in io.Reader, split Split) *lineScanner {
	s := &lineScanner{in: in, buffer: make([]byte, windowBytes), left: split.End - split.Start, ending: "\n"}
	if split.Start > 0 {
		s.left++
		s.skipForeignLine()
	}
	return s
}

// scanText yields the lines of text that is in memory.
func scanText(text []byte) *lineScanner {
	return &lineScanner{window: text, hasCR: true, done: true, ending: "\n"}
}

// skipForeignLine passes the end of the line that the split before this one owns.
func (s *lineScanner) skipForeignLine() {
	for {
		n, err := source.Fill(s.in, s.buffer[:len(s.buffer)-1])
		if n > 0 && err == nil && s.buffer[n-1] == '\r' {
			var more int
			more, err = source.Fill(s.in, s.buffer[n:])
			n += more
		}
		if err != nil && err != io.EOF {
			s.err, s.done = err, true
			return
		}
		if end := afterLineEnd(s.buffer[:n]); end >= 0 {
			s.rest, s.left = s.buffer[end:n], s.left-int64(end)
			s.done = s.left <= 0
			return
		}
		if s.left -= int64(n); s.left <= 0 || err != nil {
			s.done = true
			return
		}
	}
}

// afterLineEnd returns where the second line of text begins, or -1.
func afterLineEnd(text []byte) int {
	i := indexLineEnd(text)
	switch {
	case i < 0:
		return -1
	case bytes.HasPrefix(text[i:], []byte("\r\n")):
		return i + 2
	}
	return i + 1
}

func indexLineEnd(text []byte) int {
	for i, c := range text {
		if c <= '\r' && (c == '\n' || c == '\r') {
			return i
		}
	}
	return -1
}

// more reports whether a line is left, and if so has it in the window.
func (s *lineScanner) more() bool {
	for len(s.window) == 0 && !s.done {
		s.advance()
	}
	return len(s.window) > 0
}

// next returns the next line without its ending, valid until the next call. Call more first.
func (s *lineScanner) next() []byte {
	if s.ending != "" {
		s.number++
	}
	var end int
	if s.hasCR {
		end = indexLineEnd(s.window)
	} else {
		end = bytes.IndexByte(s.window, '\n')
	}
	switch {
	case end < 0 && s.done:
		end, s.ending = len(s.window), "\n"
	case end < 0:
		end, s.ending = len(s.window), ""
	case s.window[end] == '\n':
		s.ending = "\n"
	case end+1 < len(s.window) && s.window[end+1] == '\n':
		s.ending = "\r\n"
	default:
		s.ending = "\r"
	}
	line := s.window[:end]
	s.window = s.window[min(end+len(s.ending), len(s.window)):]
	if len(line) > 0 && line[0] == source.ByteOrderMark[0] { // files that were joined have one in the middle
		line = bytes.TrimPrefix(line, []byte(source.ByteOrderMark))
	}
	return line
}

// unread puts whole lines back, and goes on counting from the given line.
func (s *lineScanner) unread(lines []byte, number int64) {
	s.window, s.hasCR, s.number = slices.Concat(lines, s.window), true, number
}

// advance reads on, and makes the whole lines that it then has the window.
func (s *lineScanner) advance() {
	if len(s.rest) == len(s.buffer) {
		if len(s.buffer) > MaxLineBytes {
			s.err, s.done = errLongLine, true
			return
		}
		s.buffer = make([]byte, min(4*len(s.buffer), MaxLineBytes+2))
	}
	kept := copy(s.buffer, s.rest)
	n, err := source.Fill(s.in, s.buffer[kept:])
	if err != nil && err != io.EOF {
		s.err, s.done = err, true
		return
	}
	text := s.buffer[:kept+n]
	end := len(text)
	if s.done = err != nil; !s.done {
		end = s.lastBreak(text)
	}
	if s.left <= int64(end) {
		from := int(max(s.left-1, 0))
		if last := afterLineEnd(text[from:end]); last >= 0 {
			end, s.done = from+last, true
		}
	}
	s.window, s.rest, s.left = text[:end], text[end:], s.left-int64(end)
	s.hasCR = bytes.IndexByte(s.window, '\r') >= 0
}

// lastBreak returns how much of a full buffer can be yielded. A last byte is kept back:
// a CR there may be half of a CRLF, and a piece of a line must have a sequel.
func (s *lineScanner) lastBreak(text []byte) int {
	end := bytes.LastIndexAny(text[:len(text)-1], "\r\n") + 1
	switch {
	case end > 0 && text[end-1] == '\r' && text[end] == '\n':
		return end + 1
	case end == 0 && s.inPieces:
		return bytes.LastIndexAny(text[:len(text)-1], " \t,") + 1
	}
	return end
}
