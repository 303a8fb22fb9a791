package result

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"time"

	"kerf/hdfsio"
	"kerf/internal/fault"
	"kerf/internal/location"
)

// abandonedAfter is the age at which the work directory of a run on another machine is removed.
// That happens only after a commit, which that run has lost to in any case.
const abandonedAfter = time.Hour

// claim checks that the target is free or may be replaced, and notes the result that it holds.
func (d *Pending) claim(target Target) error {
	if d.dir == "/" {
		return fault.BadInput("%s is the top of a file system; name a directory in it", d.location)
	}
	info, err := d.fs.Stat(d.dir)
	if location.Missing(err) {
		return d.claimSetAside(target)
	}
	switch {
	case err != nil:
		return err
	case !info.IsDir():
		return fault.BadInput("%s exists and is a file; a result is a directory", d.location)
	}
	if hdfsio.NeedsHadoop(info) != "" {
		if parent, err := d.fs.Stat(path.Dir(d.dir)); err == nil && hdfsio.NeedsHadoop(parent) == "" {
			return fault.BadInput("%s is the top of an encryption zone, which a result would replace; name a directory in it", d.location)
		}
	}
	d.mode = info.Mode()
	entries, err := d.fs.List(d.dir)
	switch {
	case err != nil || len(entries) == 0:
		return err
	case !target.Overwrite:
		return d.exists()
	}
	for _, input := range target.Inputs {
		if d.target.Holds(input) {
			return fault.BadInput("%s holds the input %s, so it is not replaced; choose another output", d.location, input)
		}
	}
	if d.replaces, err = manifestIn(d.fs, d.dir); err != nil {
		return err
	}
	if isKerfManifest(d.replaces) {
		return d.checkEarlierWriter()
	}
	return fault.BadInput("%s is not a kerf result, so it is not replaced; remove it yourself or choose another output", d.location)
}

// claimSetAside puts back the result that a killed overwrite left beside a missing target.
func (d *Pending) claimSetAside(target Target) error {
	aside, err := d.setAside()
	switch {
	case err != nil || aside == "":
		return err
	case !target.Overwrite:
		return d.exists()
	}
	if err := d.fs.Rename(aside, d.dir); err != nil {
		return fmt.Errorf("putting the earlier result back at %s: %w", d.location, err)
	}
	_ = d.fs.Remove(path.Dir(aside)) // its run, if alive, has lost
	return d.claim(target)
}

func (d *Pending) exists() error {
	return fault.BadInput("%s already exists; add --overwrite to replace a result", d.location)
}

func (d *Pending) lost() error {
	return fault.Locked("another run wrote %s while this one ran; its result stands, and this one's is dropped", d.location)
}

// Commit completes the manifest, checks the files and publishes the result. Whatever fails, and
// whenever the process dies, [Open] finds either the earlier result or this one, whole.
func (d *Pending) Commit(ctx context.Context, m *Manifest) error {
	store, isStore := d.fs.(hdfsio.ObjectStore)
	if m.Writer = ""; isStore {
		m.Writer = d.token
	}
	manifest, err := d.seal(m)
	if err == nil {
		err = ctx.Err()
	}
	if err == nil && isStore {
		return d.commitObjects(store, m, manifest)
	}
	if err == nil && d.replaces != nil {
		err = d.moveAside()
	}
	if err == nil {
		err = d.publish(manifest)
	}
	if err != nil {
		return err
	}
	d.sweep()
	return nil
}

// seal makes the pending result a whole result, still at [Pending.Dir], and returns its manifest's bytes.
func (d *Pending) seal(m *Manifest) ([]byte, error) {
	m.Files = slices.SortedFunc(slices.Values(d.files), func(a, b File) int {
		return cmp.Or(cmp.Compare(len(a.Name), len(b.Name)), cmp.Compare(a.Name, b.Name)) // 99999 before 100000
	})
	m.InputLocations = nil
	for _, input := range m.Inputs {
		m.InputLocations = append(m.InputLocations, location.Absolute(input))
	}
	manifest, err := m.stamp()
	if err == nil {
		err = hdfsio.WriteFile(d.fs, path.Join(d.Dir(), ManifestName), manifest)
	}
	if err == nil {
		err = checkLengths(d.fs, d.Dir(), append(slices.Clip(m.Files), File{Name: ManifestName, Length: int64(len(manifest))}))
	}
	if err == nil {
		err = hdfsio.WriteFile(d.fs, path.Join(d.Dir(), SuccessName), nil)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot write %s: %w", d.location, err)
	}
	return manifest, nil
}

// moveAside makes room for the new result. It looks again after the rename, since a reply can be
// lost and another run can commit at any moment. After a failure, Close undoes the move.
func (d *Pending) moveAside() error {
	unchanged, err := holds(d.fs, d.dir, d.replaces)
	if !unchanged {
		return cmp.Or(err, d.lost())
	}
	aside := path.Join(d.work, asideName)
	renameErr := d.fs.Rename(d.dir, aside)
	moved, err := holds(d.fs, aside, d.replaces)
	switch {
	case moved:
		return nil
	case err == nil && (renameErr == nil || location.Missing(renameErr)):
		return d.lost()
	default:
		return fmt.Errorf("cannot replace %s: %w", d.location, cmp.Or(renameErr, err))
	}
}

// publish renames the pending result to its name. Onto a directory with entries that fails, so the first run wins.
func (d *Pending) publish(manifest []byte) error {
	err := d.fs.Rename(d.Dir(), d.dir)
	if err == nil {
		return nil
	}
	if done, _ := holds(d.fs, d.dir, manifest); done {
		return nil // only the reply was lost
	}
	if errors.Is(err, fs.ErrExist) {
		return d.lost()
	}
	return fmt.Errorf("cannot publish %s: %w", d.location, err)
}

// sweep removes what killed runs left behind. What it misses, the next commit finds.
func (d *Pending) sweep() {
	works, _ := d.works()
	for _, w := range works {
		if w.dir != d.work && (w.token.Dead() || time.Since(w.info.ModTime()) > abandonedAfter) {
			_ = d.fs.Remove(w.dir)
		}
	}
}

// Close removes the work directory, and with it the pending result if that was not committed.
// An earlier result that cannot be put back stays in it, where [Open] finds it.
func (d *Pending) Close() {
	defer func() { _ = d.fs.Close() }()
	entries, err := d.fs.List(d.work)
	if err != nil || d.published {
		return
	}
	if standsIn(entries) {
		if err := d.fs.Rename(path.Join(d.work, asideName), d.dir); err != nil && !errors.Is(err, fs.ErrExist) {
			return
		}
	}
	_ = d.fs.Remove(d.work)
}
