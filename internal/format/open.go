package format

import (
	"errors"
	"io"
	"io/fs"

	"kerf/hdfsio"
	"kerf/internal/fault"
)

// An input is an open file, read through its decompression and decoding.
type input struct {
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
func openStored(file *File, offset int64) (*input, error) {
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
	in := &input{file: file, fsys: fsys, stored: storedBytes{ReadCloser: stored}}
	in.Reader = &in.stored
	return in, nil
}

// openDecoded opens a file's content, as UTF-8 if it is text.
func openDecoded(file *File, offset int64) (*input, error) {
	in, err := openStored(file, offset)
	if err != nil {
		return nil, err
	}
	if err := errors.Join(in.decompress(), in.decode()); err != nil {
		in.close()
		return nil, err
	}
	if file.Compression != "" || file.Encoding != "" {
		in.ahead = startReadAhead(in.Reader)
		in.Reader = in.ahead
	}
	return in, nil
}

func (in *input) decompress() error {
	if in.file.Compression == "" {
		return nil
	}
	content, err := decompress(in.file.Compression, in.Reader)
	if err != nil {
		return in.blame(err)
	}
	in.Reader = readerFunc(func(p []byte) (int, error) {
		n, err := content.Read(p)
		if err != nil && err != io.EOF {
			err = in.blame(err)
		}
		return n, err
	})
	return nil
}

func (in *input) decode() error {
	encoding, err := lookUpEncoding(in.file.Encoding)
	if encoding != nil {
		in.Reader = encoding.NewDecoder().Reader(in.Reader)
	}
	return err
}

// blame explains an error of the decompressor.
func (in *input) blame(err error) error {
	switch {
	case in.stored.err != nil:
		return in.stored.err
	case errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, io.EOF):
		return fault.BadInput("%s: the %s data is cut short (unexpected end of file); copy the file again",
			in.file.Name, in.file.Compression)
	}
	return fault.BadInput("%s: the %s data is damaged or cut short: %v", in.file.Name, in.file.Compression, err)
}

func (in *input) failure() error { return in.stored.err }

// close reports nothing, since nothing was written.
func (in *input) close() {
	if in.ahead != nil {
		in.ahead.stop()
	}
	_ = in.stored.Close()
	_ = in.fsys.Close()
}

type readerFunc func(p []byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

// fill reads until p is full or r fails. Unlike io.ReadFull it passes r's error on unchanged.
func fill(r io.Reader, p []byte) (n int, err error) {
	for n < len(p) && err == nil {
		var more int
		more, err = r.Read(p[n:])
		n += more
	}
	return n, err
}
