package faultfs

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"slices"
	"sync"

	"kerf/hdfsio"
	"kerf/internal/testkit/faultfs/route"
)

// faultyStore adds the calls of an object store.
type faultyStore struct {
	*faultyFS
	store hdfsio.ObjectStore
}

func (f faultyStore) Copy(from, to string) error {
	return f.in.do("copy", from, func() error { return f.store.Copy(from, to) })
}

func (f faultyStore) Swap(name string, old, data []byte) error {
	return f.in.do("swap", name, func() error { return f.store.Swap(name, old, data) })
}

// Remove takes one call for each file, and _SUCCESS after the tables, which is the worst order.
func (f faultyStore) Remove(name string) error {
	entries, _ := f.store.List(name)
	for _, entry := range slices.Backward(entries) {
		if err := f.Remove(path.Join(name, entry.Name())); err != nil {
			return err
		}
	}
	return f.faultyFS.Remove(name)
}

// ImposeObjectRules makes the local disk below dir follow the rules of [hdfsio.ObjectStore], until
// remove is called. It is many times quicker than a server, for tests that repeat a run hundreds of times.
func ImposeObjectRules(dir string) (remove func()) {
	return route.Add(dir, func(local hdfsio.FS) hdfsio.FS { return localObjects{local, dir} })
}

type localObjects struct {
	hdfsio.FS
	root string
}

var objectWrites sync.Mutex

// put replaces a file in one step, if accept allows that for what it holds, or for nil.
func (l localObjects) put(name string, data []byte, accept func(found []byte) bool) error {
	objectWrites.Lock()
	defer objectWrites.Unlock()
	if found, _ := os.ReadFile(name); !accept(found) {
		return &fs.PathError{Op: "put", Path: name, Err: fs.ErrExist}
	}
	temporary := path.Join(l.root, ".upload")
	return errors.Join(os.MkdirAll(path.Dir(name), 0o777), os.WriteFile(temporary, data, 0o666), os.Rename(temporary, name))
}

func (l localObjects) Swap(name string, old, data []byte) error {
	return l.put(name, data, func(found []byte) bool { return (found == nil) == (old == nil) && bytes.Equal(found, old) })
}

func (l localObjects) Copy(from, to string) error {
	data, err := os.ReadFile(from) // fails on a directory
	if err != nil {
		return err
	}
	return l.put(to, data, func([]byte) bool { return true })
}

func (l localObjects) Rename(from, to string) error {
	if err := l.Copy(from, to); err != nil {
		return err
	}
	return l.Remove(from)
}

// Remove also takes the directories that it leaves empty.
func (l localObjects) Remove(name string) error {
	objectWrites.Lock()
	defer objectWrites.Unlock()
	err := l.FS.Remove(name)
	for dir := path.Dir(name); len(dir) > len(l.root) && os.Remove(dir) == nil; {
		dir = path.Dir(dir)
	}
	return err
}

func (l localObjects) Create(name string) (io.WriteCloser, error) {
	return &objectWriter{store: l, name: name}, nil
}

type objectWriter struct {
	bytes.Buffer
	store localObjects
	name  string
}

func (w *objectWriter) Close() error { return w.store.Swap(w.name, nil, w.Bytes()) }
