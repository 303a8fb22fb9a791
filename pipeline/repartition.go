package pipeline

import "slices"

// repartition returns parts close to home, which has each vertex's old part of oldK, or noPart.
// At most budget of the vertices with a home leave it. If balance needs more, it spends what that
// needs when mayExceed, and otherwise returns tooFewMoves. It does not change home.
//
// Vertices stay at home while it has room, and the rest go to the lightest part.
func repartition(s *session, p problem, home []int32, _, budget int, mayExceed bool) (outcome, error) {
	weights := p.graph.VertexWeights(s.rt)
	parts, loads, sizes := slices.Clone(home), make([]int64, p.k), make([]int, p.k)
	var homeless []int32
	for v, part := range parts {
		if weight := weights.At(int32(v)); part == noPart || int(part) >= p.k || loads[part]+weight > p.limit {
			homeless = append(homeless, int32(v))
		} else {
			loads[part], sizes[part] = loads[part]+weight, sizes[part]+1
		}
	}
	for _, v := range homeless {
		part := slices.Index(loads, slices.Min(loads))
		parts[v], loads[part], sizes[part] = int32(part), loads[part]+weights.At(v), sizes[part]+1
	}
	donor := 0
	for part := range sizes {
		for ; sizes[part] == 0; donor++ {
			if sizes[parts[donor]] > 1 {
				sizes[parts[donor]]--
				parts[donor], sizes[part] = int32(part), 1
			}
		}
	}
	if moved := (&assignment{parts: home}).moved(parts); moved > budget && !mayExceed {
		return outcome{}, tooFewMoves{moved}
	}
	return outcome{parts: parts}, nil
}
