// Package rpc carries the HDFS library's calls to the NameNodes.
//
// The library is handed a connection to what looks like one NameNode without
// security that never fails. Behind it, this package does what Hadoop's own
// client does and the library does not, or not correctly:
//
//   - It authenticates by Kerberos or delegation token, at every level of
//     hadoop.rpc.protection.
//   - It sends an unanswered call again, to whichever NameNode is active, under
//     the same call id. The NameNodes' retry cache then ensures that a create,
//     rename or delete takes effect once, even if its first reply was lost.
//   - It keeps new blocks off DataNodes that have failed.
//   - It fills in what default ACLs and storage policies need.
package rpc

import (
	"cmp"
	"context"
	"io/fs"
	"net"
	"sync"
	"sync/atomic"
	"time"
)

// Options say how to reach the NameNodes of one nameservice.
type Options struct {
	Addresses []string
	Login     Login
	Timeout   time.Duration // for one reply; 20 s if zero
	Patience  time.Duration // for one outage; if zero, 30 s, or 2 min during a failover
	Umask     fs.FileMode   // the library passes a new file's mode without it
	// WrappedTransfers says that what goes to the DataNodes is signed or encrypted.
	WrappedTransfers bool
}

const (
	defaultTimeout = 20 * time.Second
	dialTimeout    = 10 * time.Second
)

// A Service is what the connections to one nameservice know in common.
type Service struct {
	Pipelines Pipelines
	Tails     Tails

	options       Options
	ctx           context.Context // ends with Close
	cancel        context.CancelFunc
	health        *health
	inFlight      atomic.Int32
	defaults      atomic.Pointer[message] // the reply to getServerDefaults
	authenticated atomic.Bool

	ownCalls sync.Mutex
	own      *session // for the calls that the library lacks
}

// NewService returns a service that has not connected yet.
func NewService(options Options) *Service {
	options.Timeout = cmp.Or(options.Timeout, defaultTimeout)
	ctx, cancel := context.WithCancel(context.Background())
	return &Service{options: options, ctx: ctx, cancel: cancel, health: healthOf(options.Addresses)}
}

// Dial is the library's NamenodeDialFunc. It ignores the address.
func (s *Service) Dial(context.Context, string, string) (net.Conn, error) {
	library, relay := net.Pipe()
	go (&session{service: s, renewed: time.Now(), closing: lastBlocks{}}).serve(relay)
	return library, nil
}

// Idle reports whether no call is in flight.
func (s *Service) Idle() bool { return s.inFlight.Load() == 0 }

// Close fails all calls, including those that are waiting.
func (s *Service) Close() { s.cancel() }

// Authenticated reports whether a NameNode has checked the login, as only a secured one does.
func (s *Service) Authenticated() bool { return s.authenticated.Load() }

func (s *Service) encryptsTransfers() bool {
	const encryptDataTransfer = 6 // in FsServerDefaultsProto
	defaults := s.defaults.Load()
	return defaults != nil && defaults.bytes(answeredValue).number(encryptDataTransfer) != 0
}

// IsFileClosed reports whether a file has no writer.
func (s *Service) IsFileClosed(path string) (bool, error) {
	const protocolField, versionField = 2, 3 // in RequestHeaderProto
	s.ownCalls.Lock()
	defer s.ownCalls.Unlock()
	if s.own == nil {
		s.own = &session{service: s}
	}
	method := message{}.withText(callMethod, "isFileClosed").withText(protocolField, clientProtocol).withNumber(versionField, 1)
	reply := s.own.relay(packet{controlHeader(0), method, message{}.withText(askedPath, path)})
	return reply.body().number(answeredValue) != 0, replyError(reply)
}

// Pause waits, and reports false at once if the service is closed.
func (s *Service) Pause(duration time.Duration) bool {
	select {
	case <-time.After(duration):
		return true
	case <-s.ctx.Done():
		return false
	}
}

// waitOut pauses before a call is sent again, or reports false if it is time to
// give up. A call that Close broke off says nothing about the NameNodes.
func (s *Service) waitOut(start time.Time, anyAlive bool, pause time.Duration) bool {
	return s.ctx.Err() == nil && s.health.worthWaiting(s.options, start, anyAlive) && s.Pause(pause)
}
