package hdfsio

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"
	"syscall"
	"time"

	"github.com/colinmarc/hdfs/v2"
)

// hdfsReader reads forward only, because the library can return another block's
// bytes after a seek on a reader that has been used.
type hdfsReader struct {
	fsys   *hdfsFS
	name   string
	offset int64
	file   *hdfs.FileReader
}

// The pauses before asking again where a block is, once all its replicas have
// failed. A NameNode that has just taken over may not know yet.
var rereadPauses = []time.Duration{100 * time.Millisecond, time.Second, 3 * time.Second}

func (h *hdfsFS) Open(name string, offset int64) (io.ReadCloser, error) {
	file, err := h.openAt(absolute(name), offset)
	if errors.Is(err, errNeedsHadoop) {
		return h.throughHadoop(name).Open(offset)
	}
	if err != nil {
		return nil, h.pathError("open", name, err)
	}
	return &hdfsReader{fsys: h, name: absolute(name), offset: offset, file: file}, nil
}

func (h *hdfsFS) openAt(name string, offset int64) (*hdfs.FileReader, error) {
	if encrypted, err := h.inEncryptionZone(name); encrypted || err != nil {
		return nil, cmp.Or(err, errNeedsHadoop)
	}
	file, err := h.next().Open(name)
	if err != nil {
		return nil, err
	}
	if file.Stat().IsDir() {
		return nil, syscall.EISDIR
	}
	if hdfsStatus(file.Stat()).GetEcPolicy() != nil {
		return nil, errNeedsHadoop
	}
	_, err = file.Seek(min(offset, file.Stat().Size()), io.SeekStart)
	return file, err
}

func (r *hdfsReader) Read(p []byte) (int, error) {
	for attempt := 0; ; attempt++ {
		// Time for each replica to fail, and a bound on the library's redialling.
		_ = r.file.SetDeadline(time.Now().Add(4 * r.fsys.dataNodeTimeout))
		n, err := r.file.Read(p)
		r.offset += int64(n)
		if n > 0 || err == nil {
			return n, nil
		}
		if errors.Is(err, io.EOF) {
			return 0, io.EOF
		}
		if attempt == len(rereadPauses) || !worthRereading(err) || !r.fsys.service.Pause(rereadPauses[attempt]) {
			return 0, r.fsys.pathError("read", r.name, explainRead(err))
		}
		if err := r.reopen(); err != nil {
			return 0, r.fsys.pathError("read", r.name, err)
		}
	}
}

// worthRereading is false for the NameNode's errors, which have had their retries.
func worthRereading(err error) bool {
	_, fromNameNode := errors.AsType[remoteException](err)
	return !fromNameNode && !errors.Is(err, io.ErrClosedPipe) && !badChecksum(err)
}

// badChecksum goes by the text, because the library does not export the error.
func badChecksum(err error) bool { return strings.Contains(err.Error(), "invalid checksum") }

func explainRead(err error) error {
	switch {
	case badChecksum(err):
		return fmt.Errorf("%w: no replica of a block could be read with a matching checksum", ErrDamaged)
	case worthRereading(err):
		return fmt.Errorf("no replica of a block can be read; see \"hdfs fsck\": %w", err)
	}
	return err
}

func (r *hdfsReader) reopen() error {
	file, err := r.fsys.openAt(r.name, r.offset)
	if err != nil {
		return err
	}
	if hdfsStatus(file.Stat()).GetFileId() != hdfsStatus(r.file.Stat()).GetFileId() {
		return explained(fs.ErrNotExist, "the file was replaced while it was being read")
	}
	_ = r.file.Close()
	r.file = file
	return nil
}

func (r *hdfsReader) Close() error { return r.file.Close() }
