package format

import (
	"errors"
	"fmt"

	"kerf/internal/chance"
)

// parseMetisHeader reads "vertices edges [fmt [ncon]]". The digits of fmt say whether
// a row has a vertex size, vertex weights and edge weights.
func parseMetisHeader(line []byte) (Declared, bool) {
	counts, ok := parseCounts(blankSeparators.first(line, 5))
	if !ok || len(counts) < 2 || len(counts) > 4 {
		return Declared{}, false
	}
	counts = append(counts, 0, 0)
	header, digits := Declared{Vertices: counts[0], Entries: counts[1]}, counts[2]
	header.Sizes, header.Values = digits/100 == 1, digits%10 == 1
	if digits/10%10 == 1 {
		header.VertexWeights = max(1, counts[3])
	}
	return header, digits <= 111 && digits%10 <= 1 && digits/10%10 <= 1
}

// leading is how many numbers a METIS row has before its neighbours.
func (d *Declared) leading() int64 {
	if d.Sizes {
		return d.VertexWeights + 1
	}
	return d.VertexWeights
}

const notMetis = "; if this is no METIS file, see --input-format"

func inspectMetis(file *File, head sample, opts Options) error {
	line, number := firstContentLine(head.text, opts.comments())
	header, ok := parseMetisHeader(line)
	if !ok {
		return file.at(number, fmt.Errorf("%s is not a METIS header, \"vertices edges [fmt [ncon]]\"", excerpt(line)))
	}
	file.Declared, file.Layout = header, Layout{Skip: number, Comments: opts.comments(), Weight: noColumn}
	if header.Values && opts.WeightColumn != none {
		file.Layout.Weight = 2
	}
	const edgeBytes = 2 // an edge that is listed only once
	if err := file.checkClaim(header.Vertices + edgeBytes*header.Entries); err != nil {
		return file.at(number, fmt.Errorf("%w%s", err, notMetis))
	}
	return nil
}

type metisReader struct {
	*parser
	vertex, arcs, loops int64
	unmatched           uint64 // a sum of hashes, in which an arc cancels its reverse
}

// readMetis reads line i as the neighbours of vertex i, so that no line can be skipped.
func readMetis(p *parser) error {
	r := metisReader{parser: p}
	p.lines.inPieces = true
	for p.more() {
		line := p.lines.next()
		switch {
		case isComment(line, p.file.Layout.Comments):
			p.lines.finishLine()
		case r.vertex < p.file.Declared.Vertices:
			p.fail(p.lines.number, r.readRow(line))
		case len(trim(line)) > 0:
			p.fail(p.lines.number, fmt.Errorf("the header declares only %d vertices%s", r.vertex, notMetis))
		}
	}
	if !p.stopped() && p.lines.err == nil {
		p.fail(p.lines.number, r.finish())
	}
	return nil
}

func (r *metisReader) readRow(line []byte) (err error) {
	header := &r.file.Declared
	r.vertex++
	r.vertices[0].AddInteger(r.vertex)
	var neighbour int64 // one that waits for its weight
	leading := header.leading()
	for word := range r.lines.words(line, blankSeparators) {
		weight := 1.0
		switch {
		case leading > 0:
			leading--
			if weight, err = parseWeight(word, markPoint); leading == 0 && header.VertexWeights == 1 {
				r.vertices[0].weigh(weight)
			}
		case neighbour == 0:
			if neighbour, err = parseVertex(word, header.Vertices); header.Values && err == nil {
				continue
			}
		default:
			weight, err = parseWeight(word, markPoint)
		}
		if err != nil {
			return fmt.Errorf("%w%s", err, notMetis)
		}
		if neighbour > 0 {
			r.addArc(neighbour, weight)
			neighbour = 0
		}
	}
	r.vertices[0].endRecord()
	if leading > 0 || neighbour > 0 {
		return errors.New("a weight that the header promises is missing")
	}
	return nil
}

func (r *metisReader) addArc(neighbour int64, weight float64) {
	r.arcs++
	hash := chance.Seed(min(r.vertex, neighbour) << 32).Hash(uint64(max(r.vertex, neighbour)))
	switch {
	case neighbour == r.vertex:
		r.loops++
	case neighbour > r.vertex:
		r.unmatched += hash
	default:
		r.unmatched -= hash
		if r.opts.EdgesOnce {
			return
		}
		r.stats.Mirrored++
	}
	r.edges.AddInteger(r.vertex)
	r.edges.AddInteger(neighbour)
	if r.file.Layout.Weight != noColumn {
		r.edges.weigh(weight)
	}
	r.edges.endRecord()
}

// finish compares the file with its header. Edges that are listed from one end only are
// accepted if the header's count bears them out, however it counts self-loops.
func (r *metisReader) finish() error {
	header := &r.file.Declared
	if r.vertex == header.Vertices-1 && header.leading() == 0 && r.arcs == 2*header.Entries {
		r.vertex++ // an empty last line that has lost its end
		r.vertices[0].AddInteger(r.vertex)
	}
	if r.vertex < header.Vertices {
		return fmt.Errorf("the file ends after %d of the %d vertices that its header declares%s", r.vertex, header.Vertices, notMetis)
	}
	twice, oneWay := 2*header.Entries, r.unmatched != 0
	if r.arcs != twice && r.arcs+r.loops != twice && r.arcs-r.loops != twice && r.arcs != header.Entries {
		return fmt.Errorf("the header declares %d edges, but the rows list %d neighbours, not twice as many", header.Entries, r.arcs)
	}
	if oneWay && r.opts.EdgesOnce {
		return errors.New("some edges are listed from one end only, so their repeats cannot be added up")
	} else if oneWay {
		r.stats.Mirrored = 0
	}
	return nil
}
