package rows

import (
	"cmp"
	"encoding/binary"
	"slices"

	"kerf/internal/format"
	"kerf/mr"
)

const (
	noPart = -1
	// Every mapper holds an index that is at most this share of the memory. A larger one is cut into buckets.
	indexShare     = 8
	mostIndexBytes = 1 << 30
	bucketBytes    = 8 << 20
	// chunkRows of a piece have their parts sorted by one task.
	chunkRows = 1 << 18
)

type keysParams struct {
	Input    input
	Parts    Parts
	RowParts mr.Dataset[rowParts]
	Index    mr.Dataset[index] // for a map-side join
	Buckets  shuffle           // for a reduce-side one
}

// Locations tells the engine which files the tasks must reach.
func (p keysParams) Locations() []string { return p.Input.Locations() }

type keysResult struct {
	Stats   format.Stats
	LastRow int64
	Missing *request // the first key without a part
}

// eachKey visits the keys that decide where the rows of the task's piece go, in the order of the rows.
func (p *keysParams) eachKey(t *mr.Task, visit func(row int64, key []byte) error) (format.Stats, error) {
	piece := p.Input.Pieces[t.Index]
	var source, target, key, text []byte
	appendKey := func(key []byte, batch *format.Records, id int) []byte {
		if len(batch.Ends) == 0 {
			return appendIntegerKey(key, batch.Integer(id))
		}
		text = batch.AppendID(text[:0], id)
		return appendTextKey(key, text)
	}
	return format.ReadNumbered(&p.Input.Files[piece.File], piece.Split, p.Input.Options, func(batch *format.Records, rows []int64) (err error) {
		if batch == nil {
			return visit(rows[0], nil)
		}
		width := batch.IDs() / len(rows)
		for i := 0; i < len(rows) && err == nil; i++ {
			source, target = appendKey(source[:0], batch, i*width), appendKey(target[:0], batch, (i+1)*width-1)
			switch {
			case p.Parts.OfEdges:
				key = appendEdgeKey(key[:0], source, target, p.Parts.Directed)
				err = visit(rows[i], key)
			case p.Parts.By == BySource:
				err = visit(rows[i], source)
			case p.Parts.By == ByTarget:
				err = visit(rows[i], target)
			default:
				err = cmp.Or(visit(rows[i], source), visit(rows[i], target))
			}
		}
		return cmp.Or(err, t.Context().Err())
	})
}

var mapSideStage = mr.Register("rows/join", func(t *mr.Task, p keysParams) (result keysResult, err error) {
	whole, err := p.Index.One(t, 0)
	if err != nil {
		return result, err
	}
	out := rowPartsWriter{task: t, to: p.RowParts, piece: t.Index}
	l := lookup{parts: &p.Parts, index: whole, answer: func(_ int, row int64, part int32) error { return out.add(row, part) }}
	result.Stats, err = p.eachKey(t, func(row int64, key []byte) error { return l.add(t.Index, row, key) })
	err = cmp.Or(err, l.flush(), out.flush())
	result.Missing = l.missing
	return result, err
})

var requestStage = mr.Register("rows/request", func(t *mr.Task, p keysParams) (result keysResult, err error) {
	out := p.Buckets.sender(t, 0)
	var record []byte
	result.Stats, err = p.eachKey(t, func(row int64, key []byte) error {
		result.LastRow = row
		record = append(binary.AppendUvarint(binary.AppendUvarint(record[:0], uint64(t.Index)), uint64(row)), key...)
		return out.send(bucketOf(key, p.Buckets.Destinations), record)
	})
	return result, cmp.Or(err, out.close())
})

type answerParams struct {
	Parts                      Parts
	Entries, Requests, Answers shuffle
	FirstChunks                []int // of each piece
}

// answerStage answers one bucket's requests, and returns the first that has no answer.
var answerStage = mr.Register("rows/answer", func(t *mr.Task, p answerParams) (result keysResult, err error) {
	bucket, err := buildIndex(t, p.Entries)
	if err != nil {
		return result, err
	}
	out := p.Answers.sender(t, 0)
	var answer []byte
	l := lookup{parts: &p.Parts, index: bucket, answer: func(piece int, row int64, part int32) error {
		answer = binary.AppendUvarint(answer[:0], uint64(row%chunkRows)<<32|uint64(part))
		return out.send(p.FirstChunks[piece]+int(row/chunkRows), answer)
	}}
	err = p.Requests.drain(t, func(_ int, record []byte) error {
		piece, rest := cutNumber(record)
		row, key := cutNumber(rest)
		return l.add(int(piece), int64(row), key)
	})
	err = cmp.Or(err, l.flush(), out.close())
	return keysResult{Missing: l.missing}, err
})

type sortParams struct {
	Answers     shuffle
	FirstChunks []int
	RowParts    mr.Dataset[rowParts]
}

// sortStage puts one chunk's answers back into the order of the rows.
var sortStage = mr.Register("rows/sort", func(t *mr.Task, p sortParams) (bool, error) {
	var answers []uint64
	err := p.Answers.drain(t, func(_ int, record []byte) error {
		answer, _ := cutNumber(record)
		answers = append(answers, answer)
		return nil
	})
	slices.Sort(answers)
	next, _ := slices.BinarySearch(p.FirstChunks, t.Index+1)
	out := rowPartsWriter{task: t, to: p.RowParts, piece: next - 1}
	firstRow := int64(t.Index-p.FirstChunks[out.piece]) * chunkRows
	for i := 0; i < len(answers) && err == nil; i++ {
		err = out.add(firstRow+int64(answers[i]>>32), int32(uint32(answers[i])))
	}
	return true, cmp.Or(err, out.flush())
})

// join finds the parts of each piece's rows. Only keys and row numbers are shuffled, so the rows
// keep their order whichever way the memory has the join go.
func (j *job) join(partsOfRows mr.Dataset[rowParts]) error {
	rt := j.rt
	entries := newShuffle(rt, j.buckets())
	defer entries.drop(rt)
	if _, err := entriesStage.Run(rt, len(j.Parts.Files), entriesParams{j.Parts, entries}); err != nil {
		return err
	}
	params := keysParams{Input: j.input, Parts: j.Parts.withoutFiles(), RowParts: partsOfRows}
	if entries.Destinations > 1 {
		return j.joinByShuffle(params, &entries)
	}
	params.Index = mr.NewDataset[index](rt, 1)
	defer params.Index.Drop(rt)
	if _, err := indexStage.Run(rt, 1, indexParams{entries, params.Index}); err != nil {
		return err
	}
	results, err := mapSideStage.Run(rt, len(j.input.Pieces), params)
	if err != nil {
		return err
	}
	return cmp.Or(j.tally(results), j.checkMissing(results))
}

// buckets returns 1 if every mapper can hold the whole index. An entry is never larger than its row in a result.
func (j *job) buckets() int {
	var bytes int64
	for _, file := range j.Parts.Files {
		bytes += file.Extent.Length + slotBytes*file.Rows
	}
	if j.grain > 0 {
		return int(1 + bytes/j.grain)
	}
	if memory := j.rt.Memory(); bytes <= mostIndexBytes && (memory == 0 || bytes <= memory/indexShare) {
		return 1
	}
	return int(2 + bytes/bucketBytes)
}

func (j *job) joinByShuffle(params keysParams, entries *shuffle) error {
	rt := j.rt
	requests := newShuffle(rt, entries.Destinations)
	defer requests.drop(rt)
	params.Buckets = requests
	read, err := requestStage.Run(rt, len(j.input.Pieces), params)
	if err != nil {
		return err
	}
	if err := j.tally(read); err != nil {
		return err
	}
	if err := cmp.Or(entries.finish(rt), requests.finish(rt)); err != nil {
		return err
	}
	firstChunks, chunks := make([]int, len(read)), 0
	for piece := range read {
		firstChunks[piece], chunks = chunks, chunks+1+int(read[piece].LastRow/chunkRows)
	}
	answers := newShuffle(rt, chunks)
	defer answers.drop(rt)
	answered, err := answerStage.Run(rt, entries.Destinations, answerParams{params.Parts, *entries, requests, answers, firstChunks})
	if err != nil {
		return err
	}
	if err := cmp.Or(j.checkMissing(answered), answers.finish(rt)); err != nil {
		return err
	}
	_, err = sortStage.Run(rt, chunks, sortParams{answers, firstChunks, params.RowParts})
	return err
}

// checkMissing names the first row that the partition does not place.
func (j *job) checkMissing(joined []keysResult) error {
	var first *request
	for i := range joined {
		first = first.earlier(joined[i].Missing)
	}
	if first == nil {
		return nil
	}
	return j.refuse(first.Piece, first.Row, describeKey(first.Key)+" has no part in "+j.Parts.Name)
}
