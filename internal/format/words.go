package format

import (
	"fmt"
	"iter"
)

// separators is a set of bytes, any run of which separates words.
type separators [256]bool

func separatorsOf(marks string) *separators {
	var set separators
	for _, mark := range []byte(marks) {
		set[mark] = true
	}
	return &set
}

var blankSeparators = separatorsOf(" \t")

// cut returns the first word of text, which is empty if there is none, and what follows it.
func (s *separators) cut(text []byte) (word, rest []byte) {
	start := 0
	for start < len(text) && s[text[start]] {
		start++
	}
	end := start
	for end < len(text) && !s[text[end]] {
		end++
	}
	return text[start:end], text[end:]
}

// first returns up to so many words of text.
func (s *separators) first(text []byte, most int) (words [][]byte) {
	for word, rest := s.cut(text); len(word) > 0 && len(words) < most; word, rest = s.cut(rest) {
		words = append(words, word)
	}
	return words
}

// words yields the words of the line whose first piece was just read, through all its pieces.
// A word is valid until the next. The line is consumed even if the loop is left early.
func (s *lineScanner) words(piece []byte, between *separators) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		defer s.finishLine()
		for {
			for word, rest := between.cut(piece); len(word) > 0; word, rest = between.cut(rest) {
				if !yield(word) {
					return
				}
			}
			if s.ending != "" || !s.more() {
				return
			}
			piece = s.next()
		}
	}
}

func (s *lineScanner) finishLine() {
	for s.ending == "" && s.more() {
		s.next()
	}
}

// parseCounts reads the numbers of a header. One with more digits than an int64 is a count all the same.
func parseCounts(words [][]byte) (counts []int64, ok bool) {
	for _, word := range words {
		count, ok := parseCount(word)
		if !ok {
			return nil, false
		}
		counts = append(counts, count)
	}
	return counts, true
}

// hugeCount stands for any count beyond it, and leaves room to multiply.
const hugeCount = 1e17

func parseCount(word []byte) (count int64, ok bool) {
	for _, c := range word {
		if c -= '0'; c > 9 {
			return 0, false
		}
		count = min(count*10+int64(c), hugeCount)
	}
	return count, len(word) > 0
}

// parseVertex reads a vertex of a format that numbers them from 1.
func parseVertex(word []byte, vertices int64) (int64, error) {
	v, ok := parseCount(word)
	if !ok || v < 1 || v > vertices {
		return 0, fmt.Errorf("%s is not a vertex from 1 to %d, as the header has them", excerpt(word), vertices)
	}
	return v, nil
}
