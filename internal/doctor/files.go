package doctor

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"

	"kerf/hdfsio"
	"kerf/internal/location"
	"kerf/internal/owner"
	"kerf/internal/result"
)

const (
	trialPrefix = ".kerf-"
	sampleBytes = 64 << 10
)

var sample = bytes.Repeat([]byte("kerf"), sampleBytes/4)

// read takes the start of the location, or of the first file in it.
func (e *examination) read() (string, error) {
	name := e.at.Path
	info, err := e.at.FS.Stat(name)
	if errors.Is(err, fs.ErrNotExist) {
		return "nothing is there yet, so it can only be an output", nil
	}
	if err == nil && info.IsDir() {
		entries, err := e.at.FS.List(name)
		first := slices.IndexFunc(entries, func(entry fs.FileInfo) bool { return entry.Mode().IsRegular() && entry.Size() > 0 })
		if err != nil || first < 0 {
			return fmt.Sprintf("listed %d entries, and none is a file with contents", len(entries)), err
		}
		name, info = path.Join(name, entries[first].Name()), entries[first]
	}
	if err != nil || !info.Mode().IsRegular() {
		return "it is a pipe or a device, which a trial would use up", err
	}
	file, err := e.at.FS.Open(name, 0)
	if err != nil {
		return "", err
	}
	read, err := io.Copy(io.Discard, io.LimitReader(file, sampleBytes))
	detail := fmt.Sprintf("read %d bytes of %s", read, e.at.Prefix+name)
	if why := hdfsio.NeedsHadoop(info); why != "" {
		detail += " through Hadoop's own client, as it is " + why
	}
	return detail, cmp.Or(err, file.Close())
}

// nearestDirectory returns the location if it is a directory, and else the one in which it would be made.
func (e *examination) nearestDirectory() (string, error) {
	for dir := e.at.Path; ; dir = path.Dir(dir) {
		info, err := e.at.FS.Stat(dir)
		if err == nil && info.IsDir() || err != nil && !location.Missing(err) || dir == "/" {
			return dir, err
		}
		if _, isStore := e.at.FS.(hdfsio.ObjectStore); isStore && err != nil { // a policy may open only this prefix
			return dir, nil
		}
	}
}

func (e *examination) write() (string, error) {
	dir, err := e.nearestDirectory()
	if err != nil {
		return "", err
	}
	trials := path.Join(dir, trialPrefix+string(owner.NewToken()))
	if err := e.at.FS.Mkdir(trials); err != nil {
		return "", err
	}
	e.trials = trials
	return "wrote a file in " + e.at.Prefix + dir + " and read it back", writeAndCompare(e.at.FS, path.Join(trials, "file"))
}

func writeAndCompare(fsys hdfsio.FS, name string) error {
	if err := hdfsio.WriteFile(fsys, name, sample); err != nil {
		return err
	}
	data, err := hdfsio.ReadFile(fsys, name)
	if err == nil && !bytes.Equal(data, sample) {
		return fmt.Errorf("%s: %w", name, hdfsio.ErrDamaged)
	}
	return err
}

// commit publishes a result and replaces it, once the step that settles a race has been seen to do so.
func (e *examination) commit() (string, error) {
	how, err := e.loseARace()
	for round := 0; round < 2 && err == nil; round++ {
		err = e.publish(e.at.Prefix + path.Join(e.trials, "result"))
	}
	return "published a result and replaced it, by " + how, err
}

func (e *examination) loseARace() (how string, err error) {
	taken := path.Join(e.trials, "file")
	var late error
	if store, isStore := e.at.FS.(hdfsio.ObjectStore); isStore {
		how, late = "conditional writes", store.Swap(taken, nil, nil)
	} else {
		first, second := path.Join(e.trials, "first"), path.Join(e.trials, "second")
		if err := errors.Join(hdfsio.WriteFile(e.at.FS, first+"/f", nil), hdfsio.WriteFile(e.at.FS, second+"/f", nil)); err != nil {
			return "", err
		}
		how, late = "renames", e.at.FS.Rename(second, first)
	}
	if errors.Is(late, fs.ErrExist) {
		return how, nil
	}
	return how, cmp.Or(late, fmt.Errorf("%s here replace what they should not, so two runs could both win", how))
}

func (e *examination) publish(where string) error {
	pending, err := result.Begin(result.Target{Location: where, Overwrite: true, Nightly: true}) // it may lie in a root
	if err != nil {
		return err
	}
	defer pending.Close()
	if err := pending.WriteFile("_sample", sample); err != nil {
		return err
	}
	return pending.Commit(e.ctx, &result.Manifest{})
}
