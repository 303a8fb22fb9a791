package format

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
)

// ParseInteger reads a plainly written int64: the very text that printing it would give.
func ParseInteger(text []byte) (int64, bool) {
	negative := len(text) > 0 && text[0] == '-'
	if negative {
		text = text[1:]
	}
	if len(text) == 0 || len(text) > 19 || text[0] == '0' && (negative || len(text) > 1) {
		return 0, false
	}
	var value uint64
	for ; len(text) >= 8; text = text[8:] {
		word := binary.LittleEndian.Uint64(text) ^ zeros
		if leadingDigits(word) < 8 {
			return 0, false
		}
		value = value*1e8 + uint64(valueOf(word, 8))
	}
	for _, c := range text {
		if c -= '0'; c > 9 {
			return 0, false
		}
		value = value*10 + uint64(c)
	}
	if negative {
		return -int64(value), value <= 1<<63
	}
	return int64(value), value <= math.MaxInt64
}

func isInteger(text []byte) bool {
	_, ok := ParseInteger(text)
	return ok
}

var numberShape = regexp.MustCompile(`^[-+]?(\d[\d.,]*|[.,]\d+)([eE][-+]?\d+)?$`)

// isNumber reports whether text is a number in anyone's spelling.
func isNumber(text []byte) bool { return isInteger(text) || numberShape.Match(text) }

// A decimalMark says how a file writes fractions.
type decimalMark byte

const (
	markUnknown   decimalMark = iota // a point, and a comma where it cannot group thousands
	markPoint                        // commas group thousands
	markComma                        // points group thousands
	markSeenComma                    // the file has decimal commas, so 1.234 is in doubt
)

var (
	groupedByCommas = regexp.MustCompile(`^\+?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$`)
	groupedByPoints = regexp.MustCompile(`^\+?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$`)
)

// parseWeight reads a weight, and refuses one that has two readings.
func parseWeight(text []byte, mark decimalMark) (float64, error) {
	if weight, ok := parseShortDecimal(text); ok && (mark <= markPoint || isInteger(text)) {
		return weight, nil
	}
	if len(text) == 0 {
		return 0, errors.New("the weight is missing")
	}
	plain, ok := withDecimalPoint(withoutGaps(text), mark)
	if !ok {
		return 0, fmt.Errorf("the weight %s may be a fraction or thousands; say --decimal point or --decimal comma", excerpt(text))
	}
	weight, err := strconv.ParseFloat(string(plain), 64)
	if err != nil || bytes.ContainsAny(plain, "xX_") {
		return 0, fmt.Errorf("the weight %s is not a number", excerpt(text))
	}
	return checkWeight(weight)
}

// parseShortDecimal reads up to 15 digits with one point at most. Both terms of its division are exact,
// so it gives what strconv.ParseFloat would.
func parseShortDecimal(text []byte) (float64, bool) {
	if len(text) == 0 || len(text) > 15 {
		return 0, false
	}
	digits, decimals := int64(0), 0
	for i, c := range text {
		switch {
		case c-'0' <= 9:
			digits = digits*10 + int64(c-'0')
		case c == '.' && decimals == 0 && i+1 < len(text):
			decimals = len(text) - i - 1
		default:
			return 0, false
		}
	}
	return float64(digits) / math.Pow10(decimals), true
}

// withoutGaps removes the no-break spaces that group thousands in French and other spellings.
func withoutGaps(text []byte) []byte {
	if bytes.IndexByte(text, "\u00a0"[0]) < 0 && bytes.IndexByte(text, "\u202f"[0]) < 0 {
		return text
	}
	return bytes.ReplaceAll(bytes.ReplaceAll(text, []byte("\u00a0"), nil), []byte("\u202f"), nil)
}

func checkWeight(weight float64) (float64, error) {
	switch {
	case weight < 0:
		return 0, fmt.Errorf("the weight %v is negative", weight)
	case math.IsNaN(weight) || math.IsInf(weight, 0):
		return 0, fmt.Errorf("the weight %v is not a finite number", weight)
	}
	return math.Abs(weight), nil // -0 is 0
}

func withDecimalPoint(text []byte, mark decimalMark) (plain []byte, certain bool) {
	comma, point := []byte(","), []byte(".")
	commas := bytes.Count(text, comma)
	if commas == 0 && mark <= markPoint {
		return text, true
	}
	oneMark := commas+bytes.Count(text, point) == 1
	switch {
	case groupedByCommas.Match(text) && (mark == markPoint || !oneMark):
		return bytes.ReplaceAll(text, comma, nil), true
	case groupedByCommas.Match(text) && mark == markUnknown:
		return nil, false
	case groupedByPoints.Match(text) && (mark == markComma || !oneMark):
		text = bytes.ReplaceAll(text, point, nil)
	case groupedByPoints.Match(text) && mark == markSeenComma:
		return nil, false
	case mark == markPoint:
		return text, true
	}
	return bytes.ReplaceAll(text, comma, point), true
}

// detectDecimalMark looks among a column's values for a comma that can only be a decimal one.
func detectDecimalMark(values [][]byte, opts Options) decimalMark {
	switch opts.Decimal {
	case "point":
		return markPoint
	case "comma":
		return markComma
	}
	for _, value := range values {
		if bytes.Count(value, []byte(",")) == 1 && isNumber(value) && !groupedByCommas.Match(value) {
			return markSeenComma
		}
	}
	return markUnknown
}
