package mr

import (
	"sync"

	"kerf/mr/internal/delta"
)

// A shadow is a side as the workers last heard of it, with its latest changes for those behind.
type shadow struct {
	values  []byte
	version int
	changes [][]byte // the last leads to version
	release func()
}

// A shadow keeps its last change, and earlier ones while they are at most 1/changesShare of it.
const changesShare = 4

func (s *shadow) catchUp(now []byte) {
	change := delta.CatchUp(s.values, now)
	if len(change) == 0 {
		return
	}
	s.version++
	s.changes = append(s.changes, change)
	for at, total := len(s.changes)-1, len(change); at > 0; at-- {
		if total += len(s.changes[at-1]); total > len(now)/changesShare {
			clear(s.changes[:at])
			s.changes = s.changes[at:]
			break
		}
	}
}

func (e *clusterEngine) forgetDropped() {
	for id, s := range e.shadows {
		if e.rt.store.lookup(id) == nil {
			s.release()
			delete(e.shadows, id)
		}
	}
}

// A requestWriter writes a round's requests. It tells each worker only what that one lacks, and packs
// what several need once.
type requestWriter struct {
	engine     *clusterEngine
	round      *round
	broadcasts map[broadcastKey]broadcast
	files      []*spillFile
}

// A broadcastKey is a handle and a version of it. The zero key is the round's parameters.
type broadcastKey struct {
	id      uint64
	version int // of a side, the change that leads there; 0 for all of it
}

func newRequestWriter(e *clusterEngine, r *round) *requestWriter {
	var comparing sync.WaitGroup // the workers are idle until this is done
	for id := range r.handles {
		if side := e.rt.store.lookup(id); side != nil && len(side.raw) > 0 {
			if e.shadows[id] == nil {
				e.shadows[id] = &shadow{values: make([]byte, len(side.raw)), release: e.rt.Reserve(side.bytes)}
			}
			behind := e.shadows[id]
			comparing.Go(func() { behind.catchUp(side.raw) })
		}
	}
	comparing.Wait()
	return &requestWriter{engine: e, round: r, broadcasts: map[broadcastKey]broadcast{}}
}

func (b *requestWriter) close() {
	for _, file := range b.files {
		file.forget()
	}
}

func (b *requestWriter) broadcast(key broadcastKey, contents func() ([]byte, error)) (broadcast, error) {
	if packed, ok := b.broadcasts[key]; ok {
		return packed, nil
	}
	data, err := contents()
	if err != nil {
		return broadcast{}, err
	}
	packed, file, err := pack(b.engine.rt.store.scratch, data, b.engine.cluster.tuning.inlineFor(len(b.engine.pool.ranks)))
	if err != nil {
		return broadcast{}, err
	}
	if file != nil {
		b.files = append(b.files, file)
		b.round.traffic.add(Traffic{Files: 1, FileBytes: packed.Extent.Length})
	}
	b.broadcasts[key] = packed
	return packed, nil
}

// requestFor returns a worker's request, and notes what it will hold once it has read it.
func (b *requestWriter) requestFor(m *remoteWorker, tasks []int) (message []byte, err error) {
	r, data := b.round, b.engine.rt.store
	next := request{Stage: r.def.name, Tasks: r.tasks, Indexes: tasks}
	if next.Params, err = b.broadcast(broadcastKey{}, func() ([]byte, error) { return encode(r.params) }); err != nil {
		return nil, err
	}
	for id := range m.holds {
		if data.lookup(id) == nil {
			next.Dropped = append(next.Dropped, id)
			delete(m.holds, id)
		}
	}
	for id := range r.handles {
		named := data.lookup(id)
		if named == nil {
			continue
		}
		held, known := m.holds[id]
		news := update{ID: id, Fresh: !known, Bytes: named.bytes}
		if side := b.engine.shadows[id]; side != nil {
			m.holds[id], err = side.version, b.updateSide(&news, side, held)
		} else if m.holds[id] = named.version; held != named.version {
			err = b.updateDataset(&news, named)
		}
		if err != nil {
			return nil, err
		}
		if news.Fresh || len(news.Parts) > 0 {
			next.Updates = append(next.Updates, news)
		}
	}
	return encode(next)
}

func (b *requestWriter) updateSide(news *update, side *shadow, held int) error {
	behind := side.version - held
	if behind > len(side.changes) || news.Fresh && behind > 1 {
		whole, err := b.broadcast(broadcastKey{id: news.ID}, func() ([]byte, error) { return delta.Whole(side.values), nil })
		news.Fresh, news.Parts = true, []broadcast{whole}
		return err
	}
	for i, change := range side.changes[len(side.changes)-behind:] {
		packed, err := b.broadcast(broadcastKey{news.ID, held + 1 + i}, func() ([]byte, error) { return change, nil })
		if err != nil {
			return err
		}
		news.Parts = append(news.Parts, packed)
	}
	return nil
}

func (b *requestWriter) updateDataset(news *update, dataset *entry) error {
	packed, err := b.broadcast(broadcastKey{id: news.ID}, func() ([]byte, error) {
		var blocks []partitionBlock
		var fresh []*block
		for partition, batches := range dataset.partitions {
			for _, stored := range batches {
				blocks = append(blocks, partitionBlock{partition: partition, block: stored})
			}
			fresh = append(fresh, unsaved(batches)...)
		}
		e := b.engine
		list, err := listBlocks(e.rt.store.scratch, news.ID, blocks, len(e.pool.ranks), e.cluster.tuning)
		if err != nil {
			return nil, err
		}
		b.countSaved(fresh)
		return encode(list)
	})
	news.Parts = []broadcast{packed}
	return err
}

// countSaved books the file, if any, that blocks which were only in memory have gone to.
func (b *requestWriter) countSaved(blocks []*block) {
	if len(blocks) > 0 && blocks[0].file != nil {
		b.round.traffic.Files++
		for _, saved := range blocks {
			b.round.traffic.FileBytes += saved.extent.Length
		}
	}
}
