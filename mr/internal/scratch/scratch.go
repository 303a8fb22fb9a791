// Package scratch keeps a run's temporary files in one private directory, and clears away those
// that killed runs left.
package scratch

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path"
	"strings"
	"sync"

	"kerf/hdfsio"
	"kerf/internal/owner"
)

const (
	runPrefix = "kerf-"
	// replicas are enough to outlive a DataNode. A run that loses both resumes from a checkpoint.
	replicas = 2
)

// A Dir is a run's directory. It is made when it is first needed.
type Dir struct {
	location string // as the user would write it
	prefix   string // a worker's name, which starts its files' names; empty in the driver

	mu       sync.Mutex
	fs       hdfsio.FS
	path     string // of location, inside fs
	remote   bool
	made     bool
	files    int
	streams  streams
	discards sync.WaitGroup
}

// New names a directory under parent, or under the system's temporary directory.
func New(parent string) *Dir {
	parent = strings.TrimSuffix(cmp.Or(parent, os.TempDir()), "/")
	return &Dir{location: parent + "/" + runPrefix + string(owner.NewToken())}
}

// Join gives a worker the use of the driver's directory.
func Join(location, worker string) *Dir {
	return &Dir{location: location, prefix: worker + "-", made: true}
}

// Location returns the directory as [hdfsio.Resolve] takes it.
func (d *Dir) Location() string { return d.location }

// Open returns the directory's file system and its path there, making it if need be.
func (d *Dir) Open() (hdfsio.FS, string, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	err := d.resolve()
	if err == nil && !d.made {
		sweep(d.fs, path.Dir(d.path))
		err = hdfsio.MkdirPrivate(d.fs, d.path)
		d.made = err == nil
	}
	if err != nil {
		return nil, "", fmt.Errorf("scratch directory (see --scratch): %w", err)
	}
	return d.fs, d.path, nil
}

func (d *Dir) resolve() (err error) {
	if d.fs == nil {
		var target string
		if target, err = hdfsio.Follow(d.location); err != nil {
			return err
		}
		if d.fs, d.path, err = hdfsio.Resolve(target); err == nil {
			d.fs, d.remote = hdfsio.LimitReplicas(d.fs, replicas), !hdfsio.IsLocal(target)
		}
	}
	return err
}

// Remote reports whether the directory is on another machine. One that cannot be opened is not.
func (d *Dir) Remote() bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.resolve() == nil && d.remote
}

// NewName returns a name for a file that no process of the run has used.
func (d *Dir) NewName(kind string) string {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.files++
	return fmt.Sprintf("%s%06d-%s", d.prefix, d.files, kind)
}

// Discard removes a file in the background. What cannot be removed goes with the directory.
func (d *Dir) Discard(name string) {
	if fsys, dir, err := d.Open(); err == nil {
		d.discards.Go(func() { _ = fsys.Remove(path.Join(dir, name)) })
	}
}

// Settle waits for what was discarded to be gone.
func (d *Dir) Settle() { d.discards.Wait() }

// Close ends the use of the directory. The driver removes it, but for its checkpoints if resumable.
func (d *Dir) Close(resumable bool) error {
	d.Settle()
	d.Rest()
	d.mu.Lock()
	defer d.mu.Unlock()
	fsys := d.fs
	if fsys == nil {
		return nil
	}
	var err error
	switch {
	case d.prefix != "":
	case resumable && d.made:
		err = retire(fsys, d.path)
	default:
		if err = fsys.Remove(d.path); !d.made {
			err = nil // only a lost reply can have left something
		}
	}
	d.fs = nil
	return errors.Join(err, fsys.Close())
}
