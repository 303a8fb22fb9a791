package format

import (
	"fmt"

	"golang.org/x/text/unicode/norm"

	"kerf/internal/source"
)

// VertexRange returns a file that stands for the vertices from first up to end.
func VertexRange(first, end int64) File {
	return File{File: source.File{Name: fmt.Sprintf("--vertices %d", end)}, Format: VertexList, VerticesOnly: true, Whole: true, Range: [2]int64{first, end}}
}

// fitVertices finds the ids in a table whose other columns are of no use.
func (f *File) fitVertices(t *sampledTable, opts Options) (err error) {
	l := &f.Layout
	l.Target, l.Weight = noColumn, noColumn
	if l.Source, err = l.givenColumn("--vertex-column", opts.VertexColumn, t.KeyColumn()); err != nil {
		return err
	}
	l.learnIDs(t, opts)
	if len(t.rows) > 0 {
		f.Evidence.FirstID = string(t.rows[0].field(l.Source))
	}
	return t.checkTypes(l, l.Source)
}

// readVertexList takes each row as a vertex, which need have no edge.
func readVertexList(p *parser) error {
	if p.file.Range != [2]int64{} {
		p.addRange(p.file.Range[0], p.file.Range[1], 0)
		return nil
	}
	layout := &p.file.Layout
	return p.eachRow(layout.usedColumns(), func(_ int64, fields [][]byte) error {
		id, err := p.readID(fields[0], 0)
		if err == nil && (!p.file.Checked || p.isNamedByWeight(id, fields[1])) {
			p.addVertex(id, 0)
		}
		return err
	})
}

// isNamedByWeight reports whether a row of a table of weights makes its id a vertex. A bad line does not,
// nor does a word such as "Total" among integers.
func (p *parser) isNamedByWeight(id, weight []byte) bool {
	_, err := p.opts.vertexWeight(weight, p.file.Layout.Decimal)
	return err == nil && (!p.file.PlainIDsOnly || hasOneSpelling(id)) && (isInteger(id) || !p.file.Evidence.FewNames)
}

// hasOneSpelling is false for an id that may match another: one that has accents, which may be composed or not,
// and one behind the apostrophe that keeps it text in an exported CSV file.
func hasOneSpelling(id []byte) bool {
	return len(id) > 0 && id[0] != '\'' && norm.NFC.IsNormal(id) && norm.NFD.IsNormal(id)
}

func (p *parser) addRange(first, end int64, side int) {
	for v := first; v < end && !p.stopped(); v++ {
		p.vertices[side].AddInteger(v)
		p.vertices[side].endRecord()
	}
}
