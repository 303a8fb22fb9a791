package columnar

import (
	"encoding/binary"
	"io"
	"slices"
)

// mostPiece bounds what is held in one piece: a footer, a block, a dictionary or the strings of a run.
const mostPiece = 1 << 30

// A window is the next bytes of a stream, which it fetches a piece at a time.
type window struct {
	unread []byte
	buffer []byte
	// more appends the next piece, and reports false at the end. If it is nil, unread is all there is.
	more func([]byte) ([]byte, bool)
}

// windowOn reads the bytes [from, to) of a file in pieces of a size.
func windowOn(r io.ReaderAt, from, to, piece int64) window {
	return window{more: func(buffer []byte) ([]byte, bool) {
		size := int(min(piece, to-from))
		if size <= 0 {
			return buffer, false
		}
		buffer = slices.Grow(buffer, size)
		readAt(r, buffer[len(buffer):][:size], from)
		from += int64(size)
		return buffer[:len(buffer)+size], true
	}}
}

func readAt(r io.ReaderAt, into []byte, offset int64) {
	if n, err := r.ReadAt(into, offset); n < len(into) {
		must(err)
	}
}

// has reports whether so many bytes are left, and makes them unread if so.
func (w *window) has(n int) bool {
	if len(w.unread) >= n || w.more == nil {
		return len(w.unread) >= n
	}
	w.buffer = append(w.buffer[:0], w.unread...)
	for more := true; more && len(w.buffer) < n; {
		w.buffer, more = w.more(w.buffer)
	}
	w.unread = w.buffer
	return len(w.unread) >= n
}

// take returns the next bytes, which are valid until the window is used again.
func (w *window) take(n int64) []byte {
	if n < 0 || n > mostPiece {
		panic(damaged("a length is %d", n))
	}
	if !w.has(int(n)) {
		must(io.ErrUnexpectedEOF)
	}
	taken := w.unread[:n]
	w.unread = w.unread[n:]
	return taken
}

func (w *window) byte() byte {
	if len(w.unread) == 0 && !w.has(1) {
		must(io.ErrUnexpectedEOF)
	}
	next := w.unread[0]
	w.unread = w.unread[1:]
	return next
}

func (w *window) uvarint() uint64 {
	w.has(binary.MaxVarintLen64)
	value, size := binary.Uvarint(w.unread)
	if size == 0 {
		must(io.ErrUnexpectedEOF)
	} else if size < 0 {
		panic(damaged("an integer has more than 64 bits"))
	}
	w.unread = w.unread[size:]
	return value
}

func (w *window) varint() int64 { return unzigzag(w.uvarint()) }

func unzigzag(value uint64) int64 { return int64(value>>1) ^ -int64(value&1) }
