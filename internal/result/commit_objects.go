package result

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"kerf/hdfsio"
	"kerf/internal/fault"
	"kerf/internal/location"
)

// An object store cannot rename the pending result, so there a run commits by a conditional write of
// DIR/_manifest.json. That manifest names the run's work directory, and readers take the files from
// the pending result for as long as it has its _SUCCESS. Meanwhile the run empties DIR, copies the files
// in, with _SUCCESS last, and then removes the pending result's _SUCCESS.

const (
	// copyLease is how long other runs leave a committed run to copy its files.
	copyLease      = 5 * time.Minute
	parallelCopies = 16
)

// uncopiedResult returns the pending result that still holds the files of the result in p, or "".
func (p resultDir) uncopiedResult(m *Manifest) (string, error) {
	if !m.Writer.Valid() || strings.Contains(string(m.Writer), "/") {
		return "", nil
	}
	pending := path.Join(p.workDir(m.Writer), draftName)
	_, err := p.fs.Stat(path.Join(pending, SuccessName))
	if location.Missing(err) || errors.Is(err, fs.ErrPermission) { // a reader may be shown only DIR
		return "", nil
	}
	return pending, err
}

// checkEarlierWriter refuses to replace a result whose files a live run may still be copying.
func (d *Pending) checkEarlierWriter() error {
	earlier, _ := parseManifest("", d.replaces) // a damaged one names no writer
	pending, err := d.uncopiedResult(&earlier)
	if pending == "" || err != nil {
		return err
	}
	info, err := d.fs.Stat(path.Join(d.dir, ManifestName))
	if err != nil {
		return err
	}
	if !earlier.Writer.Dead() && time.Since(info.ModTime()) < copyLease {
		return fault.Locked("another run is copying its result into %s; if it was killed, try again in %v", d.location, copyLease)
	}
	d.earlierWork = path.Dir(pending)
	return nil
}

func (d *Pending) commitObjects(store hdfsio.ObjectStore, m *Manifest, manifest []byte) error {
	if d.replaces == nil {
		if entries, err := store.List(d.dir); len(entries) > 0 {
			return d.lost()
		} else if err != nil && !location.Missing(err) {
			return fmt.Errorf("cannot publish %s: %w", d.location, err)
		}
	}
	d.published = true // a write that fails may yet take effect
	if err := store.Swap(path.Join(d.dir, ManifestName), d.replaces, manifest); errors.Is(err, fs.ErrExist) {
		d.published = false
		return d.lost()
	} else if err != nil {
		if done, _ := holds(store, d.dir, manifest); !done {
			return fmt.Errorf("cannot publish %s: %w", d.location, err)
		}
	}
	err := d.removeEarlierFiles(manifest)
	if err == nil {
		err = CopyFiles(store, d.Dir(), d.dir, m.Files)
	}
	if err != nil {
		if current, lookErr := holds(store, d.dir, manifest); !current && lookErr == nil {
			return d.lost()
		}
		return fmt.Errorf("kerf can read the new result at %s, but other programs cannot until a run with --overwrite succeeds: %w", d.location, err)
	}
	d.sweep() // while the pending result stands no later run can commit, so this takes no pending result that is being read
	d.published = store.Remove(path.Join(d.Dir(), SuccessName)) != nil
	return nil
}

// removeEarlierFiles leaves only the manifest in the result's directory, so that it never holds
// the tables of two runs.
func (d *Pending) removeEarlierFiles(manifest []byte) error {
	if d.replaces == nil {
		return nil
	}
	if d.earlierWork != "" { // should its run wake up, it has nothing left to copy
		if err := d.fs.Remove(d.earlierWork); err != nil {
			return err
		}
	}
	if current, err := holds(d.fs, d.dir, manifest); !current {
		return cmp.Or(err, d.lost())
	}
	return RemoveFiles(d.fs, d.dir)
}

// CopyFiles copies a result's files inside an object store, and then its _SUCCESS. The manifest is the caller's to write.
func CopyFiles(store hdfsio.ObjectStore, from, to string, files []File) error {
	copyFile := func(name string) error { return store.Copy(path.Join(from, name), path.Join(to, name)) }
	var copies errgroup.Group
	copies.SetLimit(parallelCopies)
	for _, file := range files {
		copies.Go(func() error { return copyFile(file.Name) })
	}
	if err := copies.Wait(); err != nil {
		return err
	}
	return copyFile(SuccessName)
}

// RemoveFiles removes a result's _SUCCESS, and then all else in its directory but the manifest.
func RemoveFiles(fsys hdfsio.FS, dir string) error {
	if err := fsys.Remove(path.Join(dir, SuccessName)); err != nil {
		return err
	}
	entries, err := fsys.List(dir)
	var removals errgroup.Group
	removals.SetLimit(parallelCopies)
	for _, entry := range entries {
		if entry.Name() != ManifestName {
			removals.Go(func() error { return fsys.Remove(path.Join(dir, entry.Name())) })
		}
	}
	return cmp.Or(err, removals.Wait())
}
