package format

import (
	"bytes"
	"fmt"
	"slices"
)

// The separators of an adjacency list. Numbers may be set off in any way; names may hold blanks.
var (
	numberSeparators = separatorsOf(" \t,;:|[]\"\x01\x02")
	nameSeparators   = separatorsOf("\t,;|\x01\x02")
	pairSeparators   = separatorsOf(" \t,;:|=[](){}\"'\x01\x02\x03")
)

func (l *Layout) adjacencySeparators() *separators {
	switch {
	case l.Weight != noColumn:
		return pairSeparators
	case l.Integers:
		return numberSeparators
	case l.Delimiter == blanks:
		return blankSeparators
	}
	return nameSeparators
}

// An adjacencySample is what the top of a file holds if each line is a vertex and its neighbours.
type adjacencySample struct {
	layout Layout
	lines  []row // each as its one field
	rows   []row
	// repeats says that two lines begin with the same vertex.
	repeats bool
}

func sampleAdjacency(text []byte, opts Options) adjacencySample {
	s := adjacencySample{layout: Layout{Comments: opts.comments(), Delimiter: blanks, Integers: true, Weight: noColumn}}
	lines := contentLines(text, s.layout.Comments, sampleRows)
	if len(lines) > 0 && (opts.Header == HeaderPresent || opts.Header == HeaderDetect && isAdjacencyHeader(lines)) {
		s.layout.Skip, s.layout.HeaderLine, lines = lines[0].line, lines[0].line, lines[1:]
	}
	s.lines = lines
	for _, line := range lines {
		if slices.ContainsFunc(numberSeparators.first(line.fields[0], maxFields), isNoInteger) {
			s.layout.Integers = false
		}
		if bytes.ContainsAny(line.fields[0], "\t,;|\x01") {
			s.layout.Delimiter = ','
		}
	}
	if delimiter, given := opts.delimiter(); given {
		s.layout.Delimiter = delimiter
	}
	seen := map[string]bool{}
	for _, line := range lines {
		if line.fields = s.layout.adjacencySeparators().first(line.fields[0], maxFields); len(line.fields) > 0 {
			s.repeats = s.repeats || seen[string(line.fields[0])]
			seen[string(line.fields[0])] = true
			s.rows = append(s.rows, line)
		}
	}
	return s
}

func isNoInteger(word []byte) bool { return !isInteger(word) }

// isAdjacencyHeader knows a line of words above lines that have none.
func isAdjacencyHeader(lines []row) bool {
	words := func(r row) [][]byte { return pairSeparators.first(r.fields[0], maxFields) }
	return len(lines) > 2 && len(words(lines[0])) > 1 && !slices.ContainsFunc(words(lines[0]), isNumber) &&
		!slices.ContainsFunc(lines[1:], func(r row) bool { return slices.ContainsFunc(words(r), isText) })
}

func inspectAdjacency(file *File, head sample, opts Options) error {
	s := sampleAdjacency(head.text, opts)
	if opts.Format == Adjacency && pairsAreMarked(s.lines) {
		file.Format = WeightedAdjacency
		return inspectWeightedAdjacency(file, head, opts)
	}
	file.Layout = s.layout
	return nil
}

// readAdjacency reads each line as a vertex and its neighbours. Of a bad line, the edges before the bad word stay.
func readAdjacency(p *parser) error {
	between := p.file.Layout.adjacencySeparators()
	p.lines.inPieces = between[' ']
	var vertex []byte
	for p.more() {
		line := p.lines.next()
		if isComment(line, p.file.Layout.Comments) {
			p.lines.finishLine()
			continue
		}
		if key, list, found := bytes.Cut(line, []byte(": ")); found && !p.lines.inPieces && !bytes.ContainsAny(key, "\t,") {
			line = slices.Concat(key, []byte(","), list)
		}
		p.reject(p.lines.number, p.addNeighbours(line, between, &vertex))
	}
	return nil
}

func (p *parser) addNeighbours(line []byte, between *separators, vertex *[]byte) error {
	*vertex = (*vertex)[:0]
	if p.file.Layout.Weight != noColumn {
		return p.addWeightedNeighbours(line, vertex)
	}
	for word := range p.lines.words(line, between) {
		if word = trim(word); len(*vertex) == 0 {
			word = bytes.TrimSuffix(word, []byte(":"))
		}
		if len(word) > 2 && word[0] == '"' && word[len(word)-1] == '"' {
			word = word[1 : len(word)-1]
		}
		switch {
		case len(word) == 0:
			continue
		case word[0] == '#' && p.opts.Comments == "" && p.file.Layout.Integers:
			return nil
		case word[0] == '"':
			return fmt.Errorf("%s begins a quoted name that holds a separator, which an adjacency list cannot have", excerpt(word))
		}
		if err := p.checkID(word); err != nil {
			return err
		}
		if len(*vertex) == 0 {
			*vertex = append(*vertex, word...)
			p.addVertex(word, 0)
			continue
		}
		p.edges.Add(*vertex)
		p.edges.Add(word)
		p.edges.endRecord()
	}
	return nil
}
