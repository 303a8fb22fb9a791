// Package faultfs makes a file system fail on purpose, so that a test can fail
// each I/O call of a run in turn.
package faultfs

import (
	"errors"
	"io"
	"io/fs"
	"sync"

	"kerf/hdfsio"
	"kerf/internal/testkit/faultfs/route"
)

// ErrInjected is the cause of every failure that an [Injector] makes.
var ErrInjected = errors.New("injected fault")

// Mode says how the chosen call fails.
type Mode int

// The ways to fail.
const (
	Before    Mode = iota // the call has no effect
	LostReply             // the call takes effect, and still returns an error
	Crash                 // neither this call nor any later one has an effect, as if the process died
)

func (m Mode) String() string { return [...]string{"before", "lost reply", "crash"}[m] }

// A Call is one I/O call. Op is open, read, create, write, close (of a file
// being written), stat, list, mkdir, rename, remove, copy or swap.
type Call struct{ Op, Path string }

// An Injector counts the calls of all the file systems that it wraps, and fails one.
type Injector struct {
	FailAt int // the call to fail, counted from 1; 0 fails none
	Mode   Mode
	After  func(Call) // if set, runs after each call: the place to check what readers would see

	mu    sync.Mutex
	calls []Call
}

// Calls returns the calls so far, in order.
func (in *Injector) Calls() []Call {
	in.mu.Lock()
	defer in.mu.Unlock()
	return append([]Call(nil), in.calls...)
}

// Wrap returns inner with its calls counted and failed.
func (in *Injector) Wrap(inner hdfsio.FS) hdfsio.FS {
	if store, isStore := inner.(hdfsio.ObjectStore); isStore {
		return faultyStore{&faultyFS{inner, in}, store}
	}
	return &faultyFS{inner, in}
}

// Route wraps what hdfsio.Resolve returns for locations that start with prefix,
// until remove is called. Tests with different prefixes can run in parallel.
func (in *Injector) Route(prefix string) (remove func()) { return route.Add(prefix, in.Wrap) }

func (in *Injector) do(op, path string, effect func() error) error {
	in.mu.Lock()
	in.calls = append(in.calls, Call{op, path})
	n := len(in.calls)
	in.mu.Unlock()
	if in.After != nil {
		defer in.After(Call{op, path})
	}
	if crashed := in.Mode == Crash && in.FailAt > 0 && n > in.FailAt; n != in.FailAt && !crashed {
		return effect()
	}
	if in.Mode == LostReply {
		_ = effect()
	}
	return &fs.PathError{Op: op, Path: path, Err: ErrInjected}
}

// call is do for an effect with a result. A file whose reply is lost is closed.
func call[T any](in *Injector, op, path string, effect func() (T, error)) (T, error) {
	var result, none T
	err := in.do(op, path, func() (err error) {
		result, err = effect()
		return err
	})
	if !errors.Is(err, ErrInjected) {
		return result, err
	}
	if file, ok := any(result).(io.Closer); ok {
		_ = file.Close()
	}
	return none, err
}

type faultyFS struct {
	inner hdfsio.FS
	in    *Injector
}

func (f *faultyFS) Open(path string, offset int64) (io.ReadCloser, error) {
	file, err := call(f.in, "open", path, func() (io.ReadCloser, error) { return f.inner.Open(path, offset) })
	if err != nil {
		return nil, err
	}
	return &faultyReader{ReadCloser: file, path: path, in: f.in}, nil
}

func (f *faultyFS) Create(path string) (io.WriteCloser, error) {
	file, err := call(f.in, "create", path, func() (io.WriteCloser, error) { return f.inner.Create(path) })
	if err != nil {
		return nil, err
	}
	_, isStore := f.inner.(hdfsio.ObjectStore)
	return &faultyWriter{file, path, f.in, isStore}, nil
}

func (f *faultyFS) Stat(path string) (fs.FileInfo, error) {
	return call(f.in, "stat", path, func() (fs.FileInfo, error) { return f.inner.Stat(path) })
}

func (f *faultyFS) List(path string) ([]fs.FileInfo, error) {
	return call(f.in, "list", path, func() ([]fs.FileInfo, error) { return f.inner.List(path) })
}

func (f *faultyFS) Mkdir(path string) error {
	return f.in.do("mkdir", path, func() error { return f.inner.Mkdir(path) })
}

func (f *faultyFS) Rename(from, to string) error {
	return f.in.do("rename", from, func() error { return f.inner.Rename(from, to) })
}

func (f *faultyFS) Remove(path string) error {
	return f.in.do("remove", path, func() error { return f.inner.Remove(path) })
}

func (f *faultyFS) Close() error { return f.inner.Close() }

type faultyReader struct {
	io.ReadCloser
	path string
	in   *Injector
	err  error
}

// Read stays failed, as a broken connection does. To go on after a lost reply
// would skip bytes, which no file system does.
func (r *faultyReader) Read(p []byte) (int, error) {
	if r.err != nil {
		return 0, r.err
	}
	n, err := call(r.in, "read", r.path, func() (int, error) { return r.ReadCloser.Read(p) })
	if errors.Is(err, ErrInjected) {
		r.err = err
	}
	return n, err
}

type faultyWriter struct {
	file    io.WriteCloser
	path    string
	in      *Injector
	atClose bool // the file appears only when it is closed
}

func (w *faultyWriter) Write(p []byte) (int, error) {
	return call(w.in, "write", w.path, func() (int, error) { return w.file.Write(p) })
}

// Close releases the file even when the call is failed. In an object store it is the whole effect.
func (w *faultyWriter) Close() error {
	if w.atClose {
		return w.in.do("close", w.path, w.file.Close)
	}
	err := w.file.Close()
	return w.in.do("close", w.path, func() error { return err })
}
