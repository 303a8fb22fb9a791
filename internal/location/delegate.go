package location

import (
	"fmt"
	"path"

	"kerf/hdfsio"
	"kerf/internal/owner"
)

// Delegate lets other processes write a file, which still appears whole or not at all. write gets a
// hidden directory beside it, and returns the name of the file there that is to take its place.
func Delegate(where string, write func(dir string) (name string, err error)) error {
	at, err := Open(where)
	if err != nil {
		return err
	}
	defer func() { _ = at.FS.Close() }()
	sweepTemporaries(at.FS, path.Dir(at.Path))
	dir := path.Join(path.Dir(at.Path), temporaryPrefix+string(owner.NewToken()))
	defer func() { _ = at.FS.Remove(dir) }()
	if err := hdfsio.MkdirPrivate(at.FS, dir); err != nil {
		return fmt.Errorf("cannot write %s: %w", where, err)
	}
	name, err := write(at.Prefix + dir)
	if err == nil {
		keepMode(at.FS, path.Join(dir, name), at.Path)
		err = at.FS.Rename(path.Join(dir, name), at.Path)
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", where, err)
	}
	return nil
}

// keepMode gives a new file the permissions of the one that it will replace.
func keepMode(fsys hdfsio.FS, next, name string) {
	if earlier, err := fsys.Stat(name); err == nil {
		_ = hdfsio.Chmod(fsys, next, earlier.Mode().Perm()) // some mounts refuse every change, and have no mode to lose
	}
}
