package nightly

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"strings"
	"sync/atomic"
	"time"

	"kerf/hdfsio"
	"kerf/internal/fault"
	"kerf/internal/location"
	"kerf/internal/owner"
)

// The lock is the directory ROOT/_lock with one entry, a directory named by its holder's token.
// A run takes it by renaming such a directory into place, which only one can do. Whatever the
// holder changes in ROOT passes through its own directory in two renames. A takeover renames that
// directory away, and a rename, unlike a create, makes no parents: so a run that has lost the lock
// can change nothing, even if it does not yet know.
const (
	lockName   = "_lock"
	workPrefix = "_work-"
	holderName = "holder"

	beatEvery  = 20 * time.Second
	staleAfter = 3 * time.Minute
)

// A Lock is the right to change a directory of nightly results.
type Lock struct {
	Root
	token owner.Token
	names atomic.Int64
}

func (l *Lock) lockDir() string { return path.Join(l.Dir, lockName) }
func (l *Lock) held() string    { return path.Join(l.lockDir(), string(l.token)) }
func (l *Lock) work() string    { return path.Join(l.Dir, workPrefix+string(l.token)) }

// Scratch returns an unused path that is removed with the lock.
func (l *Lock) Scratch() string { return path.Join(l.work(), fmt.Sprint(l.names.Add(1))) }

// Lock takes the lock, from a dead holder if need be, or says who has it. The caller releases it.
func (r Root) Lock() (*Lock, error) {
	l := &Lock{Root: r, token: owner.NewToken()}
	if err := l.acquire(); err != nil {
		l.Release()
		return nil, err
	}
	return l, nil
}

func (l *Lock) acquire() error {
	host, _ := os.Hostname()
	holder := fmt.Sprintf("pid %d on %s, since %s\n", os.Getpid(), host, time.Now().UTC().Format(time.RFC3339))
	offer := l.Scratch()
	if err := hdfsio.WriteFile(l.FS, path.Join(offer, string(l.token), holderName), []byte(holder)); err != nil {
		return fmt.Errorf("cannot write in %s: %w", l.Dir, err)
	}
	made, err := l.FS.Stat(offer)
	if err != nil {
		return err
	}
	now := made.ModTime() // by the clock that stamped the holder's beats
	for range 5 {
		if err = l.FS.Rename(offer, l.lockDir()); err == nil {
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
	return fault.Locked("other runs keep taking the lock %s", l.lockDir())
}

func abandoned(token owner.Token, info fs.FileInfo, now time.Time) bool {
	return token.Dead() || now.Sub(info.ModTime()) > staleAfter
}

// evictDead empties the lock of a holder that has died or gone silent. It moves that holder's own
// directory, so it cannot harm one that has taken the lock meanwhile.
func (l *Lock) evictDead(now time.Time) error {
	entries, err := l.FS.List(l.lockDir())
	if err != nil && !location.Missing(err) {
		return err
	}
	for _, entry := range entries {
		theirs := path.Join(l.lockDir(), entry.Name())
		if !abandoned(owner.Token(entry.Name()), entry, now) {
			holder, _ := hdfsio.ReadFile(l.FS, path.Join(theirs, holderName))
			return fault.Locked("another run holds the lock %s: %s", l.lockDir(), cmp.Or(strings.TrimSpace(string(holder)), entry.Name()))
		}
		if err := l.FS.Rename(theirs, l.Scratch()); err != nil && !location.Missing(err) {
			return err
		}
	}
	return nil
}

// sweep removes the work of killed runs. What it misses, the next run finds.
func (l *Lock) sweep(now time.Time) {
	entries, _ := l.FS.List(l.Dir)
	for _, entry := range entries {
		if token, is := workToken(entry.Name()); is && token != l.token && abandoned(token, entry, now) {
			_ = l.FS.Remove(path.Join(l.Dir, entry.Name()))
		}
	}
}

func workToken(name string) (owner.Token, bool) {
	token, found := strings.CutPrefix(name, workPrefix)
	return owner.Token(token), found && owner.Token(token).Valid()
}

// Keep shows other machines that the holder lives, until stop is called.
// The context that it returns ends if the lock is lost.
func (l *Lock) Keep(parent context.Context) (ctx context.Context, stop func()) {
	return l.keep(parent, beatEvery)
}

func (l *Lock) keep(parent context.Context, every time.Duration) (context.Context, func()) {
	ctx, cancel := context.WithCancelCause(parent)
	done := make(chan struct{})
	go func() {
		defer close(done)
		for {
			select {
			case <-ctx.Done():
				return
			case <-time.After(every):
			}
			// Any other failure may pass, and if it does not, the lock goes stale as it should.
			if err := l.write(path.Join(l.held(), "beat"), nil); fault.KindOf(err) == fault.KindLocked {
				cancel(err)
			}
		}
	}()
	return ctx, func() { cancel(nil); <-done }
}

// move renames from to to, only if the lock is still held.
func (l *Lock) move(from, to string) error {
	staged := path.Join(l.held(), fmt.Sprint(l.names.Add(1)))
	err := l.FS.Rename(from, staged)
	if err == nil {
		err = l.FS.Rename(staged, to)
	}
	return l.Explain(err)
}

// write replaces a file in one step, only if the lock is still held.
func (l *Lock) write(name string, data []byte) error {
	draft := l.Scratch()
	if err := hdfsio.WriteFile(l.FS, draft, data); err != nil {
		return l.Explain(err)
	}
	return l.move(draft, name)
}

// Explain returns err, or the loss of the lock if that lies behind it.
func (l *Lock) Explain(err error) error {
	if err == nil {
		return nil
	}
	if _, statErr := l.FS.Stat(l.held()); location.Missing(statErr) {
		return fault.Locked("this run lost the lock %s to another, so it publishes nothing more", l.lockDir())
	}
	return err
}

// Release gives the lock up. If that fails, it frees itself as a dead run's does.
func (l *Lock) Release() {
	// The test and the rename are two steps. A run that took the lock between them would lose it,
	// which costs a night's work but never a result.
	if _, err := l.FS.Stat(l.held()); err == nil && l.FS.Mkdir(l.work()) == nil {
		_ = l.FS.Rename(l.lockDir(), l.Scratch())
	}
	_ = l.FS.Remove(l.work())
}
