package small

// A flowCutter finds a low cut of a network whose side 0 has a weight within bounds, after Hamann and
// Strasser's FlowCutter. While the least cut is out of balance, the side that is too light takes all
// that it reaches for terminals, and one node beyond the cut.
type flowCutter struct {
	network
	sizes []int64
	// depths has each node's distance from the old cut: positive on side 0, and negative on side 1.
	depths []int32
	sides  [2]cutSide
}

// A cutSide is the least side of a least cut.
type cutSide struct {
	// reached lists the nodes beside the terminals that belong to it, and has marks them.
	reached        []int32
	has            []bool
	weight, closed int64 // of the side, and of its terminals
	// candidates are the nodes beyond the cut. Those that would raise the flow wait in costly.
	candidates heap
	costly     []int32
}

// cut reports whether it found a cut below a given one whose side 0 weighs from least to most.
// sideOf then has the answer, given the side that is returned.
func (c *flowCutter) cut(below, least, most int64) (by int, found bool) {
	var total int64
	for _, size := range c.sizes {
		total += size
	}
	c.build(len(c.sizes))
	for side := range c.sides {
		s := &c.sides[side]
		s.reached, s.costly, s.has, s.closed = s.reached[:0], s.costly[:0], zeroed(s.has, len(c.sizes)), c.sizes[side]
		s.candidates = heap{s.candidates.items[:0], zeroed(s.candidates.place, len(c.sizes))}
	}
	for raises := true; ; {
		if raises {
			if c.augment(below); c.flow >= below {
				return 0, false
			}
			c.reachAnew(0)
			c.reachAnew(1)
		}
		lightest, heaviest := c.sides[0].weight, total-c.sides[1].weight
		switch {
		case least <= lightest && lightest <= most:
			return 0, true
		case least <= heaviest && heaviest <= most:
			return 1, true
		}
		side := 0
		if lightest > most || heaviest > most && heaviest-most > least-lightest {
			side = 1
		}
		node := c.pierce(side)
		if node < 0 || c.sides[0].closed > most || total-c.sides[1].closed < least {
			return 0, false
		}
		if raises = c.sides[1-side].has[node]; !raises {
			c.reach(side)
		}
	}
}

func (c *flowCutter) sideOf(node int32, by int) int {
	if c.sides[by].has[node] || c.terminal[node] == uint8(1+by) {
		return by
	}
	return 1 - by
}

func (c *flowCutter) reachAnew(side int) {
	s := &c.sides[side]
	for _, node := range s.reached {
		s.has[node] = false
	}
	for _, node := range s.costly {
		c.offer(side, node)
	}
	s.reached, s.costly = s.reached[:0], s.costly[:0]
	c.reach(side)
}

// reach searches from a side's open terminals.
func (c *flowCutter) reach(side int) {
	s := &c.sides[side]
	s.weight = s.closed
	visit := func(v int32) {
		c.work += int64(c.offsets[v+1] - c.offsets[v])
		for arc := c.offsets[v]; arc < c.offsets[v+1]; arc++ {
			if u := c.heads[arc]; !s.has[u] && c.terminal[u] == 0 && c.hasRoom(side, arc) {
				s.has[u], s.reached, s.weight = true, append(s.reached, u), s.weight+c.sizes[u]
			}
		}
	}
	for _, v := range c.open[side] {
		visit(v)
	}
	for i := 0; i < len(s.reached); i++ {
		visit(s.reached[i])
	}
}

// offer prefers the nodes that lay deepest in the side before, so that the cut stays near the old one.
func (c *flowCutter) offer(side int, node int32) {
	if c.terminal[node] == 0 {
		c.sides[side].candidates.set(node, int64(c.depths[node])*int64(1-2*side))
	}
}

// pierce closes a side and gives it one more terminal, which it returns, or -1 if none is left.
func (c *flowCutter) pierce(side int) int32 {
	s, node := &c.sides[side], int32(-1)
	for _, v := range s.reached {
		c.terminal[v], s.has[v] = uint8(1+side), false
	}
	for _, v := range append(s.reached, c.open[side]...) {
		c.work += int64(c.offsets[v+1] - c.offsets[v])
		for _, u := range c.heads[c.offsets[v]:c.offsets[v+1]] {
			c.offer(side, u)
		}
	}
	for node < 0 && !s.candidates.empty() {
		if v := s.candidates.pop(); c.sides[1-side].has[v] {
			s.costly = append(s.costly, v)
		} else if c.terminal[v] == 0 {
			node = v
		}
	}
	for i := 0; i < len(s.costly) && node < 0; i++ {
		if c.terminal[s.costly[i]] == 0 {
			node = s.costly[i]
		}
	}
	if node >= 0 {
		c.terminal[node], c.open[side] = uint8(1+side), append(c.open[side][:0], node)
		s.reached, s.closed = s.reached[:0], s.weight+c.sizes[node]
	}
	return node
}
