package format

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// takePlainLines consumes a run of lines of the form "digits delimiter digits", with ids of up to
// eight digits, and reports whether there was one. It gives what the general parser would give.
func (b *builder) takePlainLines(lines *lineScanner, layout *Layout) bool {
	if len(b.Wide)+len(b.Ends) > 0 || b.onRecord != nil {
		return false
	}
	b.Small = slices.Grow(b.Small, min(batchIDs-len(b.Small), len(lines.window)/2))
	room := b.Small[len(b.Small):min(cap(b.Small), batchIDs)]
	ids, consumed := parsePlainLines(room, lines.window, layout.Delimiter, layout.Width-2)
	b.Small = b.Small[:len(b.Small)+ids]
	lines.window = lines.window[consumed:]
	lines.number += int64(ids / 2)
	b.endRecord()
	return ids > 0
}

// plainLineBytes is the most that the two ids of a plain line reach: 8 digits each, a delimiter and CRLF.
const plainLineBytes = 8 + 1 + 8 + 2

// parsePlainLines reads eight digits at a time, with no branch that depends on an id's length.
func parsePlainLines(ids []uint32, text []byte, delimiter byte, furtherColumns int) (count, consumed int) {
	for count+2 <= len(ids) && consumed+plainLineBytes <= len(text) {
		line := (*[plainLineBytes]byte)(text[consumed:])
		source := binary.LittleEndian.Uint64(line[:]) ^ zeros
		sourceDigits := leadingDigits(source)
		target := binary.LittleEndian.Uint64(line[sourceDigits+1:]) ^ zeros
		targetDigits := leadingDigits(target)
		if line[sourceDigits] != delimiter || !isPlain(source, sourceDigits) || !isPlain(target, targetDigits) {
			break
		}
		end := sourceDigits + 1 + targetDigits
		if line[end] != '\n' {
			if line[end] == delimiter && furtherColumns > 0 {
				end += plainColumns(text[consumed+end:], delimiter, furtherColumns)
			}
			if text[consumed+end] == '\r' && consumed+end+1 < len(text) {
				end++
			}
			if text[consumed+end] != '\n' {
				break
			}
		}
		ids[count], ids[count+1] = valueOf(source, sourceDigits), valueOf(target, targetDigits)
		count, consumed = count+2, consumed+end+1
	}
	return count, consumed
}

// plainColumns returns where the line ends, or 0 if it has quotes or surplus fields for the general parser to judge.
func plainColumns(text []byte, delimiter byte, columns int) int {
	for i, c := range text {
		switch c {
		case '\n', '\r':
			return i
		case '"':
			return 0
		case delimiter:
			if columns--; columns < 0 && delimiter != blanks {
				return 0
			}
		}
	}
	return 0
}

// zeros turns the digits in a word of text into bytes from 0 to 9.
const zeros = 0x3030303030303030

func leadingDigits(word uint64) int {
	return bits.TrailingZeros64((word+0x7676767676767676|word)&0x8080808080808080) / 8
}

// isPlain reports whether there are digits, and no zero before another: 007 is a name.
func isPlain(word uint64, digits int) bool {
	return digits > 0 && (byte(word) != 0 || digits == 1)
}

// valueOf joins a word's leading digits in pairs, then fours, then eights.
func valueOf(word uint64, digits int) uint32 {
	word <<= (64 - 8*digits) & 63
	word = (word * (10<<8 + 1)) >> 8 & 0x00ff00ff00ff00ff
	word = (word * (100<<16 + 1)) >> 16 & 0x0000ffff0000ffff
	return uint32((word * (10000<<32 + 1)) >> 32)
}
