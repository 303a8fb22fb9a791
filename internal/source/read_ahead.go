package source

import "io"

// readAhead decompresses on a goroutine of its own, so that a file that cannot be split still uses two cores.
type readAhead struct {
	filled  chan []byte // closed after err is set
	empty   chan []byte
	err     error
	block   []byte
	pending []byte
}

const (
	readAheadBlocks = 3
	readAheadBytes  = 128 << 10
)

func startReadAhead(source io.Reader) *readAhead {
	r := &readAhead{filled: make(chan []byte, readAheadBlocks), empty: make(chan []byte, readAheadBlocks)}
	for range readAheadBlocks {
		r.empty <- make([]byte, readAheadBytes)
	}
	go func() {
		defer close(r.filled)
		for block := range r.empty {
			var n int
			n, r.err = Fill(source, block)
			r.filled <- block[:n]
			if r.err != nil {
				return
			}
		}
	}()
	return r
}

func (r *readAhead) Read(p []byte) (int, error) {
	for len(r.pending) == 0 {
		if r.block != nil {
			r.empty <- r.block
		}
		var more bool
		if r.block, more = <-r.filled; !more {
			return 0, r.err
		}
		r.pending = r.block
	}
	n := copy(p, r.pending)
	r.pending = r.pending[n:]
	return n, nil
}

// stop returns once the source is no longer in use.
func (r *readAhead) stop() {
	close(r.empty)
	for range r.filled { //nolint:revive // waits for the goroutine
	}
}
