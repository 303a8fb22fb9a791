package edgesearch

import (
	"cmp"
	"math/bits"
	"slices"

	"kerf/internal/graph/edgepart"
	"kerf/mr"
)

// sparseSets is a list of sets of parts, each as the words of its bitmap that are not zero.
type sparseSets struct {
	Ends   []int32 // set i has the words from Ends[i-1] up to Ends[i]
	Places []int32 // of each word in its bitmap, ascending within a set
	Words  []uint64
}

// A sparseSet is one of [sparseSets].
type sparseSet struct {
	places []int32
	words  []uint64
}

// add appends the set of these parts, which are in ascending order.
func (s *sparseSets) add(parts []int32) {
	for i, part := range parts {
		if i == 0 || part/64 != parts[i-1]/64 {
			s.Places, s.Words = append(s.Places, part/64), append(s.Words, 0)
		}
		s.Words[len(s.Words)-1] |= 1 << (part % 64)
	}
	s.Ends = append(s.Ends, int32(len(s.Words)))
}

func (s *sparseSets) at(i int) sparseSet {
	var first int32
	if i > 0 {
		first = s.Ends[i-1]
	}
	return sparseSet{s.Places[first:s.Ends[i]], s.Words[first:s.Ends[i]]}
}

// shareTwo reports whether two sets have two parts in common.
func shareTwo(a, b sparseSet) bool {
	if len(a.words) > len(b.words) {
		a, b = b, a
	}
	shared := 0
	for i, place := range a.places {
		if at, found := slices.BinarySearch(b.places, place); found {
			if shared += bits.OnesCount64(a.words[i] & b.words[at]); shared >= 2 {
				return true
			}
		}
	}
	return false
}

// replicaQueries ask a shard which edges are adjustable. They hold the parts of some vertices, as
// [sparseSets], and the edges from those vertices into the shard.
type replicaQueries struct {
	Ends, Places            []int32
	Words                   []uint64
	Sources, Targets, Parts []int32 // the edges of a vertex stand together, in the order of the sets
}

// heldQueries is about how many edges and words a task gathers before it emits them.
const heldQueries = 1 << 18

type blockCountParams struct {
	Partition edgepart.Partition // undirected
	Queries   mr.Dataset[replicaQueries]
	Fixed     mr.Dataset[edgepart.Edges] // by part: the edges that are not adjustable
}

// A querySender gathers a task's queries for each shard.
type querySender struct {
	task    *mr.Task
	to      mr.Dataset[replicaQueries]
	batches []replicaQueries
	held    int
	err     error
}

func (s *querySender) send(shard int, u, v, part int32, partsOfU []int32) {
	b := &s.batches[shard]
	if len(b.Sources) == 0 || b.Sources[len(b.Sources)-1] != u {
		sets := sparseSets{b.Ends, b.Places, b.Words}
		sets.add(partsOfU)
		s.held += len(sets.Words) - len(b.Words)
		b.Ends, b.Places, b.Words = sets.Ends, sets.Places, sets.Words
	}
	b.Sources, b.Targets, b.Parts = append(b.Sources, u), append(b.Targets, v), append(b.Parts, part)
	if s.held++; s.held >= heldQueries {
		s.flush()
	}
}

func (s *querySender) flush() {
	for shard, batch := range s.batches {
		if len(batch.Sources) > 0 && s.err == nil {
			s.err = s.to.Emit(s.task, shard, &batch)
		}
	}
	clear(s.batches)
	s.held = 0
}

// askStage sends each edge, with the parts of its lower end, to the shard of its higher one, unless
// the lower end has one copy and so settles the matter. It returns the shard's copies.
var askStage = mr.Register("edges/blocks/ask", func(t *mr.Task, p blockCountParams) (count int64, err error) {
	shard, parts, err := p.Partition.Shard(t, t.Index)
	if err != nil {
		return 0, err
	}
	queries := querySender{task: t, to: p.Queries, batches: make([]replicaQueries, t.Tasks)}
	fixed, shards := edgepart.NewRouter(t, p.Fixed), edgepart.NewShardFinder(p.Partition.Graph)
	var copies edgepart.Copies
	for row := range shard.Rows() {
		u, first, end := shard.First+int32(row), shard.Offsets[row], shard.Offsets[row+1]
		count += int64(len(copies.Of(parts[first:end]).Parts))
		for arc := first; arc < end; arc++ {
			if v := shard.Targets[arc]; u < v && len(copies.Parts) == 1 {
				fixed.Send(int(parts[arc]), u, v, edgepart.NoPart)
			} else if u < v {
				queries.send(shards.Of(v), u, v, parts[arc], copies.Parts)
			}
		}
	}
	queries.flush()
	return count, cmp.Or(queries.err, fixed.Close())
})

// answerStage passes on the queried edges whose ends share no part but the edge's own.
var answerStage = mr.Register("edges/blocks/answer", func(t *mr.Task, p blockCountParams) (bool, error) {
	shard, parts, err := p.Partition.Shard(t, t.Index)
	if err != nil {
		return false, err
	}
	var copies edgepart.Copies
	var own sparseSets
	for row := range shard.Rows() {
		own.add(copies.Of(parts[shard.Offsets[row]:shard.Offsets[row+1]]).Parts)
	}
	fixed := edgepart.NewRouter(t, p.Fixed)
	err = p.Queries.Each(t, t.Index, func(b *replicaQueries) error {
		theirs, set := sparseSets{b.Ends, b.Places, b.Words}, -1
		for i, u := range b.Sources {
			if i == 0 || u != b.Sources[i-1] {
				set++
			}
			if v := b.Targets[i]; !shareTwo(theirs.at(set), own.at(int(v-shard.First))) {
				fixed.Send(int(b.Parts[i]), u, v, edgepart.NoPart)
			}
		}
		return nil
	})
	p.Queries.Drain(t, t.Index)
	return true, cmp.Or(err, fixed.Close())
})

// countBlocks counts the blocks of a partition whose parts hold at most limit edges. Here an edge may
// reach any of the k parts, and not only those of a group. Two shuffles bring each part its edges that
// are not adjustable. Their connected pieces are blocks, and so is each copy that they do not touch.
func countBlocks(rt *mr.Runtime, partition edgepart.Partition, limit int64) (blocks int64, err error) {
	both, release, err := edgepart.BothWays(rt, partition)
	if err != nil {
		return 0, err
	}
	defer release()
	shards := both.Graph.ShardCount()
	p := blockCountParams{both, mr.NewDataset[replicaQueries](rt, shards), mr.NewDataset[edgepart.Edges](rt, both.K)}
	defer p.Queries.Drop(rt)
	defer p.Fixed.Drop(rt)
	copies, err := askStage.Run(rt, shards, p)
	if err != nil {
		return 0, err
	}
	if _, err := answerStage.Run(rt, shards, p); err != nil {
		return 0, err
	}
	spans, err := edgepart.Spans(rt, p.Fixed, both.Graph.Vertices, limit)
	for _, span := range spans {
		blocks += span.Pieces - span.Vertices
	}
	return blocks + sum(copies), err
}
