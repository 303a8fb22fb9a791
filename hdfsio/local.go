package hdfsio

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// Local returns the local disk.
func Local() FS { return localFS{} }

type localFS struct{}

func (localFS) Open(path string, offset int64) (io.ReadCloser, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	if offset != 0 { // a pipe can be read, but not sought
		if _, err := file.Seek(offset, io.SeekStart); err != nil {
			return nil, errors.Join(err, file.Close())
		}
	}
	return file, nil
}

func (l localFS) Create(path string) (io.WriteCloser, error) {
	if err := l.Mkdir(filepath.Dir(path)); err != nil {
		return nil, err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, err
	}
	return file, nil
}

func (localFS) Stat(path string) (fs.FileInfo, error) { return os.Stat(path) }

func (localFS) List(path string) ([]fs.FileInfo, error) {
	entries, err := os.ReadDir(path)
	if err != nil {
		return nil, err
	}
	infos := make([]fs.FileInfo, 0, len(entries))
	for _, entry := range entries {
		info, err := os.Stat(filepath.Join(path, entry.Name()))
		if err != nil {
			info, err = entry.Info() // a dangling link is still an entry
		}
		if errors.Is(err, fs.ErrNotExist) {
			continue // removed since the directory was read
		}
		if err != nil {
			return nil, err
		}
		infos = append(infos, info)
	}
	return infos, nil
}

func (localFS) Mkdir(path string) error { return os.MkdirAll(path, 0o777) }

// Rename flushes what it moves. Doing so here, and not when a file is closed,
// spares scratch files that are never committed.
func (localFS) Rename(from, to string) error {
	if err := filepath.WalkDir(from, syncEntry); err != nil {
		return err
	}
	// os.Rename would refuse even an empty directory as the target.
	if err := syscall.Rename(from, to); err != nil {
		return &os.LinkError{Op: "rename", Old: from, New: to, Err: err}
	}
	_ = syncPath(filepath.Dir(to)) // the rename has happened, whatever this says
	return nil
}

func (localFS) Remove(path string) error { return os.RemoveAll(path) }

func (localFS) Close() error { return nil }

func syncEntry(path string, entry fs.DirEntry, err error) error {
	switch {
	case err != nil:
		return err
	case entry.IsDir():
		_ = syncPath(path) // some file systems cannot flush a directory
	case entry.Type().IsRegular():
		return syncPath(path)
	}
	return nil
}

func syncPath(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}
