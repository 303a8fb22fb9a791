package ingest

import (
	"cmp"

	"kerf/hdfsio"
	"kerf/internal/format"
	"kerf/internal/graph"
	"kerf/mr"
)

// A piece is the work of one parse task: a split of a file, and the partitions that it may fill.
// A file that cannot be split fills several, so that the jobs that follow still run side by side.
type piece struct {
	File                       int
	Split                      format.Split
	FirstPartition, Partitions int
}

type parseParams struct {
	Inputs       fileSet
	Pieces       []piece
	PartitionIDs int64 // how many ids go to one partition before the next has its turn
	SampleStride int
	Directed     bool
	SumRepeats   bool
	Out          mr.Dataset[format.Records]
}

// Locations tells the engine which files the tasks must reach.
func (p parseParams) Locations() (locations []string) {
	for _, piece := range p.Pieces {
		locations = append(locations, p.Inputs.Files[piece.File].Location)
	}
	return locations
}

type parseResult struct {
	Stats    format.Stats
	IDs      []int64 // in each of the piece's partitions
	Contents contents
}

// parseStage reads one piece and emits its records as they are, in time and memory of one pass.
var parseStage = mr.Register("ingest/parse", func(t *mr.Task, p parseParams) (parseResult, error) {
	piece := p.Pieces[t.Index]
	result := parseResult{IDs: make([]int64, piece.Partitions), Contents: noContents()}
	var ids int64
	var err error
	result.Stats, err = format.Read(&p.Inputs.Files[piece.File], piece.Split, p.Inputs.Options, func(batch *format.Records) error {
		if err := t.Context().Err(); err != nil {
			return err
		}
		partition := int(ids / p.PartitionIDs % int64(piece.Partitions))
		ids += int64(batch.IDs())
		result.IDs[partition] += int64(batch.IDs())
		result.Contents.note(batch, p)
		return p.Out.Emit(t, piece.FirstPartition+partition, batch)
	})
	return result, err
})

// parsed is the input as records.
type parsed struct {
	Records mr.Dataset[format.Records]
	contents
	partitionIDs []int64
	ids          int64
	tally        format.Tally
}

func (p *parsed) add(result *parseResult) {
	p.merge(&result.Contents)
	p.partitionIDs = append(p.partitionIDs, result.IDs...)
	for _, ids := range result.IDs {
		p.ids += ids
	}
}

// arcs counts repeats and self-loops too.
func (p *parsed) arcs(opts Options) int64 {
	if opts.Directed {
		return p.tally.Edges
	}
	return 2 * p.tally.Edges
}

// groups joins neighbouring partitions into the even work of at most so many tasks, and at least one.
// Task i reads the partitions from groups[i] to groups[i+1].
func (p *parsed) groups(tasks int64) []int {
	bounds, before, current := []int{0}, int64(0), int64(0)
	for partition, size := range p.partitionIDs {
		if task := (before + size/2) * tasks / p.ids; task > current && size > 0 {
			if current = task; before > 0 {
				bounds = append(bounds, partition)
			}
		}
		before += size
	}
	return append(bounds, len(p.partitionIDs))
}

// drainGroup says that a task is the last to read its group of partitions.
func drainGroup(t *mr.Task, records mr.Dataset[format.Records], groups []int) {
	for partition := groups[t.Index]; partition < groups[t.Index+1]; partition++ {
		records.Drain(t, partition)
	}
}

// eachInGroup visits the batches of a task's group of partitions.
func eachInGroup(t *mr.Task, records mr.Dataset[format.Records], groups []int, visit func(*format.Records) error) error {
	for partition := groups[t.Index]; partition < groups[t.Index+1]; partition++ {
		if err := t.Context().Err(); err != nil {
			return err
		}
		if err := records.Each(t, partition, visit); err != nil {
			return err
		}
	}
	return nil
}

// parseFiles parses every file, in splits at first. It starts again if a file turns out to be
// other than its top suggested, as one with line ends inside quotes is.
func parseFiles(rt *mr.Runtime, files []format.File, opts Options) (*parsed, error) {
	params := planPieces(files, opts)
	last := params.Pieces[len(params.Pieces)-1]
	params.Out = mr.NewDataset[format.Records](rt, last.FirstPartition+last.Partitions)
	results, err := params.run(rt)
	if err != nil {
		params.Out.Drop(rt)
		return nil, err
	}
	raw := &parsed{Records: params.Out, contents: noContents()}
	stats, again := make([][]format.Stats, len(files)), false
	for i, piece := range params.Pieces {
		raw.add(&results[i])
		stats[piece.File] = append(stats[piece.File], results[i].Stats)
	}
	for i := range files {
		again = files[i].Revise(stats[i]) || again
	}
	if again {
		params.Out.Drop(rt)
		return parseFiles(rt, files, opts)
	}
	for i := range files {
		if err := raw.tally.Add(&files[i], stats[i], opts.Format); err != nil {
			params.Out.Drop(rt)
			return nil, err
		}
	}
	if err := opts.warn(raw.tally.Warnings()...); err != nil {
		params.Out.Drop(rt)
		return nil, err
	}
	return raw, nil
}

// run parses the driver's own files in a round apart, so that they do not keep the others from the workers.
// The vertices of --vertices N come last, since the others show whether they count from 0.
func (p parseParams) run(rt *mr.Runtime) ([]parseResult, error) {
	results := make([]parseResult, len(p.Pieces))
	stores := make([]int, len(p.Inputs.Files))
	for i, file := range p.Inputs.Files {
		if !hdfsio.IsLocal(file.Location) {
			stores[i] = 1
		} else if file.Range != [2]int64{} {
			stores[i] = 2
		}
	}
	for store, places := range graph.Group(len(p.Pieces), 3, func(i int) int { return stores[p.Pieces[i].File] }) {
		some := p
		if some.Pieces = pick(p.Pieces, places); len(places) == 0 {
			continue
		}
		if store == 2 {
			edges := noContents()
			for _, result := range results[:places[0]] {
				c := &result.Contents
				edges.Least, edges.Most, edges.TextID = min(edges.Least, c.Least), max(edges.Most, c.Most), cmp.Or(edges.TextID, c.TextID)
			}
			if err := fitRange(&p.Inputs.Files[some.Pieces[0].File], &edges); err != nil {
				return nil, err
			}
		}
		done, err := parseStage.Run(rt, len(places), some)
		if err != nil {
			return nil, err
		}
		for i, at := range places {
			results[at] = done[i]
		}
	}
	return results, nil
}

// Splits are small enough that a small input uses every core, and few enough for a large one.
const (
	leastSplitBytes = 512 << 10
	usualSplitBytes = 8 << 20
	fewestSplits    = 16
	mostSplits      = 256

	compressionRatio = 4 // a guess, which only sizes tasks
	bytesPerID       = 7
)

func planPieces(files []format.File, opts Options) parseParams {
	size := func(file *format.File) int64 {
		if file.Compression != "" {
			return compressionRatio * file.Size
		}
		return file.Size
	}
	var total int64
	for i := range files {
		total += size(&files[i])
	}
	splitBytes := max(leastSplitBytes, min(usualSplitBytes, total/fewestSplits), total/mostSplits)
	if opts.grain > 0 {
		splitBytes = int64(opts.grain) * bytesPerID
	}
	params := parseParams{
		Inputs:       fileSet{files, opts.Format},
		PartitionIDs: splitBytes / bytesPerID,
		SampleStride: sampleStride(total / bytesPerID),
		Directed:     opts.Directed,
		SumRepeats:   opts.SumRepeats,
	}
	partitions := 0
	for i := range files {
		splits, each := files[i].Splits(splitBytes), 1
		if len(splits) == 1 {
			each += int(size(&files[i]) / splitBytes)
		}
		for _, split := range splits {
			params.Pieces = append(params.Pieces, piece{i, split, partitions, each})
			partitions += each
		}
	}
	return params
}
