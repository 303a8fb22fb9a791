package format

import (
	"bytes"
	"fmt"
	"slices"
)

// counts are the numbers of vertices and edges in the lines above an edge list.
type counts struct {
	Line  int64 // the last of those lines, or 0 if there are none
	Edges int64 // that the rows must bear out, or 0
	doubt bool
}

// findCounts knows "vertices edges" above the edges, which reads as an edge but for its numbers: no id is
// beyond the first, and the second counts the rows. It also knows "vertices vertices edges", and lone numbers.
func findCounts(head sample, file *File, opts Options) counts {
	top := contentLines(head.text, opts.comments(), 2)
	if len(top) < 2 || opts.Header != HeaderDetect {
		return counts{}
	}
	numbers, ok := parseCounts(numberSeparators.first(top[0].fields[0], 4))
	if !ok || len(numbers) == 0 || len(numbers) > 3 || len(numbers) == 3 && numbers[0] != numbers[1] {
		return counts{}
	}
	found := counts{Line: top[0].line}
	lone := len(numbers) == 1
	if second, ok := parseCounts(numberSeparators.first(top[1].fields[0], 2)); lone && ok && len(second) == 1 {
		numbers, found.Line = append(numbers, second[0]), top[1].line
	}
	vertices, edges := numbers[0], numbers[len(numbers)-1]
	body, ok := sampleBelowCounts(withoutLines(head.text, found.Line), vertices, opts)
	switch {
	case !ok:
	case lone:
		if body.most <= max(vertices, edges) || body.rows == edges {
			return found
		}
	case body.most > vertices || body.ids > vertices:
	case !head.whole && edges >= max(body.rows, vertices-1) && (file.Compression != "" || edges < file.Size/3):
		found.Edges = edges
		return found
	case head.whole && edges > vertices && (body.rows == edges || body.rows == 2*edges):
		return found
	case head.whole && body.rows >= 10 && (body.rows == edges || edges > vertices && body.ids == vertices):
		found.doubt = true
		return found
	}
	return counts{}
}

type belowCounts struct{ rows, most, ids int64 }

// sampleBelowCounts gives up at once where the lines differ in width, or nearly all ids are beyond the count.
func sampleBelowCounts(text []byte, vertices int64, opts Options) (body belowCounts, ok bool) {
	ids, width, beyond := map[string]bool{}, 0, 0
	between := separatorsOf(" \t,;|\x01")
	for lines := scanText(text); lines.more(); {
		line := trim(lines.next())
		if len(line) == 0 || isComment(line, opts.comments()) {
			continue
		}
		words := between.first(line, 64)
		if len(words) < 2 || width != 0 && len(words) != width {
			return body, false
		}
		width, body.rows = len(words), body.rows+1
		for _, word := range words[:2] {
			id, _ := ParseInteger(word)
			if ids[string(word)], body.most = true, max(body.most, id); id > vertices {
				beyond++
			}
		}
		if beyond > sampleRows && vertices < body.rows {
			return body, false
		}
	}
	body.ids = int64(len(ids))
	return body, body.rows > 0
}

// withoutLines empties the first lines of text, so that the others keep their numbers.
func withoutLines(text []byte, count int64) []byte {
	if count == 0 {
		return text
	}
	lines := scanText(text)
	for lines.number < count && lines.more() {
		lines.next()
	}
	return slices.Concat(bytes.Repeat([]byte("\n"), int(count)), lines.window)
}

func (f *File) takeCounts(found counts) {
	if found.Line == 0 {
		return
	}
	f.Layout.Counts, f.Layout.Skip, f.Layout.FirstRow = found, max(f.Layout.Skip, found.Line), nil
	if found.doubt {
		f.guess("took line %d for the numbers of vertices and edges; say --header, or --no-header if it is an edge", found.Line)
	}
}

// reviseCounts takes the first line for an edge after all, if the whole file does not bear out its count.
func (f *File) reviseCounts(splits []Stats) bool {
	var rows int64
	for _, split := range splits {
		if rows += split.Edges + split.NullRows + int64(len(split.Bad)); split.Fatal != nil {
			return false
		}
	}
	claimed := f.Layout.Counts.Edges
	if claimed == 0 || rows == claimed || rows == 2*claimed {
		return false
	}
	f.Revised = fmt.Sprintf("took line %d for an edge; it looks like the numbers of vertices and edges, but %d rows follow, not %d; say --header or --no-header",
		f.Layout.Counts.Line, rows, claimed)
	f.Layout.Counts, f.Layout.Skip = counts{}, 0
	return true
}
