package format

// looksLikeMetis tells a METIS file from an edge list whose first line could be a header.
// Without the name's word for it, the rows must agree with the header and with each other.
func looksLikeMetis(head sample, named bool, comments string) bool {
	line, number := firstContentLine(head.text, comments)
	header, ok := parseMetisHeader(line)
	if !ok || header.Vertices == 0 {
		return false
	}
	s := sampleMetis(head.text, number, header, comments)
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

// A metisSample is what the top of a file holds if it is read as METIS.
type metisSample struct {
	rows, arcs int64
	matched    int          // edges that are listed from both ends
	widths     map[int]bool // of the lines that are not blank
	broken     bool
}

func sampleMetis(text []byte, skip int64, header Declared, comments string) metisSample {
	s := metisSample{widths: map[int]bool{}}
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
			s.addRow(words, header, awaited)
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

func (s *metisSample) addRow(words [][]byte, header Declared, awaited map[[2]int64]bool) {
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
