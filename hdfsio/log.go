package hdfsio

import (
	"errors"
	"io"
	"time"

	"kerf/hdfsio/internal/rpc"
)

// LogBytes is the most of a log that can be followed.
const LogBytes = 64 << 20

// logWait is about how long a [LogReader] waits. On HDFS the DataNode decides it.
const logWait = 3 * time.Second

// logTimeout is the wait for a DataNode that holds a log. A run stands still meanwhile, and to be
// wrong costs little.
const logTimeout = 10 * time.Second

// CreateLog is [FS.Create] for a file that others read while it grows: each Write is on its way to
// them when it returns. If a DataNode fails, a later Write reports it and the log ends there. What
// could be read of it stays on the other replicas.
func CreateLog(fsys FS, path string) (io.WriteCloser, error) {
	h, ok := fsys.(*hdfsFS)
	if !ok {
		return fsys.Create(path)
	}
	oneBlock := h.with(func(s *hdfsSettings) { s.blockSize = LogBytes })
	w := &hdfsWriter{fsys: oneBlock, client: h.logClient, name: absolute(path)}
	if err := w.create(); err != nil {
		return nil, h.pathError("create", path, err)
	}
	return hdfsLogWriter{w}, nil
}

type hdfsLogWriter struct{ *hdfsWriter }

func (w hdfsLogWriter) Write(p []byte) (int, error) {
	n, err := w.hdfsWriter.Write(p)
	if err == nil {
		w.err = w.fsys.pathError("write", w.name, w.withRecovery(func() error { return w.file.Flush() }))
		w.followed = w.followed || w.err == nil
	}
	return n, w.err
}

// A LogReader follows a file made by [CreateLog]. It is for one goroutine, and a file system can
// have one for a file at a time.
type LogReader struct {
	fsys FS
	path string
	tail *rpc.Tail // on HDFS
	stop func()
}

// FollowLog returns a reader of a log, which need not exist yet.
func FollowLog(fsys FS, path string) *LogReader {
	r := &LogReader{fsys: fsys, path: path, stop: func() {}}
	if h, ok := fsys.(*hdfsFS); ok {
		r.tail, r.stop = h.service.Tails.Follow(absolute(path))
	}
	return r
}

// Await fills p with the bytes from offset on, and waits a few seconds for them if need be.
// After an error, whatever its cause, it may be called again.
func (r *LogReader) Await(p []byte, offset int64) error {
	if r.tail == nil {
		return r.poll(p, offset)
	}
	h := r.fsys.(*hdfsFS)
	r.tail.Length = uint64(offset) + uint64(len(p))
	err := r.read(h, p, offset)
	if err != nil {
		r.tail.Refresh()
	}
	return h.pathError("read", r.path, err)
}

func (r *LogReader) read(h *hdfsFS, p []byte, offset int64) error {
	if h.blocks != nil {
		if located, err := h.blocks.Read(r.tail, p, offset); located {
			return err
		}
	}
	file, err := h.logClient.Open(absolute(r.path))
	if err == nil {
		_, err = file.ReadAt(p, offset)
		_ = file.Close()
	}
	return err
}

func (r *LogReader) poll(p []byte, offset int64) error {
	for started := time.Now(); ; time.Sleep(time.Since(started)/8 + 100*time.Microsecond) {
		file, err := r.fsys.Open(r.path, offset)
		if err != nil {
			return err
		}
		_, err = io.ReadFull(file, p)
		_ = file.Close()
		if short := errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF); !short || time.Since(started) > logWait {
			return err
		}
	}
}

// Close releases the reader.
func (r *LogReader) Close() { r.stop() }
