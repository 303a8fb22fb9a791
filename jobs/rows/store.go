package rows

import (
	"io"
	"path"
	"slices"

	"kerf/hdfsio"
	"kerf/internal/graph"
	"kerf/internal/graph/placement"
	"kerf/internal/location"
	"kerf/internal/owner"
	"kerf/internal/result"
	"kerf/mr"
)

type storeParams struct {
	Placement placement.Placement
	IDs       graph.VertexIDs
	Edges     bool // and not masters
	Dir       string
}

// storeStage writes a shard's parts as rows of source, target and part, with a vertex as both its ends.
var storeStage = mr.Register("rows/store", func(t *mr.Task, p storeParams) (ResultFile, error) {
	var sources, targets, parts []int32
	add := func(u, v, part int32) {
		sources, targets, parts = append(sources, u), append(targets, v), append(parts, part)
	}
	if p.Edges {
		if err := p.Placement.Edges().EachWithPart(t, t.Index, add); err != nil {
			return ResultFile{}, err
		}
	} else {
		shard, err := p.Placement.Shard(t, t.Index)
		if err != nil {
			return ResultFile{}, err
		}
		for row := range shard.Rows() {
			master, _ := shard.Copies(row)
			add(shard.First+int32(row), shard.First+int32(row), master)
		}
	}
	ids, err := p.IDs.Of(t, slices.Concat(sources, targets))
	if err != nil {
		return ResultFile{}, err
	}
	return storeFile(p.Dir, result.IDColumn("source", p.IDs, ids, 0, len(parts)),
		result.IDColumn("target", p.IDs, ids, len(parts), 2*len(parts)), hdfsio.TableColumn{Name: "part", Values: parts})
})

// storeFile takes a name of this attempt's own, since a task may run twice.
func storeFile(dir string, columns ...hdfsio.TableColumn) (ResultFile, error) {
	at, err := location.Open(dir)
	if err != nil {
		return ResultFile{}, err
	}
	defer func() { _ = at.FS.Close() }() // the file's own Close tells
	name := string(owner.NewToken())
	file := ResultFile{Location: at.Join(name), Rows: int64(result.Len(columns[0])), IDs: 2}
	err = location.Create(at.FS, path.Join(at.Path, name), func(out io.Writer) (err error) {
		writer := hdfsio.NewTableWriter(out)
		if err = writer.Append(columns...); err == nil {
			file.Extent, err = writer.Close()
		}
		return err
	})
	return file, err
}

// Store writes a partition that is no result, such as another tool's, to scratch files for [Parts.Files].
func Store(rt *mr.Runtime, partition placement.Placement, ids graph.VertexIDs) ([]ResultFile, error) {
	dir, err := rt.ScratchFile("parts")
	if err != nil {
		return nil, err
	}
	both, release, err := partition.BothWays(rt)
	if err != nil {
		return nil, err
	}
	defer release()
	masters, err := storeStage.Run(rt, both.Graph.ShardCount(), storeParams{both, ids, false, dir})
	if err != nil || !partition.PlacesEdges() {
		return masters, err
	}
	edges, err := storeStage.Run(rt, partition.Graph.ShardCount(), storeParams{partition, ids, true, dir})
	return append(masters, edges...), err
}
