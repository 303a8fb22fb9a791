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
	w.store.guest = true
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
func (w *worker) begin(ctx context.Context, o request) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		last, err := w.carryOut(ctx, o)
		if err != nil {
			// The store may be half updated, or lack what an unreported task drained.
			w.store.clear()
			last = report{Failure: failureOf(o.Indexes[len(o.Indexes)-1], fmt.Errorf("%s: %w", o.Stage, err)), Forgot: true}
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

func (w *worker) carryOut(ctx context.Context, o request) (last report, err error) {
	r, err := w.prepare(o)
	if err != nil {
		return report{}, err
	}
	return newTaskRunner(w, r).work(ctx, o.Indexes)
}

// prepare decodes a request's round and brings the store up to date for it.
func (w *worker) prepare(o request) (*round, error) {
	if w.handshake.Build != buildSignature() {
		return nil, errOtherBuild
	}
	for _, id := range o.Dropped {
		w.store.drop(id)
	}
	def := registry[o.Stage]
	r := &round{def: def, tasks: o.Tasks, params: def.newParams()}
	if err := o.Params.decode(w.store, r.params); err != nil {
		return nil, err
	}
	r.handles = handlesIn(r.params)
	for _, news := range o.Updates {
		if err := w.update(r.handles[news.ID], news); err != nil {
			return nil, err
		}
	}
	return r, w.store.beginRound(r.handles)
}

func (w *worker) update(named handle, news update) error {
	if news.Fresh {
		w.store.drop(news.ID)
		w.store.put(news.ID, named.mirror(news.Length)) // no task runs, so the lock is not needed
	}
	if news.Listing == nil {
		return nil
	}
	var blocks listing
	if err := news.Listing.decode(w.store, &blocks); err != nil {
		return err
	}
	w.store.relist(w.store.lookup(news.ID), w.store.receive(blocks))
	return nil
}
