package format

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"

	"kerf/internal/source"
)

// looksLikeEdgeIndex knows a matrix of 2 rows and a column for each edge. Its lines are long and as
// long as each other, and they repeat numbers, as a line of an adjacency list would not.
func looksLikeEdgeIndex(file *File, head sample, opts Options) (bool, error) {
	const fewest, enough = 4, 16
	lines := contentLines(head.text, opts.comments(), 4)
	if len(lines) > 3 || len(lines) < 2 && head.whole {
		return false, nil
	}
	var rows [][][]byte
	for _, line := range lines {
		words := numberSeparators.first(line.fields[0], maxFields)
		if len(words) < fewest || len(rows) > 0 && len(words) != len(rows[0]) {
			return false, nil
		}
		rows = append(rows, words)
	}
	width := len(rows[0])
	ids := func(words [][]byte) (set map[string]bool) {
		set = map[string]bool{}
		for _, word := range words {
			set[string(word)] = true
		}
		return set
	}
	sources, both := len(ids(rows[0])), len(ids(slices.Concat(rows[:min(2, len(rows))]...)))
	switch {
	case len(rows) == 3 && width >= enough && !slices.ContainsFunc(rows[1][1:], isText):
		return false, errors.New("these three long lines may be a matrix with a column for each edge; transpose it, " +
			"or say --input-format edges or --input-format adjacency")
	case len(rows) == 3, len(rows) == 1 && sources == width:
		return false, nil
	case slices.ContainsFunc(rows[0][:width-1], isName) && (width < enough || len(rows) == 1 || both == sources+len(ids(rows[1]))):
		return false, nil
	case width >= enough && sources < width:
		return true, nil
	case width < enough && (len(rows) == 1 || !mayBeFewEdges(rows, both)):
		return false, nil
	}
	file.Evidence.Rows = width
	file.guess("took the two lines for the edges' sources and their targets; say --input-format edge-index, edges or adjacency")
	return true, nil
}

// mayBeFewEdges tells two short lines from two edges with further columns: they have no self-loop, and
// they have the same ids, or are longer than most edges and share many.
func mayBeFewEdges(rows [][][]byte, ids int) bool {
	width := len(rows[0])
	for i := range width {
		if bytes.Equal(rows[0][i], rows[1][i]) {
			return false
		}
	}
	return ids <= width || width >= 6 && 2*ids <= 3*width
}

func inspectEdgeIndex(file *File, head sample, opts Options) error {
	file.Layout = Layout{Comments: opts.comments(), Weight: noColumn}
	first, _ := firstContentLine(head.text, file.Layout.Comments)
	words := numberSeparators.first(first, profileRows)
	file.Layout.OnlyIntegers = !slices.ContainsFunc(words[:max(0, len(words)-1)], isName)
	file.Layout.FloatIDs = file.Layout.OnlyIntegers && slices.ContainsFunc(words, isFloatID)
	return nil
}

// readEdgeIndex opens the file a second time for the targets, so that it holds neither line.
func readEdgeIndex(p *parser) error {
	in, err := source.Open(&p.file.File, 0)
	if err != nil {
		return err
	}
	defer in.Close()
	below := newLineScanner(in, wholeFile)
	for range nextWords(below, p.file.Layout.Comments) { //nolint:revive // passes the sources
	}
	nextTarget, stop := iter.Pull(nextWords(below, p.file.Layout.Comments))
	defer stop()
	uneven := false
	for source := range nextWords(p.lines, p.file.Layout.Comments) {
		target, found := nextTarget()
		if uneven = !found; uneven || p.stopped() {
			break
		}
		p.reject(p.lines.number, p.addTexts(source, target, nil))
	}
	if _, more := nextTarget(); (uneven || more) && !p.stopped() && below.err == nil {
		p.fail(below.number, errors.New("the line of targets is not as long as the line of sources"))
	}
	for word := range nextWords(below, p.file.Layout.Comments) {
		if !p.stopped() {
			p.fail(below.number, fmt.Errorf("%s follows the lines of sources and of targets", excerpt(word)))
		}
		break
	}
	if errors.Is(below.err, errLongLine) {
		p.lines.err = cmp.Or(p.lines.err, below.err)
		return nil
	}
	return below.err
}

// nextWords yields the words of the next line that is neither blank nor a comment, however long it is.
func nextWords(lines *lineScanner, comments string) iter.Seq[[]byte] {
	for lines.inPieces = true; lines.more(); lines.finishLine() {
		if line := lines.next(); len(trim(line)) > 0 && !isComment(line, comments) {
			return lines.words(line, numberSeparators)
		}
	}
	return func(func([]byte) bool) {}
}
