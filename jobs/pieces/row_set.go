package pieces

import (
	"slices"

	"kerf/internal/graph"
	"kerf/mr"
)

// A rowSet is some vertices, kept by their owners. The zero value stands for all.
type rowSet struct{ Lists mr.Dataset[vertexList] }

type vertexList struct{ Vertices []int32 }

func newRowSet(rt *mr.Runtime, g graph.Graph) rowSet {
	return rowSet{mr.NewDataset[vertexList](rt, g.ShardCount())}
}

func (s rowSet) drop(rt *mr.Runtime) { s.Lists.Drop(rt) }

// put adds vertices of one shard. The task gives the slice away.
func (s rowSet) put(t *mr.Task, shard int, vertices []int32) error {
	if len(vertices) == 0 {
		return nil
	}
	return s.Lists.Emit(t, shard, &vertexList{vertices})
}

// send adds vertices of any shards. The task gives the slice away.
func (s rowSet) send(t *mr.Task, g graph.Graph, vertices []int32) (err error) {
	for slices.Sort(vertices); len(vertices) > 0 && err == nil; {
		shard := g.ShardOf(vertices[0])
		count, _ := slices.BinarySearch(vertices, g.Bounds[shard+1])
		err, vertices = s.put(t, shard, vertices[:count:count]), vertices[count:]
	}
	return err
}

// each visits those of the task's shards that have vertices in the set. A vertex that was added
// twice is listed once.
func (s rowSet) each(t *mr.Task, g graph.Graph, visit func(index int, shard *graph.Shard, vertices []int32) error) (err error) {
	var vertices []int32
	for i, end := t.Share(g.ShardCount()); i < end && err == nil; i++ {
		vertices = vertices[:0]
		if s.Lists.ID == 0 {
			for v := g.Bounds[i]; v < g.Bounds[i+1]; v++ {
				vertices = append(vertices, v)
			}
		} else {
			err = s.Lists.Each(t, i, func(list *vertexList) error {
				vertices = append(vertices, list.Vertices...)
				return nil
			})
			slices.Sort(vertices)
			vertices = slices.Compact(vertices)
		}
		if err == nil && len(vertices) > 0 {
			err = g.Shards.Scan(t, i, func(shard *graph.Shard) error { return visit(i, shard, vertices) })
		}
	}
	return err
}

// tasksFor returns how many tasks should share the rows of so many vertices.
func tasksFor(rt *mr.Runtime, g graph.Graph, vertices int64) int {
	return g.TasksFor(rt, vertices*(g.Arcs/int64(g.Vertices)+1))
}

func neighbours(shard *graph.Shard, v int32) []int32 {
	return shard.Targets[shard.Offsets[v-shard.First]:shard.Offsets[v-shard.First+1]]
}
