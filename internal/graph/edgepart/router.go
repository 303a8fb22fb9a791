package edgepart

import "kerf/mr"

// NoPart is the part of an edge that has none.
const NoPart = -1

// Edges is a batch of assigned edges. Parts is empty if each edge has [NoPart].
type Edges struct{ Sources, Targets, Parts []int32 }

// Part returns the part of the batch's edge i.
func (b *Edges) Part(i int) int32 {
	if len(b.Parts) == 0 {
		return NoPart
	}
	return b.Parts[i]
}

// EachListed visits the edges in one partition of a dataset.
func EachListed(scope mr.Scope, lists mr.Dataset[Edges], partition int, visit func(u, v, part int32)) error {
	return lists.Each(scope, partition, func(batch *Edges) error {
		for i, u := range batch.Sources {
			visit(u, batch.Targets[i], batch.Part(i))
		}
		return nil
	})
}

// routerEdges is how many edges a router holds before it emits them.
const routerEdges = 1 << 18

// A Router gathers a task's edges into batches for the partitions of a dataset. Within a partition
// they keep their order.
type Router struct {
	task *mr.Task
	to   mr.Dataset[Edges]
	held *heldEdges
	err  error
}

type routedEdge struct{ partition, u, v, part int32 }

type heldEdges struct{ edges []routedEdge }

// NewRouter returns a router, which the task must close before it opens another.
func NewRouter(t *mr.Task, to mr.Dataset[Edges]) *Router {
	held := mr.Buffer[heldEdges](t)
	held.edges = held.edges[:0]
	return &Router{task: t, to: to, held: held}
}

// Send adds an edge to a partition. A failure to store it is Close's error.
func (r *Router) Send(partition int, u, v, part int32) {
	if r.held.edges = append(r.held.edges, routedEdge{int32(partition), u, v, part}); len(r.held.edges) == routerEdges {
		r.flush()
	}
}

// Close emits what is still held.
func (r *Router) Close() error {
	r.flush()
	return r.err
}

func (r *Router) flush() {
	sizes, hasParts := make([]int32, r.to.Partitions), false
	for _, e := range r.held.edges {
		sizes[e.partition]++
		hasParts = hasParts || e.part != NoPart
	}
	batches := make([]*Edges, len(sizes))
	for partition, size := range sizes {
		if size > 0 {
			batches[partition] = &Edges{Sources: make([]int32, size), Targets: make([]int32, size)}
			if hasParts {
				batches[partition].Parts = make([]int32, size)
			}
		}
	}
	clear(sizes)
	for _, e := range r.held.edges {
		batch, at := batches[e.partition], sizes[e.partition]
		batch.Sources[at], batch.Targets[at] = e.u, e.v
		if hasParts {
			batch.Parts[at] = e.part
		}
		sizes[e.partition]++
	}
	for partition, batch := range batches {
		if batch != nil && r.err == nil {
			r.err = r.to.Emit(r.task, partition, batch)
		}
	}
	r.held.edges = r.held.edges[:0]
}
