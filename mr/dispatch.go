package mr

import (
	"context"
	"fmt"
	"slices"
	"time"
)

// A dispatch is one round on its way through the workers. A task may be out with several of them;
// being pure, it has one result, and the first to come is used.
type dispatch struct {
	engine   *clusterEngine
	pool     *workerPool
	round    *round
	requests *requestWriter

	outputs  []taskOutput // a task is done once it has a result
	done     int
	issued   []bool
	failures map[int]int // by task
	excluded map[*remoteWorker]bool

	// Tasks from limit on no longer matter, because that one failed with err. Those before it are
	// still run, so that the error is the same as on any other engine.
	limit int
	err   error

	started time.Time
	pace    time.Duration // what the first worker to finish took
	over    bool
}

func newDispatch(e *clusterEngine, r *round, requests *requestWriter) *dispatch {
	return &dispatch{
		engine: e, pool: e.pool, round: r, requests: requests,
		outputs: make([]taskOutput, r.tasks), issued: make([]bool, r.tasks), limit: r.tasks,
		failures: map[int]int{}, excluded: map[*remoteWorker]bool{}, started: time.Now(),
	}
}

func (d *dispatch) run(ctx context.Context) ([]taskOutput, error) {
	d.pool.catchUp()
	err := d.await(ctx)
	d.end()
	outputs, data := d.outputs, d.engine.rt.store
	d.outputs = nil // a dead worker's record keeps the dispatch alive
	for _, done := range outputs {
		data.release(done.drained)
		if err != nil {
			data.discard(done.emitted)
		}
	}
	if err != nil {
		return nil, err
	}
	d.round.traffic.Rounds = 1
	return outputs, nil
}

func (d *dispatch) await(ctx context.Context) error {
	for lastAlive := d.started; slices.ContainsFunc(d.outputs[:d.limit], taskOutput.missing); {
		if len(d.pool.living()) > 0 {
			lastAlive = time.Now()
		}
		if err := d.assign(); err != nil {
			return err
		}
		if err := d.pool.await(ctx, lastAlive); err != nil {
			return err
		}
	}
	return d.err
}

func (o taskOutput) missing() bool { return o.result == nil }

// end calls off the requests that are still out.
func (d *dispatch) end() {
	d.over = true
	for _, w := range d.pool.ranks {
		if w != nil && w.busy == d {
			cancel, _ := encode(request{})
			w.link.Send(cancel)
		}
	}
	d.requests.close()
	d.requests = nil
}

// idle returns the workers that can take a request, leaving out those that failed in this round
// for as long as there are others.
func (d *dispatch) idle() []*remoteWorker {
	living := d.pool.living()
	if !slices.ContainsFunc(living, func(w *remoteWorker) bool { return !d.excluded[w] }) {
		clear(d.excluded)
	}
	return slices.DeleteFunc(living, func(w *remoteWorker) bool { return w.busy != nil || d.excluded[w] })
}

// wanted returns the unfinished tasks that are out with so many living workers.
func (d *dispatch) wanted(copies int) (tasks []int) {
	out := make([]int, d.round.tasks)
	for _, w := range d.pool.living() {
		if w.busy == d {
			for _, index := range w.tasks {
				out[index]++
			}
		}
	}
	for index, result := range d.outputs[:d.limit] {
		if result.missing() && out[index] == copies {
			tasks = append(tasks, index)
		}
	}
	return tasks
}

func (d *dispatch) assign() error {
	idle := d.idle()
	if len(idle) == 0 {
		return nil
	}
	tasks := d.wanted(0)
	if len(tasks) == 0 && d.pace > 0 && time.Since(d.started) > d.pool.tuning.lag+d.pace*3/2 {
		// A worker runs its tasks in order, so the later half is the least likely to have begun.
		tasks = d.wanted(1)
		tasks = tasks[len(tasks)/2:]
	}
	shares := map[*remoteWorker][]int{}
	reassigned := 0
	for _, index := range tasks {
		w := d.pool.ranks[rankOf(index, d.round.tasks, len(d.pool.ranks))]
		if !slices.Contains(idle, w) {
			w, reassigned = idle[reassigned%len(idle)], reassigned+1
		}
		shares[w] = append(shares[w], index)
	}
	for w, share := range shares {
		if err := d.send(w, share); err != nil {
			return err
		}
	}
	return nil
}

func (d *dispatch) send(w *remoteWorker, tasks []int) error {
	message, err := d.requests.requestFor(w, tasks)
	if err != nil {
		clear(w.holds) // the worker never hears of what was noted there
		return fmt.Errorf("%s: %w", d.round.def.name, err)
	}
	for _, index := range tasks {
		if d.issued[index] {
			d.engine.stats.Reissued++
		}
		d.issued[index] = true
	}
	w.busy, w.tasks = d, tasks
	d.round.traffic.MessageBytes += int64(len(message))
	w.link.Send(message)
	return nil
}

// take reads a report on one of the round's requests.
func (d *dispatch) take(w *remoteWorker, message workerMessage) {
	if d.over {
		data := d.engine.rt.store
		for _, late := range message.report.Emitted {
			for _, b := range data.receive(late) {
				b.file.forget()
			}
		}
		return
	}
	d.round.traffic.MessageBytes += int64(message.bytes)
	if err := d.accept(w, message.report); err != nil {
		d.limit, d.err = 0, fmt.Errorf("%s: the report of worker %s: %w", d.round.def.name, w.name, err)
	}
	if f := message.report.Failure; f != nil && f.Index < d.limit && d.outputs[f.Index].missing() {
		d.excluded[w] = true
		if d.failures[f.Index]++; f.Lasting || d.failures[f.Index] == maxAttempts {
			d.limit, d.err = f.Index, f.err()
			if message.report.Forgot {
				d.limit = 0 // no task is to blame
			}
		}
	} else if message.report.Last && d.pace == 0 {
		d.pace = time.Since(d.started)
	}
}

// accept keeps the results and the output of the tasks that were not done already.
func (d *dispatch) accept(w *remoteWorker, r report) error {
	data, traffic := d.engine.rt.store, &d.round.traffic
	emitted := map[int][]emission{}
	for _, l := range r.Emitted {
		for _, b := range data.receive(l) {
			emitted[b.task] = append(emitted[b.task], emission{partitionID{l.Dataset, b.partition}, b.block})
		}
		traffic.add(l.written())
	}
	for _, task := range r.Done {
		if !d.outputs[task.Index].missing() {
			data.discard(emitted[task.Index])
			continue
		}
		done := taskOutput{result: d.round.def.newResult(), emitted: emitted[task.Index], read: task.Read, counters: task.Counters, elapsed: task.Elapsed}
		if err := decode(task.Result, done.result); err != nil {
			return err
		}
		for _, drained := range task.Drained {
			done.drained = append(done.drained, partitionID{drained[0], int(drained[1])})
		}
		d.outputs[task.Index] = done
		d.engine.stats.WorkerTasks[w.name]++
		traffic.TaskTime += task.Elapsed
		d.done++
		d.round.progress(d.done)
	}
	return nil
}
