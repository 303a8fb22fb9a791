package mr

// A version says how much a worker knows of a handle. A dataset is listed anew whenever count
// changes. Within an epoch a column's log only grows, and count is its length.
type version struct{ epoch, count int }

func (e *entry) current() version {
	if e.column != nil {
		return version{e.column.epoch, len(e.partitions[0])}
	}
	return version{count: e.changes}
}

// A requestWriter writes a round's requests. It tells each worker only what that one lacks, and packs
// what several need once.
type requestWriter struct {
	engine     *clusterEngine
	round      *round
	broadcasts map[broadcastKey]broadcast
	written    []*block
}

// A broadcastKey is a handle and the patches that its readers have. The zero key is the round's parameters.
type broadcastKey struct {
	id   uint64
	skip int
}

func newRequestWriter(e *clusterEngine, r *round) (*requestWriter, error) {
	w := &requestWriter{engine: e, round: r, broadcasts: map[broadcastKey]broadcast{}}
	for id := range r.handles {
		if named := e.rt.store.lookup(id); named != nil && named.column != nil {
			err := e.rt.store.prepareToShip(named, func(log []*block) error { return w.share(inPartitions([][]*block{log}), 1) })
			if err != nil {
				return nil, err
			}
		}
	}
	return w, nil
}

func inPartitions(partitions [][]*block) (blocks []partitionBlock) {
	for partition, batches := range partitions {
		for _, stored := range batches {
			blocks = append(blocks, partitionBlock{partition: partition, block: stored})
		}
	}
	return blocks
}

// share writes out the blocks that only the driver has, and books the cost.
func (w *requestWriter) share(blocks []partitionBlock, partitions int) error {
	var fresh []partitionBlock
	for _, b := range blocks {
		if b.file == nil {
			fresh = append(fresh, b)
		}
	}
	e := w.engine
	err := e.rt.store.share(fresh, partitions, len(e.pool.ranks), e.cluster.tuning.logBytes)
	if err == nil && len(fresh) > 0 {
		w.round.traffic.add(list(0, fresh).written())
	}
	return err
}

func (w *requestWriter) close() {
	for _, written := range w.written {
		written.file.forget()
	}
}

func (w *requestWriter) broadcast(key broadcastKey, contents func() (any, error)) (broadcast, error) {
	if packed, ok := w.broadcasts[key]; ok {
		return packed, nil
	}
	value, err := contents()
	if err != nil {
		return broadcast{}, err
	}
	data, err := encode(value)
	if err != nil {
		return broadcast{}, err
	}
	packed, written, err := w.engine.rt.store.broadcast(data, len(w.engine.pool.ranks), w.engine.cluster.tuning)
	if err != nil {
		return broadcast{}, err
	}
	if written != nil {
		w.written = append(w.written, written)
		w.round.traffic.add(packed.Where.written())
	}
	w.broadcasts[key] = packed
	return packed, nil
}

// requestFor returns a worker's request, and notes what it will hold once it has read it.
func (w *requestWriter) requestFor(to *remoteWorker, tasks []int) (message []byte, err error) {
	r, data := w.round, w.engine.rt.store
	next := request{Stage: r.def.name, Tasks: r.tasks, Indexes: tasks}
	if next.Params, err = w.broadcast(broadcastKey{}, func() (any, error) { return r.params, nil }); err != nil {
		return nil, err
	}
	for id := range to.holds {
		if data.lookup(id) == nil {
			next.Dropped = append(next.Dropped, id)
			delete(to.holds, id)
		}
	}
	for id := range r.handles {
		named := data.lookup(id)
		if named == nil {
			continue
		}
		held, known := to.holds[id]
		if to.holds[id] = named.current(); !known || held != named.current() {
			u, err := w.update(id, named, held, known)
			if err != nil {
				return nil, err
			}
			next.Updates = append(next.Updates, u)
		}
	}
	return encode(next)
}

func (w *requestWriter) update(id uint64, named *entry, held version, known bool) (update, error) {
	u := update{ID: id, Fresh: !known || held.epoch != named.current().epoch}
	if u.Fresh {
		held = version{}
	}
	key, partitions := broadcastKey{id: id}, named.partitions
	if named.column != nil {
		u.Length, key.skip, partitions = named.column.length, held.count, [][]*block{partitions[0][held.count:]}
	}
	if held.count == named.current().count {
		return u, nil
	}
	packed, err := w.broadcast(key, func() (any, error) {
		blocks := inPartitions(partitions)
		if err := w.share(blocks, len(partitions)); err != nil {
			return nil, err
		}
		return list(id, blocks), nil
	})
	u.Listing = &packed
	return u, err
}
