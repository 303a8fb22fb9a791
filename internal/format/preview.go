package format

import (
	"bufio"
	"cmp"
	"errors"
	"io"
	"slices"
)

// A Preview is the top of a file, as a run would read it.
type Preview struct {
	Edges   []PreviewEdge
	Skipped []BadLine
	// Warnings are those that the rows gave, beyond the file's Guesses.
	Warnings []string
}

// A PreviewEdge has no Weight if its file gives none.
type PreviewEdge struct {
	Source string   `json:"source"`
	Target string   `json:"target"`
	Weight *float64 `json:"weight,omitempty"`
}

// ReadPreview reads about as many records of an inspected file as decided its reading. A bad line among them is
// an error, as it would be in a run.
func ReadPreview(file *File, opts Options) (preview Preview, err error) {
	p, records := newParser(file, wholeFile, opts), 0
	emit := func(batch *Records) error {
		for i := 0; i < batch.Len() && !batch.Vertices; i++ {
			edge := PreviewEdge{Source: string(batch.AppendID(nil, 2*i)), Target: string(batch.AppendID(nil, 2*i+1))}
			if len(batch.Weights) > 0 {
				edge.Weight = &batch.Weights[i]
			}
			preview.Edges = append(preview.Edges, edge)
		}
		if records += batch.Len(); records >= profileRows {
			return errStopped
		}
		return nil
	}
	for _, b := range []*builder{&p.edges, &p.vertices[0], &p.vertices[1]} {
		b.emit, b.onRecord = emit, b.flush
	}
	stats, err := p.readAll()
	if errors.Is(err, errStopped) {
		stats.Entries = file.Declared.Entries // which the rest of the file is taken to hold
	} else if err != nil {
		return preview, err
	}
	var tally Tally
	err = tally.Add(file, []Stats{stats}, opts)
	preview.Skipped, preview.Warnings = tally.Skipped, tally.Warnings()
	return preview, err
}

// SampleFiles returns at most so many files, in their order. Each series has its turn, largest file first,
// so that one odd file is seen among the thousands that a job wrote.
func SampleFiles(files []File, most int) []File {
	order := make([]int, len(files))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(files[b].Size, files[a].Size) })
	turn, taken := make([]int, len(files)), map[string]int{}
	for _, i := range order {
		series := files[i].series()
		turn[i], taken[series] = taken[series], taken[series]+1
	}
	slices.SortStableFunc(order, func(a, b int) int { return turn[a] - turn[b] })
	var sampled []File
	for _, i := range slices.Sorted(slices.Values(order[:min(most, len(order))])) {
		sampled = append(sampled, files[i])
	}
	return sampled
}

// TopOfStream cuts a stream off below what a preview needs, unless it is a binary table, whose end may be needed too.
func TopOfStream(in io.Reader) io.Reader {
	const markBytes = 4 << 10
	buffered := bufio.NewReaderSize(in, markBytes)
	if head, _ := buffered.Peek(markBytes); isColumnar(head) {
		return buffered
	}
	return io.LimitReader(buffered, MaxLineBytes)
}

// A ColumnUse says what a table's column is to the graph.
type ColumnUse struct {
	Name string `json:"name"`          // or "", if the table has no header
	Use  string `json:"use,omitempty"` // "source", "target", "weight" or "vertex"
}

// ColumnUses lists the columns of an inspected file, if it is a table.
func (f *File) ColumnUses() (columns []ColumnUse) {
	l := &f.Layout
	uses := map[int]string{l.Source: "source", l.Target: "target", l.Weight: "weight"}
	if f.VerticesOnly {
		uses[l.Source] = "vertex"
	} else if !f.Format.isTable() {
		return nil
	}
	for column := range l.Width {
		columns = append(columns, ColumnUse{l.name(column), uses[column]})
	}
	return columns
}
