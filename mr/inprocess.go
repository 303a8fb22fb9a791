package mr

import (
	"context"
	"fmt"
	"io"
	"sync"
	"time"

	"kerf/mr/internal/scratch"
)

// InProcess returns a cluster whose workers are goroutines, with stores of their own and the code
// that runs on YARN. Every task's description, data and result passes through bytes, so a job that
// gives the right answer here does not lean on memory shared with the driver.
func InProcess() *Cluster {
	c := &Cluster{prepare: func(*Options) error { return nil }, everyRound: true, tuning: defaultTuning}
	c.tuning.logBytes = 128 << 10 // so that small tests use files too
	c.launch = func(ctx context.Context, spec launchSpec) (application, error) {
		workers := &goroutineWorkers{}
		for rank := range spec.ranks {
			workers.Go(func() {
				near, far := newPipe()
				defer far.Close()
				name := fmt.Sprint("worker-", rank)
				w := &worker{link: far, dir: scratch.Join(spec.dir.Location(), name), rank: rank, cores: 1, tuning: c.tuning}
				defer func() { _ = w.dir.Close(false) }()
				if sendEvent(ctx, spec.events, arrival{rank, name, near}) {
					_ = w.serve(ctx) // the driver sees the link close
				}
			})
		}
		return workers, nil
	}
	return c
}

type goroutineWorkers struct{ sync.WaitGroup }

func (*goroutineWorkers) state() string { return "the workers are goroutines" }

func (g *goroutineWorkers) stop(bool) error {
	g.Wait()
	return nil
}

// A pipe is one end of a link in memory.
type pipe struct {
	in, out chan []byte
	closed  context.Context
	close   context.CancelFunc
}

// newPipe has room for all that a driver sends unanswered: a handshake, a request and its cancellation.
// A worker's reports are read as they come.
func newPipe() (near, far *pipe) {
	const room = 8
	up, down := make(chan []byte, room), make(chan []byte, room)
	closed, closeBoth := context.WithCancel(context.Background())
	return &pipe{up, down, closed, closeBoth}, &pipe{down, up, closed, closeBoth}
}

func (p *pipe) Send(message []byte) {
	select {
	case p.out <- message:
	case <-p.closed.Done():
	}
}

func (p *pipe) Receive(ctx context.Context) ([]byte, error) {
	select {
	case message := <-p.in:
		return message, nil
	case <-p.closed.Done():
		return nil, io.ErrClosedPipe
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

func (*pipe) Trouble() (time.Duration, error) { return 0, nil }
func (*pipe) Silence() time.Duration          { return 0 }
func (p *pipe) Close()                        { p.close() }
