package edgesearch

import (
	"context"

	"kerf/internal/graph/edgepart"
	"kerf/mr"
)

// Greedy is LS-G, from Guo, Xiao, Zhou, Zhang and Tan, "Enhancing Balanced Graph Edge Partition with
// Effective Local Search", section 4. A round visits each part once and tries to move its blocks,
// one at a time. Given a balanced start, it never adds a copy, passes the limit or empties a part.
func Greedy(rt *mr.Runtime, start edgepart.Partition, o Options) (edgepart.Partition, Report, error) {
	return searchBlocks(rt, start, o, greedyBlocks)
}

func (g *subgraph) moveBlocksGreedily(ctx context.Context) {
	mover := newBlockMover(g)
	var move blockMove
	for part := range uint8(g.width) {
		for queue := mover.blocks(part); len(queue.spans) > 0 && ctx.Err() == nil; queue.spans = queue.spans[1:] {
			if b := queue.first(); mover.plan(b, &move) {
				g.adjust(b.part, &move)
			}
		}
	}
}

// adjust is Algorithm 1. Each edge around the block goes, in random order, to the emptiest part that
// it can reach at that time. If one has nowhere to go, all is undone.
func (g *subgraph) adjust(origin uint8, move *blockMove) {
	for _, e := range move.inner {
		g.move(e.v, e.at, move.destination)
	}
	for i := range move.around {
		j := i + g.random.Below(len(move.around)-i)
		move.around[i], move.around[j] = move.around[j], move.around[i]
		e := move.around[i]
		to, room := g.emptiest(g.reachable(e.v, e.at))
		if !room {
			for _, moved := range [...][]end{move.inner, move.around[:i]} {
				for _, e := range moved {
					g.move(e.v, e.at, origin)
				}
			}
			return
		}
		g.move(e.v, e.at, to)
	}
}
