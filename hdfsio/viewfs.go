package hdfsio

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"path"
	"slices"
	"sync"
	"syscall"
	"time"

	"kerf/hdfsio/internal/siteconf"
)

// viewFS passes each call to the file system that a mount table names. It connects to one only
// when that is used, so a cluster that is down does not keep a run from the others.
type viewFS struct {
	table *siteconf.MountTable

	mu      sync.Mutex
	targets map[string]FS // by scheme and authority
}

func (v *viewFS) pathError(op, name string, err error) error {
	return &fs.PathError{Op: op, Path: "viewfs://" + v.table.Name + absolute(name), Err: err}
}

func (v *viewFS) target(name string) (FS, string, error) {
	location, found := v.table.Target(name)
	if !found {
		return nil, "", v.pathError("find", name, explained(fs.ErrNotExist, "nothing is mounted there, and the mount table has no linkFallback"))
	}
	at := parseURL(location)
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.targets[at.prefix()] == nil {
		fsys, err := at.open()
		if err != nil {
			return nil, "", err
		}
		v.targets[at.prefix()] = fsys
	}
	return v.targets[at.prefix()], at.path, nil
}

// holdsMounts reports whether a path is a directory of the mount table itself.
func (v *viewFS) holdsMounts(name string) bool { return len(v.table.Children(name)) > 0 }

// movable is target for a path that is to be renamed or removed.
func (v *viewFS) movable(op, name string) (FS, string, error) {
	if v.holdsMounts(name) || slices.Contains(v.table.Children(path.Dir(absolute(name))), path.Base(absolute(name))) {
		return nil, "", v.pathError(op, name, explained(fs.ErrPermission, "it is part of the mount table"))
	}
	return v.target(name)
}

func (v *viewFS) Open(name string, offset int64) (io.ReadCloser, error) {
	if v.holdsMounts(name) {
		return nil, v.pathError("open", name, syscall.EISDIR)
	}
	fsys, inner, err := v.target(name)
	if err != nil {
		return nil, err
	}
	return fsys.Open(inner, offset)
}

func (v *viewFS) Create(name string) (io.WriteCloser, error) {
	if v.holdsMounts(name) {
		return nil, v.pathError("create", name, fs.ErrExist)
	}
	fsys, inner, err := v.target(name)
	if err != nil {
		return nil, err
	}
	return fsys.Create(inner)
}

func (v *viewFS) Stat(name string) (fs.FileInfo, error) {
	base := path.Base(absolute(name))
	if v.holdsMounts(name) {
		return entry{name: base, dir: true}, nil
	}
	fsys, inner, err := v.target(name)
	if err != nil {
		return nil, err
	}
	info, err := fsys.Stat(inner)
	if err != nil {
		return nil, err
	}
	return mountedInfo{info, base}, nil
}

// List shows a mount point in place of whatever the fallback has under its name.
func (v *viewFS) List(name string) ([]fs.FileInfo, error) {
	mounts := v.table.Children(name)
	var entries []fs.FileInfo
	fsys, inner, err := v.target(name)
	if err == nil {
		entries, err = fsys.List(inner)
	}
	if err != nil && (len(mounts) == 0 || !errors.Is(err, fs.ErrNotExist)) {
		return nil, err
	}
	entries = slices.DeleteFunc(entries, func(e fs.FileInfo) bool { return slices.Contains(mounts, e.Name()) })
	for _, mount := range mounts {
		info, err := v.Stat(path.Join(name, mount))
		if err != nil { // whoever enters it will learn why
			info = entry{name: mount, dir: true}
		}
		entries = append(entries, info)
	}
	slices.SortFunc(entries, func(a, b fs.FileInfo) int { return cmp.Compare(a.Name(), b.Name()) })
	return entries, nil
}

func (v *viewFS) Mkdir(name string) error {
	if v.holdsMounts(name) {
		return nil
	}
	fsys, inner, err := v.target(name)
	if err != nil {
		return err
	}
	return fsys.Mkdir(inner)
}

func (v *viewFS) Rename(from, to string) error {
	fromFS, innerFrom, fromErr := v.movable("rename", from)
	toFS, innerTo, toErr := v.movable("rename to", to)
	if err := cmp.Or(fromErr, toErr); err != nil {
		return err
	}
	if fromFS != toFS {
		return v.pathError("rename", from, explained(syscall.EXDEV, "%s is mounted from another file system", to))
	}
	return fromFS.Rename(innerFrom, innerTo)
}

func (v *viewFS) Remove(name string) error {
	fsys, inner, err := v.movable("remove", name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	return fsys.Remove(inner)
}

func (v *viewFS) Close() (err error) {
	v.mu.Lock()
	defer v.mu.Unlock()
	for _, fsys := range v.targets {
		err = errors.Join(err, fsys.Close())
	}
	return err
}

// mountedInfo has the name that a file goes by in viewfs.
type mountedInfo struct {
	fs.FileInfo
	name string
}

func (i mountedInfo) Name() string { return i.name }

// An entry describes a path for which no library has a type.
type entry struct {
	name     string
	size     int64
	dir      bool
	modified time.Time
	sys      any
}

func (e entry) Name() string       { return e.name }
func (e entry) Size() int64        { return e.size }
func (e entry) ModTime() time.Time { return e.modified }
func (e entry) IsDir() bool        { return e.dir }
func (e entry) Sys() any           { return e.sys }

func (e entry) Mode() fs.FileMode {
	if e.dir {
		return fs.ModeDir | 0o555
	}
	return 0o444
}
