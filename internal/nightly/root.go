package nightly

import (
	"errors"
	"io/fs"
	"path"
	"slices"
	"strings"

	"kerf/hdfsio"
	"kerf/internal/fault"
	"kerf/internal/location"
	"kerf/internal/result"
)

// A Root is a directory of nightly results. It need not exist yet.
type Root struct {
	FS  hdfsio.FS
	Dir string
}

// State is what a root holds at one moment.
type State struct {
	// Latest names the published result, and Manifest is its manifest; both are empty before the first night.
	Latest   string
	Manifest result.Manifest
	// History includes the latest night, even if that is Unrecorded: its run ended just after moving the pointer.
	History    History
	Unrecorded bool
	// Busy is set while a run is at work, and after one was killed.
	Busy bool
}

// State reads the root and changes nothing.
func (r Root) State() (State, error) {
	var state State
	entries, err := r.FS.List(r.Dir)
	if location.Missing(err) {
		return state, r.checkNotFile()
	}
	if err != nil {
		return state, err
	}
	for _, entry := range entries {
		if entry.Name() == result.ManifestName {
			return state, fault.BadInput("%s is a single result, not a directory of nightly results", r.Dir)
		}
		_, isWork := workToken(entry.Name())
		state.Busy = state.Busy || isWork || entry.Name() == lockName
	}
	if state.History, err = r.readHistory(); err != nil {
		return state, err
	}
	if name, err := result.Latest(r.FS, r.Dir); err != nil || name == "" {
		return state, err
	}
	latest, err := result.OpenAt(r.FS, r.Dir) // this follows the pointer again if another run moves it
	if err != nil {
		return state, err
	}
	state.Latest, state.Manifest = path.Base(latest.Dir), latest.Manifest
	if !slices.ContainsFunc(state.History, func(n Night) bool { return n.Name == state.Latest && n.Outcome == Published }) {
		state.History, state.Unrecorded = state.History.With(PublishedNight(state.Latest, &latest.Manifest)), true
	}
	return state, nil
}

func (r Root) checkNotFile() error {
	if info, err := r.FS.Stat(r.Dir); err == nil && !info.IsDir() {
		return fault.BadInput("%s is a file, not a directory of nightly results", r.Dir)
	}
	return nil
}

// own returns the manifest of an entry that a nightly run wrote under that name, or else nil.
func (r Root) own(name string) (*result.Manifest, error) {
	manifest, err := result.ReadManifest(r.FS, path.Join(r.Dir, name))
	if fault.KindOf(err) == fault.KindBadInput || errors.Is(err, fs.ErrPermission) || (manifest != nil && manifest.Night != name) {
		return nil, nil
	}
	return manifest, err
}

// MakeRoom frees a night's name of what a killed run left under it, and refuses anything else there.
func (l *Lock) MakeRoom(name string) error {
	manifest, err := l.own(name)
	if manifest != nil {
		err = l.remove(name, manifest)
	}
	if err != nil {
		return err
	}
	if _, err = l.FS.Stat(path.Join(l.Dir, name)); err == nil {
		return fault.BadInput("%s is in the way of tonight's result, and holds what no nightly run wrote; move it away", path.Join(l.Dir, name))
	} else if !location.Missing(err) {
		return err
	}
	return nil
}

// Publish moves a whole result to its night's name, and then points the root at it.
func (l *Lock) Publish(dir, name string) error {
	if err := l.move(dir, path.Join(l.Dir, name)); err != nil {
		return err
	}
	err := l.write(path.Join(l.Dir, result.LatestName), []byte(name+"\n"))
	if err != nil && fault.KindOf(err) != fault.KindLocked {
		if latest, _ := result.Latest(l.FS, l.Dir); latest == name {
			return nil // only the reply was lost
		}
	}
	return err
}

// Prune keeps the latest result and the keep-1 before it, and removes older ones that nightly runs wrote.
func (l *Lock) Prune(latest string, keep int) error {
	entries, err := l.FS.List(l.Dir)
	if err != nil {
		return err
	}
	current, err := l.own(latest)
	if current == nil {
		return err
	}
	var earlier []*result.Manifest
	for _, entry := range entries {
		if entry.Name() == latest || strings.ContainsAny(entry.Name()[:1], "_.") {
			continue
		}
		if manifest, err := l.own(entry.Name()); err != nil {
			return err
		} else if manifest != nil && manifest.Created.Before(current.Created) {
			earlier = append(earlier, manifest)
		}
	}
	slices.SortFunc(earlier, func(a, b *result.Manifest) int { return b.Created.Compare(a.Created) })
	for _, manifest := range earlier[min(max(keep-1, 0), len(earlier)):] {
		if err := l.remove(manifest.Night, manifest); err != nil {
			return err
		}
	}
	return nil
}

// remove deletes a result in one step. If someone has put other files into it, it deletes only
// kerf's own, the manifest last, so that a killed run can go on from there.
func (l *Lock) remove(name string, manifest *result.Manifest) error {
	dir := path.Join(l.Dir, name)
	ours := []string{result.SuccessName}
	for _, file := range manifest.Files {
		ours = append(ours, file.Name)
	}
	ours = append(ours, result.ManifestName)
	entries, err := l.FS.List(dir)
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(entries, func(e fs.FileInfo) bool { return !slices.Contains(ours, e.Name()) }) {
		return l.discard(dir)
	}
	for _, file := range ours {
		if slices.ContainsFunc(entries, func(e fs.FileInfo) bool { return e.Name() == file }) {
			if err := l.discard(path.Join(dir, file)); err != nil {
				return err
			}
		}
	}
	return nil
}
