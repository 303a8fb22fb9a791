package rpc

import (
	"cmp"
	"strings"
	"sync"
	"time"
)

const (
	defaultPatience  = 30 * time.Second
	failoverPatience = 2 * time.Minute
)

// health is what the whole process has seen of one set of NameNodes. Tasks
// connect afresh, and one that starts during a failover must wait like the rest.
type health struct {
	mu        sync.Mutex
	active    int       // the address that answered last
	reached   bool      // whether any ever has
	downSince time.Time // zero unless the latest attempt failed
}

var healths sync.Map // by the list of addresses

func healthOf(addresses []string) *health {
	known, _ := healths.LoadOrStore(strings.Join(addresses, ","), &health{})
	return known.(*health)
}

func (h *health) lastActive() int {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.active
}

func (h *health) noteAnswer(address int) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.active, h.reached, h.downSince = address, true, time.Time{}
}

// worthWaiting reports whether to go on after no NameNode has answered a call
// that began at start. All calls share the clock of an outage, so that cleaning
// up after one does not wait it out again. An address where nothing has ever
// listened is taken for a mistake.
func (h *health) worthWaiting(options Options, start time.Time, anyAlive bool) bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.downSince.IsZero() {
		h.downSince = start
	}
	patience := defaultPatience
	if h.reached && len(options.Addresses) > 1 {
		patience = failoverPatience
	}
	patience = cmp.Or(options.Patience, patience)
	return (h.reached || anyAlive) && time.Since(h.downSince) < patience && time.Since(start) < patience
}
