package javaclient

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"io"
	"io/fs"
	"time"

	"kerf/hdfsio/internal/siteconf"
)

// writeBytes is the most that one request carries.
const writeBytes = 1 << 20

// Connect checks that Hadoop can open the file system at a prefix.
func Connect(conf *siteconf.Conf, prefix string) error {
	p, err := shared(conf)
	if err == nil {
		_, err = p.call("connect", prefix, "/", 0, nil)
	}
	return err
}

// A File names a file or directory.
type File struct {
	Conf         *siteconf.Conf
	Prefix, Path string
}

// Status describes a file or directory.
type Status struct {
	Name     string
	Size     int64
	Modified time.Time
	IsDir    bool
}

func (f File) pathError(operation string, err error) error {
	if err == nil {
		return nil
	}
	return &fs.PathError{Op: operation, Path: f.Prefix + f.Path, Err: err}
}

func (f File) call(operation string, offset int64) (*process, []byte, error) {
	p, err := shared(f.Conf)
	if err != nil {
		return nil, nil, f.pathError(operation, err)
	}
	reply, err := p.call(operation, f.Prefix, f.Path, offset, nil)
	return p, reply, f.pathError(operation, err)
}

// Stat describes the file.
func (f File) Stat() (Status, error) {
	_, reply, err := f.call("stat", 0)
	if err != nil {
		return Status{}, err
	}
	return readStatus(bytes.NewReader(reply))
}

// List describes the directory's entries, in any order.
func (f File) List() (entries []Status, err error) {
	_, reply, err := f.call("list", 0)
	for rest := bytes.NewReader(reply); err == nil && rest.Len() > 0; {
		var status Status
		status, err = readStatus(rest)
		entries = append(entries, status)
	}
	return entries, err
}

func readStatus(r io.Reader) (Status, error) {
	var fixed struct {
		Size, Milliseconds int64
		IsDir              bool
	}
	name, err := readSized(r)
	err = cmp.Or(err, binary.Read(r, binary.BigEndian, &fixed))
	return Status{string(name), fixed.Size, time.UnixMilli(fixed.Milliseconds), fixed.IsDir}, err
}

// Open reads the file from an offset on.
func (f File) Open(offset int64) (io.ReadCloser, error) {
	s, err := f.stream("open", offset)
	if err != nil {
		return nil, err
	}
	return s, nil
}

// Create makes the file and its parents, unless it exists.
func (f File) Create() (io.WriteCloser, error) {
	s, err := f.stream("create", 0)
	if err != nil {
		return nil, err
	}
	return s, nil
}

func (f File) stream(operation string, offset int64) (*stream, error) {
	p, reply, err := f.call(operation, offset)
	if err != nil {
		return nil, err
	}
	return &stream{file: f, process: p, id: int64(binary.BigEndian.Uint64(reply))}, nil
}

// A stream is an open file. Its first error is final.
type stream struct {
	file    File
	process *process
	id      int64
	unread  []byte
	err     error
	closed  bool
}

func (s *stream) call(operation string, data []byte) (reply []byte) {
	if s.err == nil {
		reply, s.err = s.process.call(operation, "", "", s.id, data)
		s.err = s.file.pathError(operation, s.err)
	}
	return reply
}

func (s *stream) Read(p []byte) (int, error) {
	if len(s.unread) == 0 {
		if s.unread = s.call("read", nil); len(s.unread) == 0 {
			return 0, cmp.Or(s.err, io.EOF)
		}
	}
	n := copy(p, s.unread)
	s.unread = s.unread[n:]
	return n, nil
}

func (s *stream) Write(p []byte) (written int, err error) {
	for written < len(p) && s.err == nil {
		piece := p[written:min(len(p), written+writeBytes)]
		if s.call("write", piece); s.err == nil {
			written += len(piece)
		}
	}
	return written, s.err
}

func (s *stream) Close() error {
	if s.closed {
		return s.err
	}
	_, err := s.process.call("close", "", "", s.id, nil)
	err = cmp.Or(s.err, s.file.pathError("close", err))
	s.closed, s.unread, s.err = true, nil, s.file.pathError("close", fs.ErrClosed)
	return err
}
