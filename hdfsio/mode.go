package hdfsio

import (
	"io/fs"
	"os"
)

// Chmod sets the permissions of a file or directory. On a file system that has none it does nothing.
func Chmod(fsys FS, path string, mode fs.FileMode) error {
	if owner, ok := fsys.(interface {
		Chmod(path string, mode fs.FileMode) error
	}); ok {
		return owner.Chmod(path, mode)
	}
	return nil
}

func (localFS) Chmod(path string, mode fs.FileMode) error { return os.Chmod(path, mode) }

func (h *hdfsFS) Chmod(path string, mode fs.FileMode) error {
	return h.pathError("chmod", path, h.next().Chmod(absolute(path), mode.Perm()))
}
