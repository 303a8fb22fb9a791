package small

// A heap holds vertices with the highest key on top, and knows where each one is.
type heap struct {
	items []item
	place []int32 // 1 more than the index in items, or 0
}

type item struct {
	key    int64
	vertex int32
}

func newHeap(vertices int) heap {
	return heap{items: make([]item, 0, vertices), place: make([]int32, vertices)}
}

func (h *heap) empty() bool { return len(h.items) == 0 }
func (h *heap) top() item   { return h.items[0] }

// set adds v, or changes its key.
func (h *heap) set(v int32, key int64) {
	at := int(h.place[v]) - 1
	switch {
	case at < 0:
		h.items = append(h.items, item{})
		h.up(len(h.items)-1, item{key, v})
	case key > h.items[at].key:
		h.up(at, item{key, v})
	default:
		h.down(at, item{key, v})
	}
}

func (h *heap) pop() int32 {
	v, last := h.items[0].vertex, h.items[len(h.items)-1]
	h.items = h.items[:len(h.items)-1]
	if len(h.items) > 0 {
		h.down(0, last)
	}
	h.place[v] = 0
	return v
}

func (h *heap) clear() {
	for _, held := range h.items {
		h.place[held.vertex] = 0
	}
	h.items = h.items[:0]
}

// up lets the newest of equal keys rise, which keeps a search near its last move.
func (h *heap) up(at int, moving item) {
	for at > 0 && h.items[(at-1)/2].key <= moving.key {
		h.put(at, h.items[(at-1)/2])
		at = (at - 1) / 2
	}
	h.put(at, moving)
}

func (h *heap) down(at int, moving item) {
	for child := 2*at + 1; child < len(h.items); child = 2*at + 1 {
		if child+1 < len(h.items) && h.items[child+1].key > h.items[child].key {
			child++
		}
		if h.items[child].key <= moving.key {
			break
		}
		h.put(at, h.items[child])
		at = child
	}
	h.put(at, moving)
}

func (h *heap) put(at int, held item) {
	h.items[at] = held
	h.place[held.vertex] = int32(at + 1)
}
