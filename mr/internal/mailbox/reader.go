package mailbox

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io/fs"
	"path"
	"strconv"
	"strings"

	"kerf/hdfsio"
)

// A reader follows the peer's log and delivers its messages.
type reader struct {
	link    *Link
	segment int
	log     *hdfsio.LogReader
	offset  int64
}

func (r *reader) run() {
	r.openSegment(1)
	defer func() { r.log.Close() }()
	for pause := retryPause / 16; r.link.ctx.Err() == nil; {
		if err := r.next(); err == nil {
			pause = retryPause / 16
		} else if r.link.pause(pause) {
			r.findNewest()
			pause = min(2*pause, heartbeatEvery/2)
		}
	}
}

func (r *reader) openSegment(segment int) {
	if r.log != nil {
		r.log.Close()
	}
	r.segment, r.offset = segment, 0
	r.log = hdfsio.FollowLog(r.link.fs, r.link.segment(r.link.in, segment))
}

func (r *reader) next() error {
	f, err := readFrame(r.log, r.offset)
	if err != nil {
		return err
	}
	if r.link.hear(f) {
		if err := r.deliver(f); err != nil {
			return err
		}
	}
	r.offset += int64(storedBytes(len(f.payload)))
	switch f.kind {
	case kindNext:
		r.openSegment(r.segment + 1)
	case kindClose:
		r.link.cancel()
	default:
	}
	return nil
}

func (r *reader) deliver(f frame) (err error) {
	l, message := r.link, f.payload
	if f.kind == kindFile {
		name := path.Join(l.dir, string(f.payload[4:]))
		if message, err = hdfsio.ReadFile(l.fs, name); err != nil {
			return err
		}
		if crc32.Checksum(message, castagnoli) != binary.LittleEndian.Uint32(f.payload) {
			return errDamaged
		}
		go func() { _ = l.fs.Remove(name) }()
	}
	l.mu.Lock()
	l.received++
	l.mu.Unlock()
	select {
	case l.inbox <- message:
	case <-l.ctx.Done():
	}
	return nil
}

// findNewest moves on if the writer has given up the present segment.
func (r *reader) findNewest() {
	entries, err := r.link.fs.List(r.link.dir)
	if errors.Is(err, fs.ErrNotExist) {
		r.link.cancel()
	}
	for _, entry := range entries {
		digits, isSegment := strings.CutPrefix(entry.Name(), r.link.in)
		if number, err := strconv.Atoi(digits); isSegment && err == nil && number > r.segment {
			r.openSegment(number)
		}
	}
}
