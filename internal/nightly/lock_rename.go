package nightly

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"time"

	"kerf/hdfsio"
	"kerf/internal/location"
	"kerf/internal/owner"
)

// A renameLock is the directory ROOT/_lock with one entry, a directory named by its holder's token.
// A run takes it by renaming such a directory to that name, which only one can do. Whatever the
// holder changes in ROOT passes through its own directory in two renames. A takeover renames that
// directory away, and a rename, unlike a create, makes no parents.
type renameLock struct{ *Lock }

const holderName = "holder"

func (l renameLock) held() string { return path.Join(l.lockPath(), string(l.token)) }

func (l renameLock) acquire(holder string) error {
	candidate := l.Scratch()
	if err := hdfsio.WriteFile(l.FS, path.Join(candidate, string(l.token), holderName), []byte(holder+"\n")); err != nil {
		return fmt.Errorf("cannot write in %s: %w", l.Dir, err)
	}
	made, err := l.FS.Stat(candidate)
	if err != nil {
		return err
	}
	now := made.ModTime() // by the clock that stamped the holder's beats
	for range acquireAttempts {
		if err = l.FS.Rename(candidate, l.lockPath()); err == nil {
			l.sweep(now)
			return nil
		}
		if !errors.Is(err, fs.ErrExist) {
			return fmt.Errorf("cannot lock %s: %w", l.Dir, err)
		}
		if err := l.evictDead(now); err != nil {
			return err
		}
	}
	return l.contended()
}

// evictDead empties the lock of a holder that has died or gone silent. It moves that holder's own
// directory, so it cannot harm one that has taken the lock meanwhile.
func (l renameLock) evictDead(now time.Time) error {
	entries, err := l.FS.List(l.lockPath())
	if err != nil && !location.Missing(err) {
		return err
	}
	for _, entry := range entries {
		theirs, token := path.Join(l.lockPath(), entry.Name()), owner.Token(entry.Name())
		if !abandoned(token, entry, now) {
			holder, _ := hdfsio.ReadFile(l.FS, path.Join(theirs, holderName))
			return l.heldBy(string(holder), token)
		}
		if err := l.FS.Rename(theirs, l.Scratch()); err != nil && !location.Missing(err) {
			return err
		}
	}
	return nil
}

// sweep removes the work of killed runs. What it misses, the next run finds.
func (l renameLock) sweep(now time.Time) {
	entries, _ := l.FS.List(l.Dir)
	for _, entry := range entries {
		if token, is := workToken(entry.Name()); is && token != l.token && abandoned(token, entry, now) {
			_ = l.FS.Remove(path.Join(l.Dir, entry.Name()))
		}
	}
}

func (l renameLock) renew() error { return l.write(path.Join(l.held(), "beat"), nil) }

func (l renameLock) lost() bool {
	_, err := l.FS.Stat(l.held())
	return location.Missing(err)
}

func (l renameLock) move(from, to string) error {
	via := path.Join(l.held(), fmt.Sprint(l.names.Add(1)))
	if err := l.FS.Rename(from, via); err != nil {
		return err
	}
	return l.FS.Rename(via, to)
}

func (l renameLock) discard(name string) error { return l.move(name, l.Scratch()) }

func (l renameLock) release() {
	if _, err := l.FS.Stat(l.held()); err == nil && l.FS.Mkdir(l.work()) == nil {
		_ = l.FS.Rename(l.lockPath(), l.Scratch())
	}
	_ = l.FS.Remove(l.work())
}
