package format

import (
	"math"
	"slices"
	"strconv"
)

// Records is a batch of edges, each two ids in a row, or of vertices.
// Its ids stand in the first of Small, Wide and Text that can hold them all.
type Records struct {
	Vertices bool // each record is one id

	Small []uint32
	Wide  []int64
	Text  []byte
	Ends  []uint32 // of each id in Text

	Weights []float64 // one for each record; none if the file gives none
}

// IDs counts the ids.
func (r *Records) IDs() int { return len(r.Small) + len(r.Wide) + len(r.Ends) }

// Len counts the records.
func (r *Records) Len() int {
	if r.Vertices {
		return r.IDs()
	}
	return r.IDs() / 2
}

// Integer returns id i of a batch without Text.
func (r *Records) Integer(i int) int64 {
	if len(r.Small) > 0 {
		return int64(r.Small[i])
	}
	return r.Wide[i]
}

// AppendID appends id i as it was written.
func (r *Records) AppendID(text []byte, i int) []byte {
	switch {
	case len(r.Ends) == 0:
		return strconv.AppendInt(text, r.Integer(i), 10)
	case i == 0:
		return append(text, r.Text[:r.Ends[0]]...)
	}
	return append(text, r.Text[r.Ends[i-1]:r.Ends[i]]...)
}

// Add appends an id that is written as text.
func (r *Records) Add(id []byte) {
	if len(r.Ends) == 0 {
		if integer, ok := ParseInteger(id); ok {
			r.AddInteger(integer)
			return
		}
		r.turnToText()
	}
	r.Text = append(r.Text, id...)
	r.Ends = append(r.Ends, uint32(len(r.Text)))
}

// AddInteger appends an id.
func (r *Records) AddInteger(id int64) {
	switch {
	case len(r.Ends) > 0:
		r.Text = strconv.AppendInt(r.Text, id, 10)
		r.Ends = append(r.Ends, uint32(len(r.Text)))
	case len(r.Wide) == 0 && uint64(id) <= math.MaxUint32:
		r.Small = append(r.Small, uint32(id))
	default:
		r.turnWide()
		r.Wide = append(r.Wide, id)
	}
}

func (r *Records) turnWide() {
	for _, small := range r.Small {
		r.Wide = append(r.Wide, int64(small))
	}
	r.Small = r.Small[:0]
}

// AsText returns a copy of a batch of integer ids that has them as text.
func (r *Records) AsText() *Records {
	copied := *r
	copied.turnToText()
	return &copied
}

func (r *Records) turnToText() {
	for i := range r.IDs() {
		r.Text = strconv.AppendInt(r.Text, r.Integer(i), 10)
		r.Ends = append(r.Ends, uint32(len(r.Text)))
	}
	r.Small, r.Wide = r.Small[:0], r.Wide[:0]
}

// A batch ends at the first of these, so it stays near half a megabyte in its commonest form.
const (
	batchIDs       = 128 << 10
	batchTextBytes = 512 << 10
)

// A builder gathers records and emits them in batches that the receiver may keep.
type builder struct {
	Records
	emit     func(*Records) error
	onRecord func() // if set, records must come one row at a time
	emitted  int64
	err      error
}

// weigh gives the last record its weight. Records without one, before it or after, weigh 1.
func (b *builder) weigh(weight float64) {
	b.padWeights(b.Len() - 1)
	b.Weights = append(b.Weights, weight)
}

func (b *builder) padWeights(records int) {
	for len(b.Weights) < records {
		b.Weights = append(b.Weights, 1)
	}
}

// endRecord follows each record, or each run of them.
func (b *builder) endRecord() {
	if b.onRecord != nil {
		b.onRecord()
	}
	if len(b.Small) >= batchIDs || 2*(len(b.Wide)+len(b.Ends)) >= batchIDs || len(b.Text) >= batchTextBytes {
		b.flush()
	}
}

func (b *builder) flush() {
	if len(b.Weights) > 0 {
		b.padWeights(b.Len())
	}
	b.emitted += int64(b.Len())
	batch := &Records{
		Vertices: b.Vertices,
		Small:    takeCopy(&b.Small), Wide: takeCopy(&b.Wide), Text: takeCopy(&b.Text), Ends: takeCopy(&b.Ends),
		Weights: takeCopy(&b.Weights),
	}
	if b.err == nil && batch.IDs() > 0 {
		b.err = b.emit(batch)
	}
}

// takeCopy returns a copy without spare capacity, and keeps the warm buffer for the next batch.
func takeCopy[T any](buffer *[]T) []T {
	values := *buffer
	*buffer = values[:0]
	if len(values) == 0 {
		return nil
	}
	return slices.Clone(values)
}
