package mr

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"time"
)

// reportBytes of output are written out without waiting for the next report to be due.
const reportBytes = 128 << 20

// A shift is a worker's work on one order. Tasks run while the output of earlier ones is written,
// many tasks' to one file.
type shift struct {
	worker  *worker
	round   *round
	ended   []ending // since the last report
	bytes   int64    // of their output
	failure *failure
}

type ending struct {
	index   int
	outcome outcome
	result  []byte
	err     error
}

func newShift(w *worker, r *round) *shift { return &shift{worker: w, round: r} }

// work runs the tasks and returns the last report, having sent any earlier ones.
func (s *shift) work(ctx context.Context, tasks []int) (report, error) {
	ctx, abandon := context.WithCancel(ctx)
	defer abandon()
	atOnce, release, err := s.worker.store.admitTasks(s.round, min(taskSlots(s.worker.cores, s.worker.charter.Memory), len(tasks)))
	defer release()
	if err != nil {
		return report{}, err
	}
	left, reportedAt := len(tasks), time.Now()
	for end := range s.start(ctx, tasks, atOnce) {
		s.note(end)
		due := time.Since(reportedAt) > s.worker.tuning.reportEvery || s.bytes > min(reportBytes, s.worker.store.budget/4)
		if left--; due && left > 0 && ctx.Err() == nil {
			var part report
			if part, err = s.report(); err != nil {
				abandon()
				continue
			}
			s.worker.send(part)
			reportedAt = time.Now()
		}
	}
	if ctx.Err() != nil {
		s.discard()
		return report{}, err
	}
	last, err := s.report()
	last.Failure = s.failure
	return last, err
}

// start runs tasks in order until one fails, and closes the channel when none is running.
func (s *shift) start(ctx context.Context, tasks []int, atOnce int) <-chan ending {
	var (
		endings = make(chan ending, len(tasks))
		next    atomic.Int64
		failed  atomic.Bool
		running sync.WaitGroup
	)
	for range atOnce {
		running.Go(func() {
			for !failed.Load() {
				at := int(next.Add(1)) - 1
				if at >= len(tasks) {
					return
				}
				end := s.runTask(ctx, tasks[at])
				failed.CompareAndSwap(false, end.err != nil)
				endings <- end
			}
		})
	}
	go func() {
		running.Wait()
		close(endings)
	}()
	return endings
}

func (s *shift) runTask(ctx context.Context, index int) ending {
	data, end := s.worker.store, ending{index: index}
	if end.outcome, end.err = retry(ctx, data, s.round, index); end.err != nil {
		return end
	}
	result, err := encode(end.outcome.result)
	if err != nil {
		data.discard(end.outcome.emitted)
		return ending{index: index, err: fmt.Errorf("%s, task %d: %w", s.round.def.name, index, err)}
	}
	data.release(end.outcome.drained)
	end.outcome.result, end.result = nil, result
	return end
}

func (s *shift) note(end ending) {
	if end.err != nil {
		if s.failure == nil || end.index < s.failure.Index {
			s.failure = failureOf(end.index, end.err)
		}
		return
	}
	s.ended = append(s.ended, end)
	s.bytes += int64(len(end.result))
	for _, e := range end.outcome.emitted {
		if e.block.file == nil {
			s.bytes += e.block.bytes
		}
	}
}

func (s *shift) discard() {
	for _, end := range s.ended {
		s.worker.store.discard(end.outcome.emitted)
	}
	s.ended, s.bytes = nil, 0
}

// report makes the output of the tasks that have ended durable, and hands it to the driver.
func (s *shift) report() (report, error) {
	var r report
	w, output := s.worker, map[uint64][]placed{}
	for _, end := range s.ended {
		done := finished{Index: end.index, Result: end.result, Read: end.outcome.read, Counters: end.outcome.counters, Elapsed: end.outcome.elapsed}
		for _, drained := range end.outcome.drained {
			done.Drained = append(done.Drained, [2]uint64{drained.dataset, uint64(drained.partition)})
		}
		r.Done = append(r.Done, done)
		for _, e := range end.outcome.emitted {
			output[e.to.dataset] = append(output[e.to.dataset], placed{end.index, e.to.partition, e.block})
		}
	}
	for dataset, blocks := range output {
		list, err := listBlocks(w.dir, dataset, blocks, w.charter.Seats, w.tuning)
		if err != nil {
			s.discard()
			return report{}, err
		}
		r.Emitted = append(r.Emitted, list)
	}
	for dataset, blocks := range output {
		w.handOver(dataset, blocks)
	}
	s.ended, s.bytes = nil, 0
	return r, nil
}

// handOver leaves the blocks' files to the driver, and keeps in memory what this seat will read.
func (w *worker) handOver(dataset uint64, blocks []placed) {
	w.store.mu.Lock()
	defer w.store.mu.Unlock()
	mirrored := w.store.find(dataset)
	for _, b := range blocks {
		if b.file != nil {
			b.file.borrowed = true
		}
		if b.file != nil && b.partition%w.charter.Seats == w.seat {
			mirrored.unlisted = append(mirrored.unlisted, b.block)
		} else {
			w.store.free(b.block)
		}
	}
}
