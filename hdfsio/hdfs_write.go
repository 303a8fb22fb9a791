package hdfsio

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"time"

	"github.com/colinmarc/hdfs/v2"
)

// hdfsWriter writes a file, and survives the failure of a DataNode by starting
// the current block again on others. For that it keeps the block's first
// replayBytes, which covers every small file and every node that was down
// before the block began. Any other error is final.
type hdfsWriter struct {
	fsys    *hdfsFS
	client  *hdfs.Client // holds the lease
	name    string
	file    *hdfs.FileWriter
	written int64
	kept    []byte // the bytes just before written, from the start of a block on
	err     error
	// followed says that others may have read the current block, which must then stay, even if broken.
	followed bool
}

const (
	pieceBytes       = 256 << 10 // the library copies whatever it is given at once
	replayBytes      = 4 << 20
	pipelineAttempts = 5
	completeWait     = 2 * time.Minute
)

func (h *hdfsFS) Create(name string) (io.WriteCloser, error) {
	w := &hdfsWriter{fsys: h, client: h.next(), name: absolute(name)}
	if err := w.create(); errors.Is(err, errNeedsHadoop) {
		return h.throughHadoop(name).Create()
	} else if err != nil {
		return nil, h.pathError("create", name, err)
	}
	return w, nil
}

func (w *hdfsWriter) create() error {
	h := w.fsys
	if encrypted, err := h.inEncryptionZone(w.name); encrypted || err != nil {
		return cmp.Or(err, errNeedsHadoop)
	}
	create := func() (err error) {
		w.file, err = w.client.CreateFile(w.name, int(h.replication), h.blockSize, 0o666)
		return err
	}
	if err := create(); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err := h.Mkdir(path.Dir(w.name)); err != nil {
		return err
	}
	return create()
}

func (w *hdfsWriter) Write(p []byte) (int, error) {
	start := w.written
	for len(p) > 0 && w.err == nil {
		piece := p[:min(int64(len(p)), pieceBytes, w.fsys.blockSize-w.written%w.fsys.blockSize)]
		err := w.withRecovery(func() error {
			_, err := w.file.Write(piece)
			return err
		})
		if w.err = w.fsys.pathError("write", w.name, err); err == nil {
			w.keep(piece)
			p = p[len(piece):]
		}
	}
	return int(w.written - start), w.err
}

func (w *hdfsWriter) keep(piece []byte) {
	inBlock := w.written % w.fsys.blockSize
	if inBlock == 0 {
		w.kept = w.kept[:0]
	}
	if inBlock+int64(len(piece)) <= replayBytes {
		w.kept = append(w.kept, piece...)
	} else {
		w.kept = nil
	}
	w.written += int64(len(piece))
}

// Close never completes a file after an error, so that it cannot look whole.
func (w *hdfsWriter) Close() error {
	defer w.fsys.service.Pipelines.Take(w.name)
	if w.err != nil {
		if !errors.Is(w.err, fs.ErrClosed) && !w.followed {
			_ = w.file.Abandon() // only to release the socket
		}
		return w.err
	}
	err := w.withRecovery(func() error {
		return w.await(func() (bool, error) {
			err := w.file.Close()
			if hdfs.IsErrReplicating(err) {
				return false, nil
			}
			return true, err
		})
	})
	w.kept, w.err = nil, w.fsys.pathError("write", w.name, fs.ErrClosed)
	return w.fsys.pathError("close", w.name, err)
}

// withRecovery runs a step, and runs it again on a new pipeline if the old one broke.
func (w *hdfsWriter) withRecovery(step func() error) error {
	err := step()
	for attempt := 0; pipelineFailed(err); attempt++ {
		w.fsys.avoidFailedNodes(w.name, attempt)
		if attempt == pipelineAttempts || w.followed {
			break
		}
		if err = w.restartBlock(err); err == nil {
			err = step()
		} else if errors.Is(err, errNotKept) {
			break
		}
	}
	return err
}

var errNotKept = errors.New("a DataNode failed in the middle of a large block")

// restartBlock drops the broken block and writes its bytes to a new one. The
// file keeps its name throughout, so no other writer can create it meanwhile.
func (w *hdfsWriter) restartBlock(cause error) error {
	if err := w.file.Abandon(); err != nil {
		return err
	}
	// Only a closed file can be appended to, even by the holder of its lease.
	if err := w.await(func() (bool, error) { return w.client.RecoverLease(w.name) }); err != nil {
		return err
	}
	info, err := w.client.Stat(w.name)
	if err != nil {
		return err
	}
	lost := w.written - info.Size()
	if lost != 0 && lost != int64(len(w.kept)) {
		return fmt.Errorf("%w: %w", errNotKept, cause)
	}
	file, err := w.client.Append(w.name)
	if err != nil {
		return err
	}
	if w.file = file; lost > 0 {
		_, err = w.file.Write(w.kept)
	}
	return err
}

// await repeats a call until the DataNodes' reports have reached the NameNode.
func (w *hdfsWriter) await(call func() (done bool, err error)) error {
	deadline := time.Now().Add(completeWait)
	for pause := time.Millisecond; ; pause = min(2*pause, time.Second) {
		if done, err := call(); done || err != nil {
			return err
		}
		if time.Now().After(deadline) || !w.fsys.service.Pause(pause) {
			return errors.New("the DataNodes have not confirmed the file's last block")
		}
	}
}
