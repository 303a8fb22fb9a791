package edgesearch

// A flow is a maximum flow from edges, one unit each, through the parts that they can reach, into
// those parts' room. It grows one edge at a time, along shortest augmenting paths. Such a path only
// shifts edges from part to part, so it is sought among the parts.
type flow struct {
	room    [groupWidth]int64
	choices []partSet // by edge
	parts   []uint8   // by edge
	members [groupWidth][]int32
	// No path leads to room from a saturated part, now or later.
	saturated partSet
}

func (f *flow) reset(room [groupWidth]int64) {
	f.room, f.choices, f.parts, f.saturated = room, f.choices[:0], f.parts[:0], 0
	for part := range f.members {
		f.members[part] = f.members[part][:0]
	}
}

// A hop is how a search came to a part: by an edge that is now at a place among another's members.
type hop struct {
	from  uint8
	place int32
}

// augment adds an edge that can reach these parts, unless the flow cannot grow by it.
func (f *flow) augment(choices partSet) bool {
	var hops [groupWidth]hop
	part, found := f.findRoom(choices&^f.saturated, &hops)
	if !found {
		return false
	}
	f.room[part]--
	f.members[part] = append(f.members[part], 0)
	place := int32(len(f.members[part]) - 1)
	for !choices.has(part) {
		back := hops[part]
		edge := f.members[back.from][back.place]
		f.members[part][place], f.parts[edge] = edge, part
		part, place = back.from, back.place
	}
	f.members[part][place] = int32(len(f.parts))
	f.choices, f.parts = append(f.choices, choices), append(f.parts, part)
	return true
}

// findRoom searches breadth first, and returns the roomiest of the nearest parts with room.
func (f *flow) findRoom(frontier partSet, hops *[groupWidth]hop) (best uint8, found bool) {
	seen := f.saturated | frontier
	for frontier != 0 {
		best = frontier.first()
		for part := range frontier.each {
			if f.room[part] > f.room[best] {
				best = part
			}
		}
		if f.room[best] > 0 {
			return best, true
		}
		var next partSet
		for from := range frontier.each {
			for place, edge := range f.members[from] {
				for part := range (f.choices[edge] &^ seen &^ next).each {
					hops[part], next = hop{from, int32(place)}, next|only(part)
				}
			}
		}
		frontier, seen = next, seen|next
	}
	f.saturated = seen
	return 0, false
}
