package result

import (
	"cmp"
	"strconv"

	"kerf/hdfsio"
	"kerf/internal/graph/edgepart"
	"kerf/mr"
)

// ReplicaTable has vertex, parts and master for each vertex with an edge. The parts are text, with
// commas between them.
const ReplicaTable = "_replicas"

// writeByShards writes a table of about so many rows, with a run of shards to each file. The driver
// does it, a shard at a time, because workers may have no way to the output.
func (d *Draft) writeByShards(rt *mr.Runtime, table string, shards int, rows int64, write func(shard int, add AddRows) error) error {
	files := int(min(int64(shards), (rows+fileRows-1)/fileRows))
	for file := range files {
		err := d.WriteTableFile(TableFile(table, file), func(add AddRows) (err error) {
			for shard := file * shards / files; shard < (file+1)*shards/files && err == nil; shard++ {
				err = cmp.Or(write(shard, add), rt.Context().Err())
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// inBatches adds so many rows, and one empty batch for none.
func inBatches(add AddRows, rows int, columns func(lo, hi int) []hdfsio.TableColumn) (err error) {
	for lo := 0; (lo == 0 || lo < rows) && err == nil; lo += batchRows {
		hi := min(lo+batchRows, rows)
		err = add(hi-lo, columns(lo, hi)...)
	}
	return err
}

// WriteEdges writes source, target and part, in order of the ids.
func (d *Draft) WriteEdges(rt *mr.Runtime, names IDColumns, p edgepart.Partition) error {
	var sources, targets, parts []int32
	return d.writeByShards(rt, PartTable, p.Graph.ShardCount(), p.Edges(), func(shard int, add AddRows) error {
		sources, targets, parts = sources[:0], targets[:0], parts[:0]
		err := p.EachPlaced(rt, shard, func(u, v, part int32) {
			sources, targets, parts = append(sources, u), append(targets, v), append(parts, part)
		})
		if err != nil {
			return err
		}
		return inBatches(add, len(parts), func(lo, hi int) []hdfsio.TableColumn {
			return []hdfsio.TableColumn{names.Of("source", sources[lo:hi]), names.Of("target", targets[lo:hi]), {Name: "part", Values: parts[lo:hi]}}
		})
	})
}

// WriteReplicas takes an undirected partition.
func (d *Draft) WriteReplicas(rt *mr.Runtime, names IDColumns, p edgepart.Partition) error {
	return d.writeByShards(rt, ReplicaTable, p.Graph.ShardCount(), int64(p.Graph.Vertices), func(shard int, add AddRows) error {
		var (
			vertices, masters []int32
			lists             []string
			text              []byte
		)
		err := p.EachCopied(rt, shard, func(v int32, _ int, copies *edgepart.Copies) {
			text = text[:0]
			for _, part := range copies.Parts {
				text = strconv.AppendInt(append(text, ','), int64(part), 10)
			}
			vertices, masters, lists = append(vertices, v), append(masters, copies.Master()), append(lists, string(text[1:]))
		})
		if err != nil {
			return err
		}
		return inBatches(add, len(vertices), func(lo, hi int) []hdfsio.TableColumn {
			return []hdfsio.TableColumn{names.Of("vertex", vertices[lo:hi]), {Name: "parts", Values: lists[lo:hi]}, {Name: "master", Values: masters[lo:hi]}}
		})
	})
}
