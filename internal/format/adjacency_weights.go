package format

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
)

// weightedAdjacency returns WeightedAdjacency if each line is a vertex and pairs of a neighbour and a weight.
// That is known if marks set the pairs off or the weights are fractions, and guessed if every line has pairs.
func weightedAdjacency(file *File, head sample, opts Options) Format {
	s := sampleAdjacency(head.text, opts)
	if pairsAreMarked(s.lines) {
		return WeightedAdjacency
	}
	widths, fractions := map[int]bool{}, false
	for _, line := range s.lines {
		words, paired := pairsOf(line.fields[0])
		if widths[len(words)] = true; !paired {
			return ""
		}
		for i := 1; i < len(words); i += 2 {
			if isNumber(words[i]) && !isInteger(words[i]) {
				return ""
			}
			fractions = fractions || !isInteger(words[i+1])
		}
	}
	switch {
	case s.repeats || len(widths) < 2 || len(widths) == 2 && !slices.ContainsFunc(s.rows, func(r row) bool { return len(r.fields) > 3 }):
		return ""
	case fractions, !s.layout.Integers:
		return WeightedAdjacency
	case len(s.lines) < 12 || len(widths) < 3 || s.isSymmetric() || !head.whole && s.secondsAreVertices():
		return ""
	}
	file.guess("took every second number after a line's first for a weight; say --input-format weighted-adjacency or --input-format adjacency")
	return WeightedAdjacency
}

// secondsAreVertices reports whether each line's numbers rise, as neighbours do and weights among them would not.
func (s *adjacencySample) secondsAreVertices() bool {
	return !slices.ContainsFunc(s.rows, func(r row) bool {
		return !slices.IsSortedFunc(r.fields[1:], func(a, b []byte) int {
			if len(a) != len(b) {
				return len(a) - len(b)
			}
			return bytes.Compare(a, b)
		})
	})
}

// pairsOf returns a line's words, and whether the first is followed by pairs that end in a number.
func pairsOf(line []byte) (words [][]byte, paired bool) {
	words = pairSeparators.first(line, maxFields-1)
	for i := 2; i < len(words); i += 2 {
		if !isNumber(words[i]) {
			return words, false
		}
	}
	return words, len(words)%2 == 1
}

// pairsAreMarked reports whether one mark always stands between a neighbour and its weight, and never between two pairs.
func pairsAreMarked(lines []row) bool {
	var inner, outer = map[string]bool{}, map[string]bool{}
	keys := map[string]bool{}
	for _, line := range lines {
		text := line.fields[0]
		words, paired := pairsOf(text)
		if !paired || keys[string(words[0])] {
			return false
		}
		keys[string(words[0])] = true
		_, text = pairSeparators.cut(text)
		for i := 1; i < len(words); i++ {
			_, rest := pairSeparators.cut(text)
			gap := string(bytes.Trim(text[:len(text)-len(rest)-len(words[i])], ` "'`))
			if text = rest; i%2 == 0 {
				inner[gap] = true
			} else if i > 1 {
				outer[gap] = true
			}
		}
	}
	for gap := range inner {
		if outer[gap] || gap == "" && len(lines) < 3 {
			return false
		}
	}
	return len(inner) == 1 && len(outer) > 0
}

func inspectWeightedAdjacency(file *File, head sample, opts Options) error {
	file.Layout = sampleAdjacency(head.text, opts).layout
	file.Layout.Weight = 2
	return nil
}

// addWeightedNeighbours reads the pairs after a line's vertex. With --weight-column none it passes over the weights.
func (p *parser) addWeightedNeighbours(line []byte, vertex *[]byte) error {
	neighbour := p.spelt[1][:0]
	defer func() { p.spelt[1] = neighbour }()
	for word := range p.lines.words(line, pairSeparators) {
		if len(neighbour) > 0 {
			weight, err := parseWeight(word, markPoint)
			if err != nil && p.opts.WeightColumn != none {
				return err
			}
			if p.addNamedEdge(*vertex, neighbour); p.opts.WeightColumn != none {
				p.edges.weigh(weight)
			}
			p.edges.endRecord()
			neighbour = neighbour[:0]
			continue
		}
		if err := p.checkID(word); err != nil {
			return err
		}
		if len(*vertex) == 0 {
			*vertex = append(*vertex, word...)
			p.addVertex(word, 0)
		} else {
			neighbour = append(neighbour, word...)
		}
	}
	if len(neighbour) > 0 {
		return fmt.Errorf("the neighbour %s has no weight", excerpt(neighbour))
	}
	return nil
}

var errHypergraph = errors.New("this is a hypergraph, with the vertices of a net on each line, and kerf cuts graphs; " +
	"write an edge from each net to each of its vertices, or say --input-format edges or --input-format adjacency if it is a graph")

// refuseHypergraph knows hMETIS's first line, "nets vertices", above as many lines of many lengths.
// Without that line, it knows sets of vertices by lines that begin alike and go on with ids.
func refuseHypergraph(head sample, opts Options) error {
	s := sampleAdjacency(head.text, opts)
	if !s.layout.Integers || len(s.rows) < 3 || hasEmptyCells(head.text, opts) {
		return nil
	}
	widths, ids, most := map[int]bool{}, map[string]bool{}, int64(0)
	for _, r := range s.rows[1:] {
		widths[len(r.fields)] = true
		for i, word := range r.fields {
			id, _ := ParseInteger(word)
			if most = max(most, id); i < 2 {
				ids[string(word)] = true
			}
		}
	}
	top, _ := parseCounts(s.rows[0].fields)
	lines := int64(len(contentLines(head.text, opts.comments(), 1<<30))) - 1
	further, known := s.countFurther(ids)
	if len(top) == 2 && len(widths) > 1 && most <= top[1] && (lines == top[0] || !head.whole && lines < top[0] && len(widths) > 2) && (s.repeats || further > 0) ||
		s.repeats && len(widths) > 2 && len(s.rows) >= 8 && 3*known > 2*further && s.repeatsOften() {
		return errHypergraph
	}
	return nil
}

// repeatsOften allows an adjacency list one line too many about a vertex, such as a line of counts.
func (s *adjacencySample) repeatsOften() bool { return len(s.rows)-len(valuesOf(s.rows, 0)) > 1 }
