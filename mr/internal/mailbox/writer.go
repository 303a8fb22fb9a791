package mailbox

import (
	"crypto/rand"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"io/fs"
	"path"
	"slices"
	"time"

	"kerf/hdfsio"
)

// A writer appends a link's outgoing frames to its log.
type writer struct {
	link    *Link
	segment int
	file    io.WriteCloser // nil between segments
	size    int
	written uint32 // the number of the last message in this segment
}

func (w *writer) run() {
	l := w.link
	defer close(l.writerEnded)
	beat := time.NewTimer(heartbeatEvery)
	for pause := retryPause; ; {
		err := w.flush()
		l.mu.Lock()
		if l.trouble == nil {
			l.failedAt = time.Now()
		}
		l.trouble = err
		l.mu.Unlock()
		if err == nil {
			pause = retryPause
			beat.Reset(heartbeatEvery)
		} else {
			w.endSegment()
			beat.Reset(pause)
			pause = min(2*pause, heartbeatEvery)
		}
		select {
		case <-l.wake:
		case <-beat.C:
		case <-l.ctx.Done():
			if w.file != nil {
				_ = w.append(frame{kind: kindClose}) // or else the peer finds the directory gone
				_ = w.file.Close()
			}
			return
		}
	}
}

// flush writes the messages that this segment lacks, or else a sign of life.
func (w *writer) flush() error {
	l := w.link
	if w.file != nil && w.size > segmentBytes {
		_ = w.append(frame{kind: kindNext}) // only spares the reader a wait
		w.endSegment()
	}
	if w.file == nil {
		if err := w.beginSegment(); err != nil {
			return err
		}
	}
	l.mu.Lock()
	due := slices.DeleteFunc(slices.Clone(l.unacked), func(sent *outgoing) bool { return sent.number <= w.written })
	ack := l.received
	l.mu.Unlock()
	if len(due) == 0 {
		return w.append(frame{kind: kindHeartbeat, ack: ack})
	}
	for _, next := range due {
		if w.size > segmentBytes {
			break // the rest goes to the next segment
		}
		if err := w.send(next, ack); err != nil {
			return err
		}
	}
	return nil
}

func (w *writer) send(next *outgoing, ack uint32) error {
	f := frame{kind: kindMessage, number: next.number, ack: ack, payload: next.data}
	if len(next.data) > inlineBytes && next.file == nil {
		name := "long-" + rand.Text()
		if err := hdfsio.WriteFile(w.link.fs, path.Join(w.link.dir, name), next.data); err != nil {
			_ = w.link.fs.Remove(path.Join(w.link.dir, name))
			return err
		}
		next.file = append(binary.LittleEndian.AppendUint32(nil, crc32.Checksum(next.data, castagnoli)), name...)
		next.data = nil
	}
	if next.file != nil {
		f.kind, f.payload = kindFile, next.file
	}
	w.written = next.number
	return w.append(f)
}

func (w *writer) append(f frame) error {
	n, err := w.file.Write(f.encode())
	w.size += n
	return err
}

func (w *writer) beginSegment() (err error) {
	l := w.link
	// Creating a file would bring back the directory of a run that has cleaned up.
	if _, err := l.fs.Stat(l.dir); err != nil {
		if errors.Is(err, fs.ErrNotExist) {
			l.cancel()
		}
		return err
	}
	w.segment, w.size, w.written = w.segment+1, 0, 0
	file, err := hdfsio.CreateLog(l.fs, l.segment(l.out, w.segment))
	if err == nil {
		w.file = file
	}
	return err
}

// endSegment does not wait, because closing a broken file can take long.
func (w *writer) endSegment() {
	if w.file == nil {
		return
	}
	file, name := w.file, w.link.segment(w.link.out, w.segment)
	w.file = nil
	go func() {
		_ = file.Close()
		_ = w.link.fs.Remove(name) // it goes with the directory otherwise
	}()
}
