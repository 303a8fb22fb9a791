package mr

import (
	"bufio"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"runtime"
	"strconv"
	"strings"
	"time"

	"kerf/mr/internal/mailbox"
	"kerf/mr/internal/scratch"
	"kerf/mr/internal/yarn"
)

const (
	watchEvery = 250 * time.Millisecond
	// orphanPatience is how long a worker stays without a sign of its driver.
	orphanPatience = 20 * time.Second
	// statusEvery is well within the ten minutes after which Hadoop kills a quiet mapper.
	statusEvery = 20 * time.Second
)

// A transport is the driver's side of workers that reach it through the scratch directory.
type transport struct {
	mailboxes mailbox.Directory
	watched   chan struct{}
}

func mailboxesIn(dir *scratch.Dir) (mailbox.Directory, error) {
	fsys, parent, err := dir.Open()
	return mailbox.Directory{FS: fsys, Dir: path.Join(parent, "mail")}, err
}

// openTransport announces each worker that joins, until ctx ends.
func openTransport(ctx context.Context, spec launchSpec) (*transport, error) {
	mailboxes, err := mailboxesIn(spec.dir)
	if err == nil {
		err = mailboxes.Open()
	}
	if err != nil {
		return nil, err
	}
	t := &transport{mailboxes: mailboxes, watched: make(chan struct{})}
	go func() {
		defer close(t.watched)
		mailboxes.Watch(ctx, watchEvery, func(box string, link *mailbox.Link) {
			rank, name, ok := parseBox(box)
			if !ok || rank >= spec.ranks || !sendEvent(ctx, spec.events, arrival{rank, name, link}) {
				link.Close()
			}
		})
	}()
	return t, nil
}

func (*transport) state() string { return "none has joined" }

func (t *transport) stop(bool) error {
	<-t.watched
	return t.mailboxes.Close()
}

// newBox names a worker's link. Chance keeps it unique even if Hadoop starts the job over.
func newBox(rank int, name string) string {
	return fmt.Sprintf("%d.%s.%s", rank, name, rand.Text()[:8])
}

func parseBox(box string) (rank int, name string, ok bool) {
	fields := strings.Split(box, ".")
	rank, err := strconv.Atoi(fields[0])
	if err != nil || rank < 0 || len(fields) != 3 {
		return 0, "", false
	}
	return rank, fields[1], true
}

// Serve makes this process one of the workers that [YARN] has started. It reads where the driver
// is from standard input, and returns nil when the run is over or the driver has died.
func Serve(ctx context.Context) error {
	assignment, _ := bufio.NewReader(os.Stdin).ReadString('\n')
	number, location, _ := strings.Cut(strings.TrimSuffix(assignment, "\n"), " ")
	rank, err := strconv.Atoi(number)
	if err != nil {
		return errors.New("a worker is started by a run with --engine yarn, not by hand")
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	go reportStatus(ctx, os.Stderr)
	name, cores := yarn.Attempt()
	runtime.GOMAXPROCS(cores) // further threads would only spin, on cores that are not this container's
	err = serveByMailbox(ctx, location, name, worker{rank: rank, cores: cores, tuning: defaultTuning}, orphanPatience)
	if errors.Is(err, mailbox.ErrClosed) || errors.Is(err, mailbox.ErrOrphaned) {
		_, _ = fmt.Fprintln(os.Stderr, "kerf: leaving:", err)
		return nil
	}
	return err
}

func serveByMailbox(ctx context.Context, location, name string, w worker, patience time.Duration) error {
	box := newBox(w.rank, name)
	w.dir = scratch.Join(location, box)
	defer func() { _ = w.dir.Close(false) }()
	mailboxes, err := mailboxesIn(w.dir)
	if err != nil {
		return err
	}
	link, err := mailboxes.Join(box)
	if err != nil {
		return err
	}
	defer link.Close()
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	go func() { cancel(mailboxes.AwaitOrphaning(ctx, link, patience)) }()
	w.link = link
	return w.serve(ctx)
}

func reportStatus(ctx context.Context, to io.Writer) {
	for {
		_, _ = fmt.Fprintln(to, "reporter:status:serving the driver")
		select {
		case <-time.After(statusEvery):
		case <-ctx.Done():
			return
		}
	}
}
