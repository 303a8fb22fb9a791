package source

import (
	"io"
	"os"

	"kerf/hdfsio"
)

// Ranges reads a file's content at any offset, for the formats whose index is at their end.
type Ranges struct {
	Size int64
	err  error // of the file system, which must not be taken for a damaged file

	fsys     hdfsio.FS
	path     string
	unpacked *os.File // takes the place of a compressed file
}

// OpenRanges opens a file, which it first decompresses if it must.
func OpenRanges(file *File) (r *Ranges, err error) {
	r = &Ranges{Size: file.Size}
	if r.fsys, r.path, err = hdfsio.Resolve(file.Location); err != nil {
		return nil, err
	}
	if file.Compression != "" {
		if err := r.unpack(file); err != nil {
			r.Close()
			return nil, err
		}
	}
	return r, nil
}

// unpack decompresses into a file without a name, which no killed run can leave behind.
func (r *Ranges) unpack(file *File) error {
	in, err := Open(file, 0)
	if err != nil {
		return err
	}
	defer in.Close()
	if r.unpacked, err = os.CreateTemp("", "kerf-unpacked-"); err != nil {
		return err
	}
	if err := os.Remove(r.unpacked.Name()); err != nil {
		return err
	}
	r.Size, err = io.Copy(r.unpacked, in)
	return err
}

// ReadAt opens the file anew for each range, since a reader of HDFS cannot be moved safely.
func (r *Ranges) ReadAt(p []byte, offset int64) (n int, err error) {
	if r.unpacked != nil {
		n, err = r.unpacked.ReadAt(p, offset)
	} else if in, openErr := r.fsys.Open(r.path, offset); openErr != nil {
		err = openErr
	} else {
		n, err = Fill(in, p)
		_ = in.Close()
	}
	if err != nil && err != io.EOF && offset >= 0 {
		r.err = err
	} else if n == len(p) {
		err = nil
	}
	return n, err
}

// Failure returns an error of the file system, if reading met one.
func (r *Ranges) Failure() error { return r.err }

// Close reports nothing, since nothing was written.
func (r *Ranges) Close() {
	if r.unpacked != nil {
		_ = r.unpacked.Close()
	}
	_ = r.fsys.Close()
}
