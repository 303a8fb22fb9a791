package pipeline

import (
	"cmp"
	"strconv"

	"kerf/hdfsio"
	"kerf/internal/graph/edgepart"
	"kerf/internal/result"
)

// replicaTable has vertex, parts and master for each vertex with an edge. The parts are text, with
// commas between them.
const replicaTable = "_replicas"

const (
	edgeBatchRows = 1 << 16
	edgeFileRows  = 1 << 20
)

// replicaRows returns the table of export --replicas.
func replicaRows(r *result.Result) rows { return tableRows(r, replicaTable) }

// writeByShards writes a table of about so many rows, with a run of shards to each file. The driver
// does it, a shard at a time, because workers may have no way to the output.
func writeByShards(s *session, draft *result.Draft, table string, shards int, rows int64, write func(shard int, add result.AddRows) error) error {
	files := int(min(int64(shards), (rows+edgeFileRows-1)/edgeFileRows))
	for file := range files {
		err := draft.WriteTableFile(result.TableFile(table, file), func(add result.AddRows) (err error) {
			for shard := file * shards / files; shard < (file+1)*shards/files && err == nil; shard++ {
				err = cmp.Or(write(shard, add), s.ctx.Err())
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
func inBatches(add result.AddRows, rows int, columns func(lo, hi int) []hdfsio.TableColumn) (err error) {
	for lo := 0; (lo == 0 || lo < rows) && err == nil; lo += edgeBatchRows {
		hi := min(lo+edgeBatchRows, rows)
		err = add(hi-lo, columns(lo, hi)...)
	}
	return err
}

// writeEdges writes source, target and part, in order of the ids.
func writeEdges(s *session, draft *result.Draft, names idColumns, p edgepart.Partition) error {
	var sources, targets, parts []int32
	return writeByShards(s, draft, result.PartTable, p.Graph.ShardCount(), p.Edges(), func(shard int, add result.AddRows) error {
		sources, targets, parts = sources[:0], targets[:0], parts[:0]
		err := p.EachPlaced(s.rt, shard, func(u, v, part int32) {
			sources, targets, parts = append(sources, u), append(targets, v), append(parts, part)
		})
		if err != nil {
			return err
		}
		return inBatches(add, len(parts), func(lo, hi int) []hdfsio.TableColumn {
			return []hdfsio.TableColumn{names.of("source", sources[lo:hi]), names.of("target", targets[lo:hi]), {Name: "part", Values: parts[lo:hi]}}
		})
	})
}

// writeReplicas takes an undirected partition.
func writeReplicas(s *session, draft *result.Draft, names idColumns, p edgepart.Partition) error {
	return writeByShards(s, draft, replicaTable, p.Graph.ShardCount(), int64(p.Graph.Vertices), func(shard int, add result.AddRows) error {
		var (
			vertices, masters []int32
			lists             []string
			text              []byte
		)
		err := p.EachCopied(s.rt, shard, func(v int32, _ int, copies *edgepart.Copies) {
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
			return []hdfsio.TableColumn{names.of("vertex", vertices[lo:hi]), {Name: "parts", Values: lists[lo:hi]}, {Name: "master", Values: masters[lo:hi]}}
		})
	})
}
