package mr

import (
	"cmp"
	"iter"
	"slices"
)

// Key is what a job shuffles by.
type Key interface {
	~int32 | ~int64 | ~uint32 | ~uint64
}

// Steps are the functions of a [Job] with parameters P, records (K, V) and a result R a reducer.
type Steps[P any, K Key, V Number, R any] struct {
	// Map emits one task's records.
	Map func(t *Task, params P, out *Emitter[K, V]) error
	// Combine, if set, merges two values of a key before the shuffle.
	Combine func(a, b V) V
	// Reduce sees its share of the keys in ascending order, each with its values in the order of
	// their emission. The slice of values is reused. A reducer's share must fit in memory.
	Reduce func(t *Task, params P, groups iter.Seq2[K, []V]) (R, error)
}

// A Job is a map, a shuffle by key and a reduce. A job whose records have more columns is written
// as two stages with a [Dataset] between them.
type Job[P any, K Key, V Number, R any] struct {
	mapper  Stage[jobParams[P, K, V], bool]
	reducer Stage[jobParams[P, K, V], R]
}

type jobParams[P any, K Key, V Number] struct {
	Params  P
	Shuffle Dataset[pairs[K, V]]
}

type pairs[K Key, V Number] struct {
	Keys   []K
	Values []V
}

// RegisterJob names a job, on the terms of [Register].
func RegisterJob[P any, K Key, V Number, R any](name string, steps Steps[P, K, V, R]) Job[P, K, V, R] {
	mapper := Register(name+"/map", func(t *Task, p jobParams[P, K, V]) (bool, error) {
		out := &Emitter[K, V]{task: t, to: p.Shuffle, combine: steps.Combine}
		if err := steps.Map(t, p.Params, out); err != nil {
			return false, err
		}
		out.flush()
		return true, out.err
	})
	reducer := Register(name+"/reduce", func(t *Task, p jobParams[P, K, V]) (result R, err error) {
		var records []record[K, V]
		err = p.Shuffle.Each(t, t.Index, func(batch *pairs[K, V]) error {
			for i, key := range batch.Keys {
				records = append(records, record[K, V]{key, len(records), batch.Values[i]})
			}
			return nil
		})
		if err != nil {
			return result, err
		}
		p.Shuffle.Drain(t, t.Index)
		return steps.Reduce(t, p.Params, groupByKey(records))
	})
	return Job[P, K, V, R]{mapper, reducer}
}

// Run runs the job and returns each reducer's result.
func (j Job[P, K, V, R]) Run(rt *Runtime, mappers, reducers int, params P) ([]R, error) {
	p := jobParams[P, K, V]{params, NewDataset[pairs[K, V]](rt, reducers)}
	defer p.Shuffle.Drop(rt)
	if _, err := j.mapper.Run(rt, mappers, p); err != nil {
		return nil, err
	}
	return j.reducer.Run(rt, reducers, p)
}

type record[K Key, V Number] struct {
	key   K
	order int
	value V
}

func groupByKey[K Key, V Number](records []record[K, V]) iter.Seq2[K, []V] {
	slices.SortFunc(records, func(a, b record[K, V]) int {
		return cmp.Or(cmp.Compare(a.key, b.key), a.order-b.order)
	})
	return func(yield func(K, []V) bool) {
		var values []V
		for i, r := range records {
			values = append(values, r.value)
			if i+1 == len(records) || records[i+1].key != r.key {
				if !yield(r.key, values) {
					return
				}
				values = values[:0]
			}
		}
	}
}

// emitterRecords is how many records a mapper holds before it hands them to the shuffle.
const emitterRecords = 1 << 17

// An Emitter takes a mapper's records. A failure to store them fails the task when Map returns.
type Emitter[K Key, V Number] struct {
	task    *Task
	to      Dataset[pairs[K, V]]
	combine func(a, b V) V
	held    pairs[K, V]
	place   map[K]int32 // in held, when combining
	err     error
}

// Emit sends a value to the reducer of its key.
func (e *Emitter[K, V]) Emit(key K, value V) {
	if e.combine != nil {
		if at, seen := e.place[key]; seen {
			e.held.Values[at] = e.combine(e.held.Values[at], value)
			return
		}
		if e.place == nil {
			e.place = map[K]int32{}
		}
		e.place[key] = int32(len(e.held.Keys))
	}
	e.held.Keys, e.held.Values = append(e.held.Keys, key), append(e.held.Values, value)
	if len(e.held.Keys) == emitterRecords {
		e.flush()
	}
}

func (e *Emitter[K, V]) flush() {
	shares := make([]pairs[K, V], e.to.Partitions)
	for i, key := range e.held.Keys {
		// Multiplying by the golden ratio spreads keys that differ only in a few bits.
		share := &shares[(uint64(key)*0x9e3779b97f4a7c15>>32)%uint64(len(shares))]
		share.Keys, share.Values = append(share.Keys, key), append(share.Values, e.held.Values[i])
	}
	for partition, share := range shares {
		if len(share.Keys) > 0 && e.err == nil {
			e.err = e.to.Emit(e.task, partition, &share)
		}
	}
	e.held.Keys, e.held.Values = e.held.Keys[:0], e.held.Values[:0]
	clear(e.place)
}
