package grow

// breadthFirst is Algorithm 1: in each round, each part in turn takes all its unplaced neighbours.
// One queue that starts with the seeds in order visits the vertices in just that order, in O(edges).
type breadthFirst struct {
	*state
	queue []int32
}

func (b *breadthFirst) add(v, part int32) {
	b.place(v, part)
	b.queue = append(b.queue, v)
}

func (b *breadthFirst) step() bool {
	if len(b.queue) == 0 {
		return false
	}
	v := b.queue[0]
	b.queue = b.queue[1:]
	for _, u := range b.Neighbours(v) {
		if b.parts[u] == unplaced && b.fits(u, b.parts[v]) {
			b.add(u, b.parts[v])
		}
	}
	return true
}
