package pieces

import (
	"cmp"
	"slices"

	"kerf/internal/chance"
	"kerf/internal/graph"
	"kerf/mr"
)

// A Finder looks at partitions of one graph. It keeps the graph's components until it is closed.
type Finder struct {
	Graph graph.Graph
	// Pinned, if set, is not 0 for each vertex that must stay in its part.
	Pinned graph.Labels

	components graph.Labels // zero until they are known, and if there is one
	connected  bool
}

// Close frees what the finder keeps.
func (f *Finder) Close(rt *mr.Runtime) { f.components.Drop(rt) }

// A Census counts the pieces of a partition.
type Census struct {
	Components int64 // of the graph
	// Strays are the pieces beside the main one of their part and component.
	Strays int64
	// Pinned has, by part, the strays that hold a pinned vertex.
	Pinned map[int32]int64
}

// The kinds of piece.
const (
	mainPiece uint8 = iota
	stray
	pinnedStray
)

// A piece is a connected piece of a part, or what one shard has of it.
type piece struct {
	label, part, component int32
	weight, count          int64
	pinned                 uint8
}

type pieceBatch struct {
	Labels, Parts, Components []int32
	Weights, Counts           []int64
	Pinned                    []uint8
}

func (b *pieceBatch) add(p piece) {
	b.Labels, b.Parts, b.Components = append(b.Labels, p.label), append(b.Parts, p.part), append(b.Components, p.component)
	b.Weights, b.Counts, b.Pinned = append(b.Weights, p.weight), append(b.Counts, p.count), append(b.Pinned, p.pinned)
}

func (b *pieceBatch) at(i int) piece {
	return piece{b.Labels[i], b.Parts[i], b.Components[i], b.Weights[i], b.Counts[i], b.Pinned[i]}
}

// A pieceTable adds up the shares of pieces.
type pieceTable struct {
	pieces []piece
	places map[int32]int
}

func (t *pieceTable) add(share piece) {
	if place, known := t.places[share.label]; known {
		p := &t.pieces[place]
		p.weight, p.count, p.pinned = p.weight+share.weight, p.count+share.count, p.pinned|share.pinned
		return
	}
	if t.places == nil {
		t.places = map[int32]int{}
	}
	t.places[share.label], t.pieces = len(t.pieces), append(t.pieces, share)
}

// labelled are the pieces of a partition.
type labelled struct {
	// Labels has the least vertex of each vertex's piece, and Kinds the piece's kind at that vertex.
	Labels graph.Labels
	Kinds  mr.Column[uint8]
}

func (l labelled) drop(rt *mr.Runtime) {
	l.Labels.Drop(rt)
	l.Kinds.Drop(rt)
}

type censusParams struct {
	Graph                     graph.Graph
	Parts, Pinned, Components graph.Labels
	Pieces                    labelled
	Shares                    mr.Dataset[pieceBatch]
	// PinsFirst makes the main piece one with a pin, if there is one. Otherwise it is the heaviest.
	PinsFirst bool
}

// shareStage sends what each shard has of each piece to the reducer of its part and component.
var shareStage = mr.Register("pieces/shares", func(t *mr.Task, p censusParams) (_ bool, err error) {
	p.Graph.EachRange(t, func(from, to int) {
		parts, pinned, components := p.Parts.Range(t, from, to), p.Pinned.Range(t, from, to), p.Components.Range(t, from, to)
		weights := graph.Weights(p.Graph.Weights.Range(t, from, to))
		var table pieceTable
		for row, label := range p.Pieces.Labels.Range(t, from, to) {
			share := piece{label: label, part: parts[row], weight: weights.At(int32(row)), count: 1}
			if components != nil {
				share.component = components[row]
			}
			if pinned != nil && pinned[row] != 0 {
				share.pinned = 1
			}
			table.add(share)
		}
		batches := make([]pieceBatch, p.Shares.Partitions)
		for _, share := range table.pieces {
			batches[chance.Below(chance.Seed(share.part).Hash(uint64(share.component)), len(batches))].add(share)
		}
		for i := 0; i < len(batches) && err == nil; i++ {
			if batch := batches[i]; len(batch.Labels) > 0 {
				err = p.Shares.Emit(t, i, &batch)
			}
		}
	})
	return true, err
})

// censusStage picks the main piece of each part and component. Ties go to the lower label.
var censusStage = mr.Register("pieces/census", func(t *mr.Task, p censusParams) (Census, error) {
	var table pieceTable
	err := p.Shares.Each(t, t.Index, func(batch *pieceBatch) error {
		for i := range batch.Labels {
			table.add(batch.at(i))
		}
		return nil
	})
	slices.SortFunc(table.pieces, func(a, b piece) int {
		if !p.PinsFirst {
			a.pinned = b.pinned
		}
		return cmp.Or(cmp.Compare(a.component, b.component), cmp.Compare(a.part, b.part), cmp.Compare(b.pinned, a.pinned),
			cmp.Compare(b.weight, a.weight), cmp.Compare(b.count, a.count), cmp.Compare(a.label, b.label))
	})
	found := Census{Pinned: map[int32]int64{}}
	var labels []int32
	var kinds []uint8
	for i, piece := range table.pieces {
		if piece.label == piece.component {
			found.Components++
		}
		if i > 0 && piece.part == table.pieces[i-1].part && piece.component == table.pieces[i-1].component {
			labels, kinds = append(labels, piece.label), append(kinds, stray+piece.pinned)
			if found.Strays++; piece.pinned != 0 {
				found.Pinned[piece.part]++
			}
		}
	}
	p.Pieces.Kinds.Set(t, labels, kinds)
	return found, err
})

// Count counts the pieces. It costs a few passes over the edges, and a shuffle of what each shard has
// of each piece.
func (f *Finder) Count(rt *mr.Runtime, parts graph.Labels) (Census, error) {
	found, pieces, err := f.census(rt, parts, false)
	pieces.drop(rt)
	return found, err
}

// census returns columns that the caller drops, even after an error.
func (f *Finder) census(rt *mr.Runtime, parts graph.Labels, pinsFirst bool) (all Census, pieces labelled, err error) {
	g := f.Graph
	pieces.Kinds = mr.NewColumn[uint8](rt, g.Vertices)
	if pieces.Labels, err = labelPieces(rt, g, parts); err == nil && !f.connected && f.components.ID == 0 {
		f.components, err = labelComponents(rt, g, pieces.Labels)
	}
	if err != nil {
		return all, pieces, err
	}
	weighed, shares := g.Outline(), mr.NewDataset[pieceBatch](rt, g.VertexTasks(rt))
	defer shares.Drop(rt)
	weighed.Weights = g.Weights
	if _, err = shareStage.Run(rt, g.VertexTasks(rt), censusParams{weighed, parts, f.Pinned, f.components, pieces, shares, pinsFirst}); err != nil {
		return all, pieces, err
	}
	counted, err := censusStage.Run(rt, shares.Partitions, censusParams{Pieces: labelled{Kinds: pieces.Kinds}, Shares: shares, PinsFirst: pinsFirst})
	all.Pinned = map[int32]int64{}
	for _, share := range counted {
		all.Components, all.Strays = all.Components+share.Components, all.Strays+share.Strays
		for part, count := range share.Pinned {
			all.Pinned[part] += count
		}
	}
	if all.Components == 1 {
		f.components.Drop(rt)
		f.components, f.connected = graph.Labels{}, true
	}
	return all, pieces, err
}

// PinnedStrays counts the strays that hold a pinned vertex.
func (c Census) PinnedStrays() (count int64) {
	for _, strays := range c.Pinned {
		count += strays
	}
	return count
}
