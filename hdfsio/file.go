package hdfsio

import (
	"fmt"
	"io"
	"os"
	"path"
)

// ReadFile returns a file's contents.
func ReadFile(fsys FS, path string) ([]byte, error) {
	file, err := fsys.Open(path, 0)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	return io.ReadAll(file)
}

// WriteFile makes a new file, as [FS.Create] does. Others can see it before it
// is whole, so write under a temporary name and rename.
func WriteFile(fsys FS, path string, data []byte) error {
	file, err := fsys.Create(path)
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	return closeAfter(err, file)
}

// MkdirPrivate is [FS.Mkdir], but if it makes dir, only the owner can enter it.
// An object store, or a file system from another package, has no permissions
// that this one could set, and gets a plain directory.
func MkdirPrivate(fsys FS, dir string) error {
	const ownerOnly = 0o700
	if _, isStore := fsys.(ObjectStore); isStore {
		return fsys.Mkdir(dir)
	}
	if err := fsys.Mkdir(path.Dir(path.Clean(dir))); err != nil {
		return err
	}
	switch fsys := fsys.(type) {
	case localFS:
		return os.MkdirAll(dir, ownerOnly)
	case *viewFS:
		target, inner, err := fsys.target(dir)
		if err != nil {
			return err
		}
		return MkdirPrivate(target, inner)
	case *hdfsFS:
		return fsys.pathError("mkdir", dir, fsys.next().MkdirAll(absolute(dir), ownerOnly))
	}
	return fsys.Mkdir(dir)
}

// Checksum reads a whole file in constant memory and returns its extent.
func Checksum(fsys FS, path string) (Extent, error) {
	file, err := fsys.Open(path, 0)
	if err != nil {
		return Extent{}, err
	}
	defer func() { _ = file.Close() }()
	sum := extentWriter{out: io.Discard}
	_, err = io.Copy(&sum, file)
	return sum.cut(), err
}

// readWhole returns a file's contents if they are exactly those of extent.
func readWhole(fsys FS, path string, extent Extent) ([]byte, error) {
	info, err := fsys.Stat(path)
	if err != nil {
		return nil, err
	}
	if info.Size() != extent.Length {
		return nil, fmt.Errorf("%s: %w: %d bytes where %d were written", path, ErrDamaged, info.Size(), extent.Length)
	}
	data, err := readExtent(fsys, path, extent)
	if err != nil {
		return nil, err
	}
	if err := extent.verify(data); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return data, nil
}

// closeAfter closes a file and returns the first error, which a later one would only repeat.
func closeAfter(err error, file io.Closer) error {
	closeErr := file.Close()
	if err != nil {
		return err
	}
	return closeErr
}
