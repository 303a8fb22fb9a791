package ingest

import (
	"math"

	"kerf/internal/format"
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
	Directed     bool
	SumRepeats   bool
	Out          mr.Dataset[format.Records]
}

// Locations tells the engine which files the tasks must reach.
func (p parseParams) Locations() []string { return p.Inputs.Locations() }

// contents sums up records, for the jobs that follow to plan by.
type contents struct {
	Least, Most   int64 // of the integer ids
	TextID        string
	Integers      bool // there is a batch of integer ids
	EdgeWeights   bool
	VertexWeights bool
	Sample        format.Records // of the ids that arcs leave, one to a record
	Weights       weightStats    // only under SumRepeats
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

func noContents() contents {
	return contents{Least: math.MaxInt64, Most: math.MinInt64, Sample: format.Records{Vertices: true}}
}

// sampleStride is odd, so that the sample takes both ends of edges in turn.
const sampleStride = 1021

func (c *contents) note(batch *format.Records, p parseParams) {
	widen(c, batch.Small)
	widen(c, batch.Wide)
	c.Integers = c.Integers || len(batch.Ends) == 0
	for i := 0; c.TextID == "" && i < len(batch.Ends); i++ {
		if _, integer := format.ParseInteger(batch.AppendID(nil, i)); !integer {
			c.TextID = string(batch.AppendID(nil, i))
		}
	}
	if batch.Vertices {
		c.VertexWeights = c.VertexWeights || len(batch.Weights) > 0
		return
	}
	c.EdgeWeights = c.EdgeWeights || len(batch.Weights) > 0
	if p.SumRepeats {
		c.Weights.addAll(batch.Weights)
		c.Weights.addOnes(int64(batch.Len() - len(batch.Weights)))
	}
	stride := sampleStride
	if p.Directed {
		stride *= 2
	}
	var id []byte
	for i := 0; i < batch.IDs(); i += stride {
		id = batch.AppendID(id[:0], i)
		c.Sample.Add(id)
	}
}

func widen[T uint32 | int64](c *contents, ids []T) {
	least, most := c.Least, c.Most
	for _, id := range ids {
		if int64(id) < least || int64(id) > most {
			least, most = min(least, int64(id)), max(most, int64(id))
		}
	}
	c.Least, c.Most = least, most
}

// parsed is the input as records.
type parsed struct {
	Records mr.Dataset[format.Records]
	contents
	samples      []*format.Records
	partitionIDs []int64
	ids          int64
	tally        format.Tally
}

func (p *parsed) add(result *parseResult) {
	c := &result.Contents
	p.Least, p.Most = min(p.Least, c.Least), max(p.Most, c.Most)
	if p.TextID == "" {
		p.TextID = c.TextID
	}
	p.Integers = p.Integers || c.Integers
	p.EdgeWeights = p.EdgeWeights || c.EdgeWeights
	p.VertexWeights = p.VertexWeights || c.VertexWeights
	p.Weights.merge(c.Weights)
	p.samples = append(p.samples, &c.Sample)
	p.partitionIDs = append(p.partitionIDs, result.IDs...)
	for _, ids := range result.IDs {
		p.ids += ids
	}
}

// groups joins neighbouring partitions into the work of tasks, each of about so many ids.
// Task i reads the partitions from groups[i] to groups[i+1].
func (p *parsed) groups(ids int64) []int {
	bounds, load := []int{0}, int64(0)
	for partition, size := range p.partitionIDs {
		if load > 0 && size > 0 && load+size/2 > ids {
			bounds, load = append(bounds, partition), 0
		}
		load += size
	}
	return append(bounds, len(p.partitionIDs))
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

// parseFiles parses every file, in splits at first. If a file turns out to have
// line ends inside quotes, it starts again with that file in one piece.
func parseFiles(rt *mr.Runtime, files []format.File, opts Options) (*parsed, error) {
	params := planPieces(files, opts)
	last := params.Pieces[len(params.Pieces)-1]
	params.Out = mr.NewDataset[format.Records](rt, last.FirstPartition+last.Partitions)
	results, err := parseStage.Run(rt, len(params.Pieces), params)
	if err != nil {
		params.Out.Drop(rt)
		return nil, err
	}
	raw := &parsed{Records: params.Out, contents: noContents()}
	stats, again := make([][]format.Stats, len(files)), false
	for i, piece := range params.Pieces {
		raw.add(&results[i])
		stats[piece.File] = append(stats[piece.File], results[i].Stats)
		if results[i].Stats.NeedsWhole {
			files[piece.File].Whole, again = true, true
		}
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
	return raw, nil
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
