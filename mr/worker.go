package mr

import (
	"context"
	"fmt"

	"kerf/mr/internal/scratch"
)

// A worker runs the tasks that a driver requests, on its own copies of their data. Whatever it has
// reported is in files, so nothing is lost with it.
type worker struct {
	link   link
	dir    *scratch.Dir
	rank   int
	cores  int
	tuning tuning

	handshake handshake
	store     *store
}

// serve follows requests until the link fails or ctx ends, and returns why.
func (w *worker) serve(ctx context.Context) error {
	if err := w.receive(ctx, &w.handshake); err != nil {
		return err
	}
	w.store = newStore(dataBudget(w.handshake.Memory), w.dir)
	w.store.threads = w.cores
	w.store.onWorker = true
	defer w.store.log.Close()
	stopLast := func() {}
	for {
		var next request
		err := w.receive(ctx, &next)
		stopLast()
		if err != nil {
			return err
		}
		if len(next.Indexes) > 0 {
			stopLast = w.begin(ctx, next)
		}
	}
}

func (w *worker) receive(ctx context.Context, into any) error {
	message, err := w.link.Receive(ctx)
	if err != nil {
		return err
	}
	return decode(message, into)
}

// begin carries out a request in the background. stop cancels it and waits until no task runs.
func (w *worker) begin(ctx context.Context, req request) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		last, err := w.execute(ctx, req)
		if err != nil {
			// The store may be half updated, or lack what an unreported task drained.
			w.store.clear()
			last = report{Failure: failureOf(req.Indexes[len(req.Indexes)-1], fmt.Errorf("%s: %w", req.Stage, err)), Forgot: true}
		}
		last.Last = true
		w.send(last)
		w.store.endRound()
	}()
	return func() {
		cancel()
		<-ended
	}
}

func (w *worker) send(r report) {
	message, _ := encode(r) // its parts are bytes already
	w.link.Send(message)
}

func (w *worker) execute(ctx context.Context, req request) (last report, err error) {
	r, err := w.prepare(req)
	if err != nil {
		return report{}, err
	}
	return newTaskRunner(w, r).work(ctx, req.Indexes)
}

// prepare decodes a request's round and brings the store up to date for it.
func (w *worker) prepare(req request) (*round, error) {
	if w.handshake.Build != buildSignature() {
		return nil, errOtherBuild
	}
	for _, id := range req.Dropped {
		w.store.drop(id)
	}
	def := registry[req.Stage]
	r := &round{def: def, tasks: req.Tasks, params: def.newParams()}
	if err := req.Params.decode(w.store, r.params); err != nil {
		return nil, err
	}
	r.handles = handlesIn(r.params)
	for _, u := range req.Updates {
		if err := w.update(r.handles[u.ID], u); err != nil {
			return nil, err
		}
	}
	return r, w.store.beginRound(r.handles)
}

func (w *worker) update(named handle, u update) error {
	if u.Fresh {
		w.store.drop(u.ID)
		w.store.put(u.ID, named.mirror(u.Length)) // no task runs, so the lock is not needed
	}
	if u.Listing == nil {
		return nil
	}
	var blocks listing
	if err := u.Listing.decode(w.store, &blocks); err != nil {
		return err
	}
	w.store.relist(w.store.lookup(u.ID), w.store.receive(blocks))
	return nil
}
