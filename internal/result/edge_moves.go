package result

import (
	"cmp"
	"slices"

	"kerf/internal/graph"
	"kerf/internal/graph/edgepart"
	"kerf/mr"
)

// edgeMovesStage writes source, target, from and to, with NoPart for an edge that is new or has gone.
var edgeMovesStage = mr.Register("result/edge-moves", func(t *mr.Task, p edgeTableParams) (Written, error) {
	return p.WriteTableFile(TableFile(movesTable, t.Index), func(add AddRows) (err error) {
		vanished := p.Previous.Vanished
		kind := graph.VertexIDs{Strings: p.IDs.Strings || vanished.Strings, Binary: p.IDs.Binary || vanished.Binary}
		w := edgeWriter{task: t, ids: p.IDs, kind: kind, add: add, names: []string{"from", "to"}}
		for shard, end := t.Share(p.Partition.Graph.ShardCount()); shard < end && err == nil; shard++ {
			err = cmp.Or(
				p.Partition.EachChanged(t, p.Previous.Partition, shard, func(u, v, from, to int32) { w.write(u, v, from, to) }),
				edgepart.EachListed(t, p.Previous.Removed, shard, func(u, v, from int32) { w.write(u, v, from, NoPart) }))
		}
		w.flush()
		for list, end := t.Share(vanished.Edges.Partitions); list < end && cmp.Or(err, w.err) == nil; list++ {
			err = vanished.Edges.Each(t, list, w.writeVanished)
		}
		return cmp.Or(err, w.err)
	})
})

func (w *edgeWriter) writeVanished(edges *edgepart.NamedEdges) error {
	ends := edges.IDs()
	if ends.AreStrings() && !w.kind.Strings {
		ends, _ = ends.AsIntegers()
	}
	var sources, targets graph.IDs
	for i := range edges.Parts {
		sources.Add(ends, 2*i)
		targets.Add(ends, 2*i+1)
	}
	return w.writeNamed(&sources, &targets, [2][]int32{edges.Parts, slices.Repeat([]int32{NoPart}, len(edges.Parts))})
}

// WriteEdgeMoves has tasks write what changed since the previous parts, and adds its counts to metrics.
func (d *Pending) WriteEdgeMoves(rt *mr.Runtime, ids graph.VertexIDs, previous edgepart.Previous, now edgepart.Partition, changes edgepart.Changes, metrics Metrics) error {
	added := now.Edges() - changes.Common
	rows, err := d.writeEdgeTable(rt, edgeMovesStage, 2*(added+changes.Moved), edgeTableParams{IDs: ids, Partition: now, Previous: previous})
	metrics["moved"], metrics["common"], metrics["moved_share"] = changes.Moved, changes.Common, float64(changes.Moved)/float64(max(changes.Common, 1))
	metrics["added"], metrics["removed"] = added, rows-added-changes.Moved
	return err
}
