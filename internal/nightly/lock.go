package nightly

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"os"
	"path"
	"strings"
	"sync/atomic"
	"time"

	"kerf/hdfsio"
	"kerf/internal/fault"
	"kerf/internal/owner"
)

const (
	lockName   = "_lock"
	workPrefix = "_work-"

	beatEvery       = 20 * time.Second
	staleAfter      = 3 * time.Minute
	acquireAttempts = 5
)

// A Lock is the right to change a directory of nightly results.
type Lock struct {
	Root
	protocol lockProtocol
	token    owner.Token
	names    atomic.Int64
}

// A lockProtocol keeps the lock with the one atomic step that a file system offers. A run that
// has lost the lock can publish nothing, even if it does not yet know.
type lockProtocol interface {
	// acquire takes the lock, and removes the work of killed runs. Rivals are shown holder.
	acquire(holder string) error
	// renew shows other machines that the holder lives.
	renew() error
	// lost reports whether the lock is known to be another's or nobody's.
	lost() bool
	// move renames a file or a result from the work directory into the root.
	move(from, to string) error
	// discard removes a file or a result from the root.
	discard(name string) error
	// release gives up the lock if it is held, and removes the work directory.
	release()
}

func (l *Lock) lockPath() string { return path.Join(l.Dir, lockName) }
func (l *Lock) work() string     { return path.Join(l.Dir, workPrefix+string(l.token)) }

// Scratch returns an unused path that is removed with the lock.
func (l *Lock) Scratch() string { return path.Join(l.work(), fmt.Sprint(l.names.Add(1))) }

// Lock takes the lock, from a dead holder if need be, or says who has it. The caller releases it.
func (r Root) Lock() (*Lock, error) {
	l := &Lock{Root: r, token: owner.NewToken()}
	l.protocol = renameLock{l}
	if store, isStore := r.FS.(hdfsio.ObjectStore); isStore {
		l.protocol = objectLock{l, store}
	}
	host, _ := os.Hostname()
	if err := l.protocol.acquire(fmt.Sprintf("pid %d on %s, since %s", os.Getpid(), host, time.Now().UTC().Format(time.RFC3339))); err != nil {
		l.Release()
		return nil, err
	}
	return l, nil
}

func abandoned(token owner.Token, info fs.FileInfo, now time.Time) bool {
	return token.Dead() || now.Sub(info.ModTime()) > staleAfter
}

func workToken(name string) (owner.Token, bool) {
	token, found := strings.CutPrefix(name, workPrefix)
	return owner.Token(token), found && owner.Token(token).Valid()
}

func (l *Lock) heldBy(holder string, token owner.Token) error {
	return fault.Locked("another run holds the lock %s: %s", l.lockPath(), cmp.Or(strings.TrimSpace(holder), string(token)))
}

func (l *Lock) contended() error {
	return fault.Locked("other runs keep taking the lock %s", l.lockPath())
}

func (l *Lock) loss() error {
	return fault.Locked("this run lost the lock %s to another, so it publishes nothing more", l.lockPath())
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
			if err := l.Explain(l.protocol.renew()); fault.KindOf(err) == fault.KindLocked {
				cancel(err)
			}
		}
	}()
	return ctx, func() { cancel(nil); <-done }
}

// move renames a file or a result from the work directory into the root, only if the lock is still held.
func (l *Lock) move(from, to string) error { return l.Explain(l.protocol.move(from, to)) }

// discard removes a file or a result from the root, only if the lock is still held.
func (l *Lock) discard(name string) error { return l.Explain(l.protocol.discard(name)) }

// write replaces a file in one step, only if the lock is still held.
func (l *Lock) write(name string, data []byte) error {
	temporary := l.Scratch()
	if err := hdfsio.WriteFile(l.FS, temporary, data); err != nil {
		return l.Explain(err)
	}
	return l.move(temporary, name)
}

// Explain returns err, or the loss of the lock if that lies behind it.
func (l *Lock) Explain(err error) error {
	if err != nil && l.protocol.lost() {
		return l.loss()
	}
	return err
}

// Release gives the lock up. If that fails, it frees itself as a dead run's does.
//
// The test and the release are two steps. A run that took the lock between them would lose it,
// which costs a night's work but never a result.
func (l *Lock) Release() { l.protocol.release() }
