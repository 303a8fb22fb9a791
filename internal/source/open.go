package source

import (
	"bytes"
	"errors"
	"io"
	"io/fs"

	"kerf/hdfsio"
	"kerf/internal/fault"
)

// A Reader is an open file, read through its decompression and decoding.
type Reader struct {
	io.Reader
	file   *File
	fsys   hdfsio.FS
	stored storedBytes
	ahead  *readAhead
}

// storedBytes remembers a failure of the file system, which must not be taken for a damaged file.
type storedBytes struct {
	io.ReadCloser
	err error
}

func (s *storedBytes) Read(p []byte) (int, error) {
	n, err := s.ReadCloser.Read(p)
	if err != nil && err != io.EOF {
		s.err = err
	}
	return n, err
}

// openStored opens a file's bytes as they are stored.
func openStored(file *File, offset int64) (*Reader, error) {
	fsys, name, err := hdfsio.Resolve(file.Location)
	if err != nil {
		return nil, err
	}
	stored, err := fsys.Open(name, offset)
	if err != nil {
		_ = fsys.Close()
		if errors.Is(err, fs.ErrNotExist) || errors.Is(err, fs.ErrPermission) {
			err = fault.BadInput("cannot read %s: %w", file.Name, err)
		}
		return nil, err
	}
	in := &Reader{file: file, fsys: fsys, stored: storedBytes{ReadCloser: stored}}
	in.Reader = &in.stored
	return in, nil
}

// Open opens a file's content, as UTF-8 if it is text.
func Open(file *File, offset int64) (*Reader, error) {
	in, err := openStored(file, offset)
	if err != nil {
		return nil, err
	}
	if err := errors.Join(in.decompress(), in.decode()); err != nil {
		in.Close()
		return nil, err
	}
	if file.Compression != "" || file.Encoding != "" {
		in.ahead = startReadAhead(in.Reader)
		in.Reader = in.ahead
	}
	return in, nil
}

// Detect sets a file's compression and, unless isBinary knows the content, its encoding, which is given
// or "". It returns the file opened as Open would, and the first bytes of its content before they are decoded.
func Detect(file *File, given string, isBinary func(head []byte) bool) (*Reader, []byte, error) {
	in, err := openStored(file, 0)
	if err != nil {
		return nil, nil, err
	}
	head, err := in.peek()
	if err == nil {
		file.Compression = detectCompression(file.Name, head, isBinary)
		err = in.decompress()
	}
	if err == nil {
		head, err = in.peek()
	}
	if err == nil && !isBinary(head) {
		file.Encoding = detectEncoding(head, given)
		err = in.decode()
	}
	if err != nil {
		in.Close()
		return nil, nil, err
	}
	return in, head, nil
}

// peek returns the first bytes, and leaves them to be read again.
func (in *Reader) peek() ([]byte, error) {
	size := int64(64 << 10)
	if in.file.Compression == "" {
		size = min(size, in.file.Size+1)
	}
	head := make([]byte, size)
	n, err := Fill(in.Reader, head)
	if err == io.EOF {
		in.Reader = bytes.NewReader(head[:n])
		return head[:n], nil
	}
	in.Reader = io.MultiReader(bytes.NewReader(head[:n]), in.Reader)
	return head[:n], err
}

func (in *Reader) decompress() error {
	if in.file.Compression == "" {
		return nil
	}
	content, err := decompress(in.file.Compression, in.Reader)
	if err != nil {
		return in.explain(err)
	}
	in.Reader = readerFunc(func(p []byte) (int, error) {
		n, err := content.Read(p)
		if err != nil && err != io.EOF {
			err = in.explain(err)
		}
		return n, err
	})
	return nil
}

func (in *Reader) decode() error {
	encoding, err := lookUpEncoding(in.file.Encoding)
	if encoding != nil {
		in.Reader = encoding.NewDecoder().Reader(in.Reader)
	}
	return err
}

// explain explains an error of the decompressor.
func (in *Reader) explain(err error) error {
	switch {
	case in.stored.err != nil:
		return in.stored.err
	case errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, io.EOF):
		return fault.BadInput("%s: the %s data is cut short (unexpected end of file); copy the file again",
			in.file.Name, in.file.Compression)
	}
	return fault.BadInput("%s: the %s data is damaged or cut short: %v", in.file.Name, in.file.Compression, err)
}

// Failure returns an error of the file system, if reading met one.
func (in *Reader) Failure() error { return in.stored.err }

// Close reports nothing, since nothing was written.
func (in *Reader) Close() {
	if in.ahead != nil {
		in.ahead.stop()
	}
	_ = in.stored.Close()
	_ = in.fsys.Close()
}

type readerFunc func(p []byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

// Fill reads until p is full or r fails. Unlike io.ReadFull it passes r's error on unchanged.
func Fill(r io.Reader, p []byte) (n int, err error) {
	for n < len(p) && err == nil {
		var more int
		more, err = r.Read(p[n:])
		n += more
	}
	return n, err
}
