// Package mailbox carries messages between a driver and its workers through a file system alone.
//
// A link is a directory with a log for each direction, which one side appends to and the other
// follows. On HDFS a message then takes about a millisecond, where a file of its own would take
// dozens and load the NameNode. A log is a series of segments. When one is full or its write
// fails, the next starts with every message that the peer has not acknowledged, so the reader can
// always skip to the newest segment, and drops what it has seen by its number.
package mailbox

import (
	"context"
	"errors"
	"fmt"
	"path"
	"slices"
	"sync"
	"time"

	"kerf/hdfsio"
)

const (
	// heartbeatEvery is under the three seconds for which a DataNode holds a read.
	heartbeatEvery = time.Second
	segmentBytes   = hdfsio.LogBytes / 2
	inlineBytes    = 8 << 20
	retryPause     = 100 * time.Millisecond
	byeWait        = time.Second
)

// ErrClosed says that either side has closed the link, or that its directory is gone.
var ErrClosed = errors.New("the link was closed")

// A Link is one end of a pair of logs. Messages arrive once each, in order.
type Link struct {
	fs          hdfsio.FS
	dir         string
	out, in     string // what the segments' names start with
	inbox       chan []byte
	wake        chan struct{}
	ctx         context.Context
	cancel      context.CancelFunc
	writerEnded chan struct{} // closed when the writer has ended

	mu       sync.Mutex
	unacked  []*outgoing
	sent     uint32
	received uint32
	heardAt  time.Time
	failedAt time.Time // when trouble began
	trouble  error     // why the log could not be written, until it can
}

// outgoing is a message that the peer may not have yet.
type outgoing struct {
	number uint32
	data   []byte
	file   []byte // if it is too long for a frame, what names its file once written
}

func open(fsys hdfsio.FS, dir, out, in string) *Link {
	l := &Link{
		fs: fsys, dir: dir, out: out, in: in, heardAt: time.Now(),
		inbox: make(chan []byte, 16), wake: make(chan struct{}, 1), writerEnded: make(chan struct{}),
	}
	l.ctx, l.cancel = context.WithCancel(context.Background())
	go (&writer{link: l}).run()
	go (&reader{link: l}).run()
	return l
}

// Send queues a message, which the caller gives away. Writing is retried until the link closes.
func (l *Link) Send(message []byte) {
	l.mu.Lock()
	l.sent++
	l.unacked = append(l.unacked, &outgoing{number: l.sent, data: message})
	l.mu.Unlock()
	select {
	case l.wake <- struct{}{}:
	default:
	}
}

// Receive waits for the next message.
func (l *Link) Receive(ctx context.Context) ([]byte, error) {
	select {
	case message := <-l.inbox:
		return message, nil
	case <-l.ctx.Done():
		return nil, ErrClosed
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

// Silence returns how long ago the peer was last heard.
func (l *Link) Silence() time.Duration {
	l.mu.Lock()
	defer l.mu.Unlock()
	return time.Since(l.heardAt)
}

// Trouble returns for how long and why this side has been unable to write its log, if it has. The
// time counts from the first error, which a silent DataNode gives only after a long wait.
func (l *Link) Trouble() (time.Duration, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return time.Since(l.failedAt), l.trouble
}

// Close tells the peer to stop, if that can be done at once. Queued messages may be lost.
func (l *Link) Close() {
	l.cancel()
	select {
	case <-l.writerEnded:
	case <-time.After(byeWait):
	}
}

// hear notes a frame, and reports whether it brings the next message.
func (l *Link) hear(f frame) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.heardAt = time.Now()
	l.unacked = slices.DeleteFunc(l.unacked, func(sent *outgoing) bool { return sent.number <= f.ack })
	return f.number == l.received+1
}

func (l *Link) segment(prefix string, number int) string {
	return path.Join(l.dir, fmt.Sprintf("%s%06d", prefix, number))
}

// pause reports false if the link closes first.
func (l *Link) pause(duration time.Duration) bool {
	select {
	case <-time.After(duration):
		return true
	case <-l.ctx.Done():
		return false
	}
}
