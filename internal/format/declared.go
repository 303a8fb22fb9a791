package format

import (
	"cmp"
	"fmt"
	"slices"

	"kerf/internal/fault"
)

// Declared is what the header of a METIS, Matrix Market or DIMACS file says. Vertices are numbered from 1.
type Declared struct {
	Vertices, Entries int64
	Columns           int64 // of a matrix whose columns are other vertices than its rows
	Values            bool  // an entry has a value
	Symmetric         bool  // an entry stands for an arc each way
	Sizes             bool  // a METIS row begins with a size
	VertexWeights     int64
}

// at names the line of a cause.
func (f *File) at(line int64, cause error) error {
	return fault.BadInput("%v", BadLine{File: f.Name, Line: max(line, 1), Cause: cause.Error()})
}

// checkClaim refuses a header whose counts need more bytes than the file has, or pass the limit.
func (f *File) checkClaim(leastBytes int64) error {
	d := &f.Declared
	if f.Compression == "" && leastBytes > f.Size {
		return fmt.Errorf("the header claims %d vertices and %d edges, which a file of %d bytes cannot hold", d.Vertices, d.Entries, f.Size)
	}
	if d.Vertices+d.Columns > MaxVertices {
		return fmt.Errorf("the header claims %d vertices, more than the limit of %d", d.Vertices+d.Columns, MaxVertices)
	}
	return nil
}

// A header may declare so many vertices for each entry, and so many more. Any others would take no room in the file.
const (
	verticesPerEntry = 16
	spareVertices    = 4 << 20
)

// declareEntries completes the inspection of a file that has a header and then one entry a line.
func (f *File) declareEntries(headerLine int64, comments string, opts Options) error {
	d := &f.Declared
	f.Layout = Layout{Skip: headerLine, Delimiter: blanks, Comments: comments, Weight: noColumn, Decimal: detectDecimalMark(nil, opts)}
	if opts.WeightColumn != "" && opts.WeightColumn != none {
		if !d.Values {
			return f.at(headerLine, fmt.Errorf("--weight-column %s: the entries have no values", opts.WeightColumn))
		}
		f.Layout.Weight = 2
	}
	const entryBytes = 2 // half of "1 2\n", for some headers count each edge twice
	err := f.checkClaim(entryBytes * d.Entries)
	if err == nil && d.Vertices+d.Columns > verticesPerEntry*d.Entries+spareVertices {
		err = fmt.Errorf("the header claims %d vertices, which a file of %d edges cannot hold", d.Vertices+d.Columns, d.Entries)
	}
	if err != nil {
		return f.at(headerLine, err)
	}
	return nil
}

// readEntries reads lines of "vertex vertex [value]", from which prepare first takes what the format adds.
// The file's first split also gives the declared vertices, since not all need have an edge.
func (p *parser) readEntries(prepare func(fields [][]byte) ([][]byte, error)) {
	for rows := p.rows(); p.more(); {
		fields, err := rows.nextLine()
		if len(fields) > 0 {
			fields, err = prepare(fields)
		}
		if len(fields) > 0 {
			err = p.addEntry(fields)
		}
		p.reject(rows.line, err)
	}
	if p.split.Start > 0 || p.split == wholeFile && !p.file.hasEntries(p.stats.Entries, len(p.stats.Bad)) {
		return
	}
	p.addRange(1, p.file.Declared.Vertices+1, 0)
	p.addRange(1, p.file.Declared.Columns+1, 1)
}

func (p *parser) addEntry(fields [][]byte) error {
	layout, declared := &p.file.Layout, &p.file.Declared
	if len(fields) < 2 {
		return fmt.Errorf("an entry needs two vertices, but there is only %s", layout.show(fields))
	}
	var ends [2]int64
	var err error
	for i, most := range [2]int64{declared.Vertices, cmp.Or(declared.Columns, declared.Vertices)} {
		if ends[i], err = parseVertex(fields[i], most); err != nil {
			return err
		}
	}
	weight, err := layout.weightOf(fields)
	if err != nil {
		return err
	}
	p.stats.Entries++
	p.addEdge(ends[0], ends[1], weight)
	if declared.Symmetric && (p.opts.Directed || declared.Columns > 0) && ends[0] != ends[1] {
		p.addEdge(ends[1], ends[0], weight)
	}
	return nil
}

func (p *parser) addEdge(source, target int64, weight float64) {
	p.edges.AddInteger(source)
	p.edges.AddInteger(target)
	if p.file.Layout.Weight != noColumn {
		p.edges.weigh(weight)
	}
	p.edges.endRecord()
}

// hasEntries reports whether a count agrees with the header, given that skipped lines may have been entries.
func (f *File) hasEntries(entries int64, skipped int) bool {
	counts := []int64{f.Declared.Entries}
	if f.Format == DIMACS && f.Declared.Symmetric { // publishers differ on whether an edge counts twice
		counts = append(counts, 2*f.Declared.Entries)
		if f.Declared.Entries%2 == 0 {
			counts = append(counts, f.Declared.Entries/2)
		}
	}
	return f.Format != DIMACS && f.Format != MatrixMarket ||
		slices.ContainsFunc(counts, func(count int64) bool { return entries <= count && count <= entries+int64(skipped) })
}
