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

// A taskRunner is a worker's work on one request. Tasks run while the output of earlier ones is written,
// many tasks' to one file.
type taskRunner struct {
	worker  *worker
	round   *round
	ended   []taskEnd // since the last report
	bytes   int64     // of their output
	failure *failure
}

type taskEnd struct {
	index  int
	output taskOutput
	result []byte
	err    error
}

func newTaskRunner(w *worker, r *round) *taskRunner { return &taskRunner{worker: w, round: r} }

// work runs the tasks and returns the last report, having sent any earlier ones.
func (tr *taskRunner) work(ctx context.Context, tasks []int) (report, error) {
	ctx, abandon := context.WithCancel(ctx)
	defer abandon()
	atOnce, release, err := tr.worker.store.admitTasks(tr.round, min(taskSlots(tr.worker.cores, tr.worker.handshake.Memory), len(tasks)))
	defer release()
	if err != nil {
		return report{}, err
	}
	left, reportedAt := len(tasks), time.Now()
	for end := range tr.start(ctx, tasks, atOnce) {
		tr.note(end)
		due := time.Since(reportedAt) > tr.worker.tuning.reportEvery || tr.bytes > min(reportBytes, tr.worker.store.budget/4)
		if left--; due && left > 0 && ctx.Err() == nil {
			var part report
			if part, err = tr.report(); err != nil {
				abandon()
				continue
			}
			tr.worker.send(part)
			reportedAt = time.Now()
		}
	}
	if ctx.Err() != nil {
		tr.discard()
		return report{}, err
	}
	last, err := tr.report()
	last.Failure = tr.failure
	return last, err
}

// start runs tasks in order until one fails, and closes the channel when none is running.
func (tr *taskRunner) start(ctx context.Context, tasks []int, atOnce int) <-chan taskEnd {
	var (
		ends    = make(chan taskEnd, len(tasks))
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
				end := tr.runTask(ctx, tasks[at])
				failed.CompareAndSwap(false, end.err != nil)
				ends <- end
			}
		})
	}
	go func() {
		running.Wait()
		close(ends)
	}()
	return ends
}

func (tr *taskRunner) runTask(ctx context.Context, index int) taskEnd {
	data, end := tr.worker.store, taskEnd{index: index}
	if end.output, end.err = retry(ctx, data, tr.round, index); end.err != nil {
		return end
	}
	result, err := encode(end.output.result)
	if err != nil {
		data.discard(end.output.emitted)
		return taskEnd{index: index, err: fmt.Errorf("%s, task %d: %w", tr.round.def.name, index, err)}
	}
	data.release(end.output.drained)
	end.output.result, end.result = nil, result
	return end
}

func (tr *taskRunner) note(end taskEnd) {
	if end.err != nil {
		if tr.failure == nil || end.index < tr.failure.Index {
			tr.failure = failureOf(end.index, end.err)
		}
		return
	}
	tr.ended = append(tr.ended, end)
	tr.bytes += int64(len(end.result))
	for _, e := range end.output.emitted {
		if e.block.file == nil {
			tr.bytes += e.block.bytes
		}
	}
}

func (tr *taskRunner) discard() {
	for _, end := range tr.ended {
		tr.worker.store.discard(end.output.emitted)
	}
	tr.ended, tr.bytes = nil, 0
}

// report makes the output of the tasks that have ended durable, and hands it to the driver.
func (tr *taskRunner) report() (report, error) {
	var r report
	w, output := tr.worker, map[uint64][]partitionBlock{}
	for _, end := range tr.ended {
		done := finished{Index: end.index, Result: end.result, Read: end.output.read, Counters: end.output.counters, Elapsed: end.output.elapsed}
		for _, drained := range end.output.drained {
			done.Drained = append(done.Drained, [2]uint64{drained.dataset, uint64(drained.partition)})
		}
		r.Done = append(r.Done, done)
		for _, e := range end.output.emitted {
			output[e.to.dataset] = append(output[e.to.dataset], partitionBlock{end.index, e.to.partition, e.block})
		}
	}
	for dataset, blocks := range output {
		if err := w.store.share(blocks, len(w.store.use(dataset).partitions), w.handshake.Workers, w.tuning.logBytes); err != nil {
			tr.discard()
			return report{}, err
		}
		r.Emitted = append(r.Emitted, list(dataset, blocks))
	}
	for dataset, blocks := range output {
		w.handOver(dataset, blocks)
	}
	tr.ended, tr.bytes = nil, 0
	return r, nil
}

// handOver leaves the blocks' files to the driver, and keeps in memory what this rank will read.
func (w *worker) handOver(dataset uint64, blocks []partitionBlock) {
	w.store.mu.Lock()
	defer w.store.mu.Unlock()
	mirrored := w.store.find(dataset)
	for _, b := range blocks {
		b.file.borrowed = true
		if mirrored.column != nil || rankOf(b.partition, len(mirrored.partitions), w.handshake.Workers) == w.rank {
			mirrored.unlisted = append(mirrored.unlisted, b.block)
		} else {
			w.store.free(b.block)
		}
	}
}
