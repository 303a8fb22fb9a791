package format

import (
	"encoding/binary"
	"math/bits"
)

// splitSimple consumes the next line if it is printable ASCII without quotes, padding or empty fields,
// and reports whether it is. It gives the fields that split would, looking at eight bytes at a time.
func (r *rowReader) splitSimple() bool {
	text := r.lines.window
	if first := text[0]; first < '0' || first > '9' && isComment(text[:1], r.layout.Comments) {
		return false
	}
	fields, delimiter, delimiters := r.fields[:0], r.delimiter, everyByte*uint64(r.delimiter)
	for start, at := 0, 0; at+9 <= len(text) && len(fields) < maxFields; {
		skip := ordinaryBytes(binary.LittleEndian.Uint64(text[at:]), delimiters)
		if at += skip; skip == 8 {
			continue
		}
		c := text[at]
		switch {
		case at == start || text[at-1] == ' ':
			return false
		case c == delimiter && (c != blanks || text[at+1] != '#'):
			fields, start = append(fields, text[start:at]), at+1
		case c == '\n' || c == '\r' && text[at+1] == '\n':
			r.fields = append(fields, text[start:at])
			if c == '\r' {
				at++
			}
			r.lines.window = text[at+1:]
			r.lines.number++
			return true
		case c != ' ' || delimiter == blanks || delimiter == '\t' && len(fields) == 0 && isNumbers(text[:at]):
			return false
		}
		at++
	}
	return false
}

const everyByte = 0x0101010101010101

// ordinaryBytes counts a word's bytes before the first that is the delimiter, or is not from '#' to '~'.
func ordinaryBytes(word, delimiters uint64) int {
	other := word ^ delimiters
	special := (word - '#'*everyByte) | (word + everyByte) | word | (other-everyByte)&^other
	return bits.TrailingZeros64(special&(0x80*everyByte)) / 8
}
