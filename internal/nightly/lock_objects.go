package nightly

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"strings"
	"time"

	"kerf/hdfsio"
	"kerf/internal/fault"
	"kerf/internal/location"
	"kerf/internal/owner"
	"kerf/internal/result"
)

// An objectLock is the file ROOT/_lock, which conditional writes make, renew and take over. Its
// lines are the holder's token, its description and a count of its beats.
//
// The holder writes a file in its work directory, checks the lock, and copies the file into ROOT.
// A takeover removes that directory before it reads ROOT, so a later copy fails. A removal has
// only the check before it.
type objectLock struct {
	*Lock
	store hdfsio.ObjectStore
}

type lockFile struct {
	data   []byte // nil if there is none
	token  owner.Token
	holder string
}

func (l objectLock) read() (lockFile, error) {
	data, err := hdfsio.ReadFile(l.store, l.lockPath())
	if location.Missing(err) {
		return lockFile{}, nil
	}
	token, rest, _ := strings.Cut(string(data), "\n")
	holder, _, _ := strings.Cut(rest, "\n")
	return lockFile{data, owner.Token(token), holder}, err
}

func (l objectLock) swap(found lockFile, holder string) error {
	return l.store.Swap(l.lockPath(), found.data, fmt.Appendf(nil, "%s\n%s\n%d\n", l.token, holder, l.names.Add(1)))
}

func (l objectLock) acquire(holder string) error {
	for range acquireAttempts {
		found, err := l.read()
		if err == nil && found.data != nil {
			err = l.checkAbandoned(found)
		}
		if err == nil {
			err = l.swap(found, holder)
		}
		switch {
		case err == nil:
			return l.removeOthersWork()
		case fault.KindOf(err) == fault.KindLocked:
			return err
		case !errors.Is(err, fs.ErrExist) && !location.Missing(err):
			return fmt.Errorf("cannot lock %s: %w", l.Dir, err)
		}
	}
	return l.contended()
}

func (l objectLock) checkAbandoned(found lockFile) error {
	info, err := l.store.Stat(l.lockPath())
	if err != nil {
		return err
	}
	if abandoned(found.token, info, time.Now()) {
		// Only now is it worth a write to ask the clock that stamped the holder's beats.
		probe := l.Scratch()
		if err := hdfsio.WriteFile(l.store, probe, nil); err != nil {
			return err
		}
		made, err := l.store.Stat(probe)
		if err != nil || abandoned(found.token, info, made.ModTime()) {
			return err
		}
	}
	return l.heldBy(found.holder, found.token)
}

func (l objectLock) removeOthersWork() error {
	entries, err := l.store.List(l.Dir)
	for _, entry := range entries {
		if token, is := workToken(entry.Name()); is && token != l.token && err == nil {
			err = l.store.Remove(path.Join(l.Dir, entry.Name()))
		}
	}
	return err
}

// check fails unless the lock is held.
func (l objectLock) check() (lockFile, error) {
	found, err := l.read()
	if err == nil && found.token != l.token {
		err = l.loss()
	}
	return found, err
}

func (l objectLock) renew() error {
	found, err := l.check()
	if err != nil {
		return err
	}
	return l.swap(found, found.holder)
}

func (l objectLock) lost() bool {
	_, err := l.check()
	return fault.KindOf(err) == fault.KindLocked
}

// move copies a result's manifest first, so that the next run knows what a killed one left for its own.
func (l objectLock) move(from, to string) error {
	manifest, err := result.ReadManifest(l.store, from)
	if err == nil {
		_, err = l.check()
	}
	if err != nil {
		return err
	}
	if manifest == nil {
		return l.store.Copy(from, to)
	}
	if err := l.store.Copy(path.Join(from, result.ManifestName), path.Join(to, result.ManifestName)); err != nil {
		return err
	}
	return result.CopyFiles(l.store, from, to, manifest.Files)
}

// discard removes a result's manifest last, for the same reason.
func (l objectLock) discard(name string) error {
	info, err := l.store.Stat(name)
	if err == nil {
		_, err = l.check()
	}
	if err == nil && info.IsDir() {
		err = result.RemoveFiles(l.store, name)
	}
	if err != nil {
		return err
	}
	return l.store.Remove(name)
}

func (l objectLock) release() {
	_ = l.store.Remove(l.work())
	if _, err := l.check(); err == nil {
		_ = l.store.Remove(l.lockPath())
	}
}
