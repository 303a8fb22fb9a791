package result

import (
	"cmp"
	"strconv"

	"kerf/hdfsio"
	"kerf/internal/graph"
	"kerf/internal/graph/edgepart"
	"kerf/mr"
)

// ReplicaTable has vertex, parts and master for each vertex with an edge. The parts are text, with
// commas between them.
const ReplicaTable = "_replicas"

// namedRows is how many rows get their ids in one look-up.
const namedRows = 4 * batchRows

type edgeTableParams struct {
	Output
	IDs       graph.VertexIDs
	Partition edgepart.Partition
	Previous  edgepart.Previous // for the moves
}

// writeEdgeTable has tasks write a table of about so many rows, each a file from a run of shards.
// It returns the rows written.
func (d *Pending) writeEdgeTable(rt *mr.Runtime, stage mr.Stage[edgeTableParams, Written], rows int64, p edgeTableParams) (written int64, err error) {
	p.Output = d.Output()
	files, err := stage.Run(rt, int(max(1, min(int64(p.Partition.Graph.ShardCount()), (rows+fileRows-1)/fileRows))), p)
	if err != nil {
		return 0, err
	}
	for _, file := range files {
		written += file.Rows
	}
	return written, d.AddTaskFiles(files...)
}

// inBatches adds so many rows, and one empty batch for none.
func inBatches(add AddRows, rows int, columns func(lo, hi int) []hdfsio.TableColumn) (err error) {
	for lo := 0; (lo == 0 || lo < rows) && err == nil; lo += batchRows {
		hi := min(lo+batchRows, rows)
		err = add(hi-lo, columns(lo, hi)...)
	}
	return err
}

// An edgeWriter gathers a task's edges, and adds them to a file under their ids.
type edgeWriter struct {
	task *mr.Task
	ids  graph.VertexIDs
	// kind has the type of the id columns, which vanished vertices may widen.
	kind             graph.VertexIDs
	add              AddRows
	sources, targets []int32
	names            []string   // of the columns after source and target
	values           [2][]int32 // of those columns
	begun            bool
	err              error
}

func (w *edgeWriter) write(u, v int32, parts ...int32) {
	w.sources, w.targets = append(w.sources, u), append(w.targets, v)
	for i, part := range parts {
		w.values[i] = append(w.values[i], part)
	}
	if len(w.sources) == namedRows {
		w.flush()
	}
}

// flush adds the edges in hand, or an empty batch to a file that has none yet.
func (w *edgeWriter) flush() {
	if w.err == nil && (len(w.sources) > 0 || !w.begun) {
		sources, err := w.ids.Of(w.task, w.sources)
		targets, targetsErr := w.ids.Of(w.task, w.targets)
		if w.err = cmp.Or(err, targetsErr, w.task.Context().Err()); w.err == nil {
			w.err = w.writeNamed(sources, targets, w.values)
		}
	}
	w.sources, w.targets, w.values = w.sources[:0], w.targets[:0], [2][]int32{w.values[0][:0], w.values[1][:0]}
}

func (w *edgeWriter) writeNamed(sources, targets *graph.IDs, values [2][]int32) error {
	if w.begun = true; w.kind.Strings {
		sources, targets = sources.AsText(), targets.AsText()
	}
	return inBatches(w.add, sources.Len(), func(lo, hi int) []hdfsio.TableColumn {
		columns := []hdfsio.TableColumn{IDColumn("source", w.kind, sources, lo, hi), IDColumn("target", w.kind, targets, lo, hi)}
		for i, name := range w.names {
			columns = append(columns, hdfsio.TableColumn{Name: name, Values: values[i][lo:hi]})
		}
		return columns
	})
}

var edgesStage = mr.Register("result/edges", func(t *mr.Task, p edgeTableParams) (Written, error) {
	return p.WriteTableFile(TableFile(PartTable, t.Index), func(add AddRows) (err error) {
		w := edgeWriter{task: t, ids: p.IDs, kind: p.IDs, add: add, names: []string{"part"}}
		for shard, end := t.Share(p.Partition.Graph.ShardCount()); shard < end && err == nil; shard++ {
			err = p.Partition.EachWithPart(t, shard, func(u, v, part int32) { w.write(u, v, part) })
		}
		w.flush()
		return cmp.Or(err, w.err)
	})
})

// WriteEdges has tasks write source, target and part, in order of the ids.
func (d *Pending) WriteEdges(rt *mr.Runtime, ids graph.VertexIDs, p edgepart.Partition) error {
	_, err := d.writeEdgeTable(rt, edgesStage, p.Edges(), edgeTableParams{IDs: ids, Partition: p})
	return err
}

var replicasStage = mr.Register("result/replicas", func(t *mr.Task, p edgeTableParams) (Written, error) {
	return p.WriteTableFile(TableFile(ReplicaTable, t.Index), func(add AddRows) (err error) {
		for shard, end := t.Share(p.Partition.Graph.ShardCount()); shard < end && err == nil; shard++ {
			err = cmp.Or(p.addReplicas(t, shard, add), t.Context().Err())
		}
		return err
	})
})

func (p edgeTableParams) addReplicas(t *mr.Task, shard int, add AddRows) error {
	var (
		vertices, masters []int32
		lists             []string
		text              []byte
	)
	err := p.Partition.EachCopied(t, shard, func(v int32, _ int, copies *edgepart.Copies) {
		text = text[:0]
		for _, part := range copies.Parts {
			text = strconv.AppendInt(append(text, ','), int64(part), 10)
		}
		vertices, masters, lists = append(vertices, v), append(masters, copies.Master()), append(lists, string(text[1:]))
	})
	if err != nil {
		return err
	}
	ids, err := p.IDs.Of(t, vertices)
	if err != nil {
		return err
	}
	return inBatches(add, len(vertices), func(lo, hi int) []hdfsio.TableColumn {
		return []hdfsio.TableColumn{IDColumn("vertex", p.IDs, ids, lo, hi), {Name: "parts", Values: lists[lo:hi]}, {Name: "master", Values: masters[lo:hi]}}
	})
}

// WriteReplicas has tasks write the [ReplicaTable] of an undirected partition.
func (d *Pending) WriteReplicas(rt *mr.Runtime, ids graph.VertexIDs, p edgepart.Partition) error {
	// A row costs about as much as four of the edges' table.
	_, err := d.writeEdgeTable(rt, replicasStage, 4*int64(p.Graph.Vertices), edgeTableParams{IDs: ids, Partition: p})
	return err
}
