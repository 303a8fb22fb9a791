package ingest

import (
	"cmp"
	"maps"
	"slices"

	"kerf/internal/format"
	"kerf/internal/graph"
	"kerf/mr"
)

// Strings and sparse integers are numbered by a join. A map task replaces the ids in a run of records
// by the codes of a dictionary, and sends each distinct id to the owner of its range. The owner ranks
// all that it gets, and answers each dictionary with the ranks of its ids.

// dictionaries turn codes into vertices. Each partition of the coded records has its own.
type dictionaries struct {
	Owners mr.Dataset[codeOwners]
	Ranks  mr.Dataset[rankReply]
	Bounds []int32 // the ids before each owner
}

// codeOwners has the owner of each code's id.
type codeOwners struct{ Owners []uint16 }

// A rankRequest has the ids of one dictionary that one owner ranks, in the order of their codes.
type rankRequest struct {
	Dictionary int32
	Ints, Ends []int64
	Text       []byte
}

type rankReply struct {
	Owner int32
	Ranks []uint32 // within the owner's range
}

func (d dictionaries) drop(rt *mr.Runtime) {
	d.Owners.Drop(rt)
	d.Ranks.Drop(rt)
}

// open returns a function that replaces one dictionary's codes by vertices.
func (d dictionaries) open(t *mr.Task, dictionary int) (func([]uint32), error) {
	ranks := make([][]uint32, len(d.Bounds)-1)
	err := d.Ranks.Each(t, dictionary, func(reply *rankReply) error {
		ranks[reply.Owner] = reply.Ranks
		return nil
	})
	if err != nil {
		return nil, err
	}
	var vertices []uint32
	err = d.Owners.Each(t, dictionary, func(codes *codeOwners) error {
		vertices = make([]uint32, len(codes.Owners))
		for code, owner := range codes.Owners {
			vertices[code], ranks[owner] = uint32(d.Bounds[owner])+ranks[owner][0], ranks[owner][1:]
		}
		return nil
	})
	d.Ranks.Drain(t, dictionary)
	d.Owners.Drain(t, dictionary)
	return func(codes []uint32) {
		for i, code := range codes {
			codes[i] = vertices[code]
		}
	}, err
}

type encodeParams struct {
	Records mr.Dataset[format.Records]
	Groups  []int
	// Task i makes the dictionaries from Firsts[i] up to Firsts[i+1], each for about Run ids.
	Firsts   []int
	Run      int64
	Bytes    int64
	AsText   bool
	Starts   *graph.IDs
	Coded    mr.Dataset[format.Records]
	Owners   mr.Dataset[codeOwners]
	Requests mr.Dataset[rankRequest]
}

// TaskBytes is a dictionary in which no id repeats.
func (p encodeParams) TaskBytes() int64 { return p.Bytes }

type encoder struct {
	index  graph.IDIndex
	buffer graph.IDs
}

// encodeStage is the map. It returns the number of ids that each of its dictionaries has coded.
var encodeStage = mr.Register("ingest/encode-ids", func(t *mr.Task, p encodeParams) ([]int64, error) {
	e, first := mr.Buffer[encoder](t), p.Firsts[t.Index]
	e.index.Reset()
	coded, at := make([]int64, p.Firsts[t.Index+1]-first), 0
	err := eachInGroup(t, p.Records, p.Groups, func(batch *format.Records) error {
		if coded[at] >= p.Run && at+1 < len(coded) {
			if err := e.flush(t, &p, first+at); err != nil {
				return err
			}
			at++
		}
		coded[at] += int64(batch.IDs())
		codes := e.index.Add(nil, listIDs(&e.buffer, batch, p.AsText))
		return p.Coded.Emit(t, first+at, &format.Records{Vertices: batch.Vertices, Small: codes, Weights: slices.Clone(batch.Weights)})
	})
	if err != nil {
		return nil, err
	}
	drainGroup(t, p.Records, p.Groups)
	return coded, e.flush(t, &p, first+at)
})

// flush sends a dictionary's ids to their owners, and begins another.
func (e *encoder) flush(t *mr.Task, p *encodeParams, dictionary int) error {
	defer e.index.Reset()
	ids := &e.index.IDs
	owners := make([]uint16, ids.Len())
	for owner, codes := range graph.Group(ids.Len(), p.Starts.Len(), func(code int) int { return p.Starts.RangeOf(ids, code) }) {
		if len(codes) == 0 {
			continue
		}
		for _, code := range codes {
			owners[code] = uint16(owner)
		}
		asked := ids.Pick(codes)
		if err := p.Requests.Emit(t, owner, &rankRequest{int32(dictionary), asked.Ints, asked.Ends, asked.Text}); err != nil {
			return err
		}
	}
	return p.Owners.Emit(t, dictionary, &codeOwners{owners})
}

type rankIDsParams struct {
	Requests mr.Dataset[rankRequest]
	Replies  mr.Dataset[rankReply]
	IDs      graph.VertexIDs // without Bounds
	Sample   *graph.IDs
	Bytes    int64
}

// TaskBytes is a range in which no id repeats.
func (p rankIDsParams) TaskBytes() int64 { return p.Bytes }

// rankIDsStage is the reduce: an owner sorts the distinct ids of its range, keeps them, and replies.
var rankIDsStage = mr.Register("ingest/rank-ids", func(t *mr.Task, p rankIDsParams) (ranked, error) {
	index, replies := &graph.IDIndex{}, map[int32][]uint32{}
	err := p.Requests.Each(t, t.Index, func(r *rankRequest) error {
		replies[r.Dictionary] = index.Add(nil, &graph.IDs{Ints: r.Ints, Text: r.Text, Ends: r.Ends})
		return t.Context().Err()
	})
	if err != nil {
		return ranked{}, err
	}
	p.Requests.Drain(t, t.Index)
	var sampled graph.IDs
	from, to := within(p.Sample, &p.IDs.Starts, t.Index)
	sampled.AddRange(p.Sample, from, to)
	order := index.IDs.Order()
	list, ranks := index.IDs.Pick(order), make([]uint32, len(order))
	for rank, number := range order {
		ranks[number] = uint32(rank)
	}
	rank := func(numbers []uint32) []uint32 {
		for i, number := range numbers {
			numbers[i] = ranks[number]
		}
		return numbers
	}
	for _, dictionary := range slices.Sorted(maps.Keys(replies)) {
		if err := p.Replies.Emit(t, int(dictionary), &rankReply{int32(t.Index), rank(replies[dictionary])}); err != nil {
			return ranked{}, err
		}
	}
	integers, _ := list.AsIntegers()
	own := ranked{int64(list.Len()), int64(len(list.Text)), int64(integers.Len()), list.AreBinary(), rank(index.Add(nil, &sampled))}
	return own, p.IDs.Lists.Emit(t, t.Index, list)
})

const (
	// mostOwners and mostDictionaries bound the batches of the join, which has one for each pair.
	mostOwners       = 1 << 10
	mostDictionaries = 1 << 9
	// A longer run repeats fewer ids in other dictionaries, but its own leaves the cache.
	leastRunIDs, mostRunIDs = 64 << 10, 4 << 20
	mostOwnerIDs            = 512 << 10
)

// planRuns returns how many of the records' ids a task takes at a time, and the most that one costs it.
func planRuns(rt *mr.Runtime, raw *parsed, opts Options) (run, bytesPerID int64) {
	bytesPerID = 48
	if raw.TextID != "" {
		const digits = 8 // of an id that was read as an integer
		bytesPerID += 3 * max(digits, raw.TextBytes/raw.ids)
	}
	run = min(raw.ids/fewestSplits, mostRunIDs)
	if rt.Memory() > 0 {
		run = min(run, rt.Memory()/16/bytesPerID)
	}
	if opts.grain > 0 {
		return int64(opts.grain), bytesPerID
	}
	return min(raw.ids, max(run, leastRunIDs, raw.ids/mostDictionaries)), bytesPerID
}

// splitters returns where the owners' ranges start. A hub counts once, since each dictionary sends it
// once, and an id that the sample missed is rare: so no owner gets much more than its share of ids.
func (s sample) splitters(owners int) *graph.IDs {
	places := make([]int32, min(owners, s.distinct.Len()))
	for owner := range places {
		places[owner] = int32(owner * s.distinct.Len() / len(places))
	}
	return s.distinct.Pick(places)
}

func numberByDictionaries(rt *mr.Runtime, raw *parsed, ids sample, opts Options) (*numbered, error) {
	run, bytesPerID := planRuns(rt, raw, opts)
	p := encodeParams{
		Records: raw.Records, Groups: raw.groups(min(raw.ids/run, mostSplits)), Firsts: []int{0}, Run: run, Bytes: run * bytesPerID,
		AsText: raw.TextID != "", Starts: ids.splitters(int(min(raw.ids/min(run, mostOwnerIDs), mostOwners))),
	}
	for task, first := range p.Groups[:len(p.Groups)-1] {
		size := graph.Weights(raw.partitionIDs[first:p.Groups[task+1]]).Sum()
		p.Firsts = append(p.Firsts, p.Firsts[task]+int(max(1, (size+run*3/4)/run)))
	}
	count, owners := p.Firsts[len(p.Firsts)-1], p.Starts.Len()
	p.Coded, p.Owners = mr.NewDataset[format.Records](rt, count), mr.NewDataset[codeOwners](rt, count)
	p.Requests = mr.NewDataset[rankRequest](rt, owners)
	defer p.Requests.Drop(rt)
	sizes, err := encodeStage.Run(rt, len(p.Groups)-1, p)
	p.Records.Drop(rt)
	if raw.Records, raw.partitionIDs = p.Coded, slices.Concat(sizes...); err != nil {
		return nil, err
	}
	n := &numbered{taskBytes: p.Bytes}
	n.ids = graph.VertexIDs{Strings: p.AsText, Starts: *p.Starts, Lists: mr.NewDataset[graph.IDs](rt, owners)}
	n.Dictionaries = dictionaries{Owners: p.Owners, Ranks: mr.NewDataset[rankReply](rt, count)}
	counts, err := rankIDsStage.Run(rt, owners, rankIDsParams{p.Requests, n.Dictionaries.Ranks, n.ids, ids.sources, raw.ids / int64(owners) * bytesPerID})
	if err = cmp.Or(err, n.addOwners(counts)); err != nil {
		return nil, err
	}
	n.Dictionaries.Bounds = n.ids.Bounds
	return n, nil
}
