// Package hdfsio puts HDFS, object stores and the local disk behind one small
// interface, and moves Arrow and Parquet data in and out of them.
package hdfsio

import (
	"io"
	"io/fs"
)

// FS is a file system. Its paths are separated by slashes, and its methods are
// safe for concurrent use. Errors name the path, and match [fs.ErrNotExist],
// [fs.ErrExist] and [fs.ErrPermission] under errors.Is where those apply. An
// [ObjectStore] differs in a few of the rules below.
type FS interface {
	// Open reads a file from the given byte on. An offset at or past the end
	// gives a reader that is at its end.
	Open(path string, offset int64) (io.ReadCloser, error)

	// Create makes a new file and any missing parents, and fails with
	// fs.ErrExist if the path is taken: of several callers, one wins. The file
	// is whole only if every Write and the Close returned nil.
	Create(path string) (io.WriteCloser, error)

	// Stat describes a file or directory, following symbolic links.
	Stat(path string) (fs.FileInfo, error)

	// List describes a directory's entries, sorted by name.
	List(path string) ([]fs.FileInfo, error)

	// Mkdir makes a directory and any missing parents. It succeeds if the
	// directory is there already, so it cannot serve as a lock.
	Mkdir(path string) error

	// Rename moves a file or directory atomically, and is the way to commit:
	// what was renamed survives a crash. A file replaces a file. A directory
	// replaces an empty directory, and fails with fs.ErrExist on one that has
	// entries, so the first writer wins. The parent of to must exist.
	Rename(from, to string) error

	// Remove deletes a path and all below it. A missing path is no error.
	Remove(path string) error

	// Close releases connections. It may be called more than once.
	Close() error
}
