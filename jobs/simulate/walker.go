package simulate

import (
	"math/bits"
	"sort"

	"kerf/internal/chance"
	"kerf/internal/graph/placement"
	"kerf/mr"
)

// A walker is at a vertex, on the server of a part.
type walker struct {
	id, steps, stay      int32
	vertex, part         int32
	homeVertex, homePart int32
}

// walkers is a batch of walkers, each packed as its fields in order.
type walkers struct{ Packed []int32 }

const (
	walkerFields = 7
	heldWalkers  = 1 << 16
)

func (b *walkers) add(w *walker) {
	b.Packed = append(b.Packed, w.id, w.steps, w.stay, w.vertex, w.part, w.homeVertex, w.homePart)
}

func (b *walkers) at(i int) walker {
	f := b.Packed[i*walkerFields:]
	return walker{f[0], f[1], f[2], f[3], f[4], f[5], f[6]}
}

// An outbox gathers the walkers that a task sends on.
type outbox struct {
	task    *mr.Task
	params  *walkParams
	batches []walkers
	held    int
	reached []bool
}

func newOutbox(t *mr.Task, p *walkParams) *outbox {
	return &outbox{task: t, params: p, batches: make([]walkers, p.To.Partitions), reached: make([]bool, p.To.Partitions)}
}

func (d *outbox) send(w *walker) error {
	blocks, bounds := d.params.Blocks, d.params.Placement.Graph.Bounds
	d.batches[sort.Search(len(d.batches), func(i int) bool { return bounds[blocks[i+1]] > w.vertex })].add(w)
	if d.held++; d.held < heldWalkers {
		return nil
	}
	return d.flush()
}

func (d *outbox) flush() error {
	for block, batch := range d.batches {
		if len(batch.Packed) > 0 {
			d.reached[block] = true
			if err := d.params.To.Emit(d.task, block, &batch); err != nil {
				return err
			}
		}
	}
	clear(d.batches)
	d.held = 0
	return nil
}

type startParams struct {
	Walk   walkParams
	Before []int64 // the weight of the arcs before each shard, and then of all
}

// startStage puts walkers at the ends of a shard's arcs. All arcs are laid end to end and cut into
// one interval for each walker, who draws a point in it: a shard finds its own with no shuffle.
var startStage = mr.Register("simulate/start", func(t *mr.Task, p startParams) (taskWalks, error) {
	shard, err := p.Walk.shard(t, t.Index)
	if err != nil {
		return taskWalks{}, err
	}
	out, low, high := newOutbox(t, &p.Walk), p.Before[t.Index], p.Before[t.Index+1]
	first := sort.Search(int(p.Walk.Walkers), func(id int) bool { return p.point(int32(id)) >= low })
	for id := int32(first); id < p.Walk.Walkers && p.point(id) < high && err == nil; id++ {
		arc := shard.at(0, uint32(len(shard.Targets)), p.point(id)-low)
		vertex, part := shard.Targets[arc], shard.ArcPart(arc)
		err = out.send(&walker{id: id, vertex: vertex, part: part, homeVertex: vertex, homePart: part})
	}
	if err != nil {
		return taskWalks{}, err
	}
	return taskWalks{Reached: out.reached}, out.flush()
})

// point returns (id + a random fraction) x total / walkers, which never falls as id rises.
func (p *startParams) point(id int32) int64 {
	total := p.Before[len(p.Before)-1]
	high, low := bits.Mul64(uint64(id), uint64(total))
	low, carry := bits.Add64(low, uint64(chance.Below(p.Walk.Seed.With(int(id)).Hash(0), int(total))), 0)
	point, _ := bits.Div64(high+carry, low, uint64(p.Walk.Walkers))
	return int64(point)
}

// A walkShard is a shard with the prefix sums of its arcs.
type walkShard struct {
	*placement.Shard
	prefixSums
}

func (p *walkParams) shard(t *mr.Task, index int) (walkShard, error) {
	shard, err := p.Placement.Shard(t, index)
	if err != nil {
		return walkShard{}, err
	}
	sums, err := p.ArcSums.One(t, index)
	if err != nil {
		return walkShard{}, err
	}
	return walkShard{shard, *sums}, nil
}

// stepStage takes the walkers of one block as far as they stay in it.
var stepStage = mr.Register("simulate/walk", func(t *mr.Task, p walkParams) (taskWalks, error) {
	index := p.Busy[t.Index]
	b := block{WalkOptions: p.WalkOptions, seen: Walks{newTraffic(p.Placement.K), map[int32]int64{}}}
	b.bounds = p.Placement.Graph.Bounds[p.Blocks[index] : p.Blocks[index+1]+1]
	for i := p.Blocks[index]; i < p.Blocks[index+1]; i++ {
		shard, err := p.shard(t, i)
		if err != nil {
			return taskWalks{}, err
		}
		b.shards = append(b.shards, shard)
	}
	out := newOutbox(t, &p)
	err := p.From.Each(t, index, func(batch *walkers) (err error) {
		for i := 0; i < len(batch.Packed)/walkerFields && err == nil; i++ {
			w := batch.at(i)
			if b.advance(&w); w.steps < p.Steps {
				err = out.send(&w)
			} else if err = t.Context().Err(); err == nil {
				b.seen.Stays[w.stay]++
			}
		}
		return err
	})
	if err != nil {
		return taskWalks{}, err
	}
	p.From.Drain(t, index)
	return taskWalks{b.seen, out.reached}, out.flush()
})

type block struct {
	WalkOptions
	bounds []int32
	shards []walkShard
	seen   Walks
}

// advance walks until the walker has taken all its steps or has left the block.
func (b *block) advance(w *walker) {
	seed := b.Seed.With(int(w.id))
	for w.steps < b.Steps && w.vertex >= b.bounds[0] && w.vertex < b.bounds[len(b.shards)] {
		w.steps++
		vertex, part := w.homeVertex, w.homePart
		if float64(seed.Hash(2*uint64(w.steps)+1)>>11)/(1<<53) >= b.Restart {
			g := &b.shards[sort.Search(len(b.shards), func(i int) bool { return b.bounds[i+1] > w.vertex })]
			arc := g.pick(g.Offsets[w.vertex-g.First], g.Offsets[w.vertex-g.First+1], seed.Hash(2*uint64(w.steps)))
			vertex, part = g.Targets[arc], g.ArcPart(arc)
		}
		if part != w.part {
			if b.seen.Messages++; w.stay > 0 {
				b.seen.Stays[w.stay]++
			}
			w.stay = 0
		}
		w.vertex, w.part, w.stay = vertex, part, w.stay+1
		b.seen.Loads[part]++
	}
}
