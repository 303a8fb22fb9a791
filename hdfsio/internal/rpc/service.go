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
package rpc

import (
	"cmp"
	"context"
	"net"
	"sync"
	"time"
)

// Options say how to reach the NameNodes of one nameservice.
type Options struct {
	Addresses []string
	Login     Login
	Timeout   time.Duration // for one reply; 20 s if zero
	Patience  time.Duration // for one outage; if zero, 30 s, or 2 min during a failover
}

const (
	defaultTimeout   = 20 * time.Second
	defaultPatience  = 30 * time.Second
	failoverPatience = 2 * time.Minute
	dialTimeout      = 10 * time.Second
)

// A Service is what the connections to one nameservice know in common.
type Service struct {
	Pipelines Pipelines
	Tails     Tails

	options Options
	ctx     context.Context // ends with Close
	cancel  context.CancelFunc

	mu        sync.Mutex
	active    int       // the address that answered last
	reached   bool      // whether any ever has
	downSince time.Time // zero unless the latest attempt failed
}

// NewService returns a service that has not connected yet.
func NewService(options Options) *Service {
	options.Timeout = cmp.Or(options.Timeout, defaultTimeout)
	ctx, cancel := context.WithCancel(context.Background())
	return &Service{options: options, ctx: ctx, cancel: cancel}
}

// Dial is the library's NamenodeDialFunc. It ignores the address.
func (s *Service) Dial(context.Context, string, string) (net.Conn, error) {
	library, relay := net.Pipe()
	go (&session{service: s, renewed: time.Now()}).serve(relay)
	return library, nil
}

// Close fails all calls, including those that are waiting.
func (s *Service) Close() { s.cancel() }

// Pause waits, and reports false at once if the service is closed.
func (s *Service) Pause(duration time.Duration) bool {
	select {
	case <-time.After(duration):
		return true
	case <-s.ctx.Done():
		return false
	}
}

func (s *Service) lastActive() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.active
}

func (s *Service) noteAnswer(address int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.active, s.reached, s.downSince = address, true, time.Time{}
}

// worthWaiting reports whether to go on after no NameNode has answered a call
// that began at start. All calls share the clock of an outage, so that cleaning
// up after one does not wait it out again. An address where nothing has ever
// listened is taken for a mistake.
func (s *Service) worthWaiting(start time.Time, anyAlive bool) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.downSince.IsZero() {
		s.downSince = start
	}
	patience := defaultPatience
	if s.reached && len(s.options.Addresses) > 1 {
		patience = failoverPatience
	}
	patience = cmp.Or(s.options.Patience, patience)
	return (s.reached || anyAlive) && time.Since(s.downSince) < patience && time.Since(start) < patience
}
