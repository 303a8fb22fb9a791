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
	r.vertices.AddInteger(r.vertex)
	var neighbour int64 // one that waits for its weight
	leading := header.leading()
	for word := range r.lines.words(line, blankSeparators) {
		weight := 1.0
		switch {
		case leading > 0:
			leading--
			if weight, err = parseWeight(word, markPoint); leading == 0 && header.VertexWeights == 1 {
				r.vertices.weigh(weight)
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
	r.vertices.endRecord()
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
		r.vertices.AddInteger(r.vertex)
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

// looksLikeMetis tells a METIS file from an edge list whose first line could be a header.
// Without the name's word for it, the rows must agree with the header and with each other.
func looksLikeMetis(head sample, named bool, comments string) bool {
	line, number := firstContentLine(head.text, comments)
	header, ok := parseMetisHeader(line)
	if !ok || header.Vertices == 0 {
		return false
	}
	s := surveyMetis(head.text, number, header, comments)
	s.widths[len(blankSeparators.first(line, 5))] = true
	table := len(s.widths) == 1
	switch {
	case named:
		return !table || s.rows <= header.Vertices+1
	case s.broken:
		return false
	case head.whole && s.rows == header.Vertices && s.arcs == 2*header.Entries:
		return !table || s.rows > 3
	case table:
		return s.matched >= 8
	}
	return s.matched >= 2 || !head.whole && len(s.widths) > 2
}

// A metisSurvey is what the top of a file holds if it is read as METIS.
type metisSurvey struct {
	rows, arcs int64
	matched    int          // edges that are listed from both ends
	widths     map[int]bool // of the lines that are not blank
	broken     bool
}

func surveyMetis(text []byte, skip int64, header Declared, comments string) metisSurvey {
	s := metisSurvey{widths: map[int]bool{}}
	awaited := map[[2]int64]bool{}
	const enoughArcs = 1 << 16
	for lines := scanText(text); lines.more() && s.arcs < enoughArcs; {
		line := lines.next()
		words := blankSeparators.first(line, enoughArcs)
		if lines.number <= skip || isComment(line, comments) || len(words) == 0 && s.rows == header.Vertices {
			continue
		}
		if s.rows++; len(words) > 0 {
			s.widths[len(words)] = true
		}
		if s.broken = s.broken || s.rows > header.Vertices; !s.broken {
			s.surveyRow(words, header, awaited)
		} else if len(s.widths) > 1 || s.rows > header.Vertices+1 {
			return s
		}
	}
	for arc := range awaited {
		s.broken = s.broken || arc[1] <= s.rows
	}
	s.broken = s.broken || s.arcs > 2*header.Entries
	return s
}

func (s *metisSurvey) surveyRow(words [][]byte, header Declared, awaited map[[2]int64]bool) {
	step := int64(1)
	if header.Values {
		step = 2
	}
	s.broken = int64(len(words)) < header.leading() || (int64(len(words))-header.leading())%step != 0
	for i := header.leading(); i < int64(len(words)) && !s.broken; i += step {
		s.arcs++
		switch v, err := parseVertex(words[i], header.Vertices); {
		case err == nil && v > s.rows:
			awaited[[2]int64{s.rows, v}] = true
		case err == nil && awaited[[2]int64{v, s.rows}]:
			delete(awaited, [2]int64{v, s.rows})
			s.matched++
		default:
			s.broken = true
		}
	}
}
