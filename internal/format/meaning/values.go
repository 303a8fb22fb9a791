package meaning

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// A kind is what a value, or most of a column, looks like.
type kind int

const (
	missing kind = iota
	integer
	fraction
	moment
	truth
	text
	kinds
)

var (
	momentShape = regexp.MustCompile(`^(\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-/]\d\d?[-/]\d{4}|\d\d?/\d\d?/\d\d|\d\d\.\d\d\.\d{4}|` +
		`\d\d?[- ][A-Z][A-Za-z]{2}[- ]\d{2,4})([ T]\d\d?:\d\d.*)?$|^\d\d?:\d\d(:\d\d([.,]\d+)?)?( ?[AP]M|Z|[-+]\d\d:?\d\d)?$|` +
		`^([A-Z][a-z]{2},? )?([A-Z][a-z]{2} +\d\d?,?|\d\d? [A-Z][a-z]{2})( \d{4})? \d\d?:\d\d`)
	decimalComma = regexp.MustCompile(`^-?\d+,\d+$`)
)

func isDigit(c byte) bool { return c-'0' <= 9 }

// classify returns a value's kind, and its number if it is one. 7.0 is an integer.
func classify(value string) (kind, float64) {
	switch value {
	case "", `\N`:
		return missing, 0
	case "true", "false", "True", "False", "TRUE", "FALSE":
		return truth, 0
	}
	if IsNullMarker(value) {
		return missing, 0
	}
	if isDigit(value[len(value)-1]) && !strings.ContainsAny(value, "xX_") {
		number, err := strconv.ParseFloat(value, 64)
		switch {
		case err != nil:
		case number == math.Trunc(number):
			return integer, number
		default:
			return fraction, number
		}
	}
	switch {
	case strings.ContainsAny(value, "-/:. ") && momentShape.MatchString(value):
		return moment, 0
	case isDigit(value[len(value)-1]) && decimalComma.MatchString(value):
		return fraction, 0
	}
	return text, 0
}

// shapeOf writes each run of capitals, small letters or digits as one mark: "Ann-42" has the shape "Aa-9".
// A word in which letters and digits take turns, as in a hash, has the shape "x".
func shapeOf(value string) string {
	var shape []rune
	word, hasDigit := 0, false // where the word at hand began
	for _, r := range value + " " {
		switch {
		case unicode.IsDigit(r):
			r, hasDigit = '9', true
		case unicode.IsUpper(r):
			r = 'A'
		case unicode.IsLetter(r) || unicode.IsMark(r):
			r = 'a'
		default:
			if hasDigit && len(shape)-word > 3 {
				shape = append(shape[:word], 'x')
			}
			shape = append(shape, r)
			word, hasDigit = len(shape), false
			continue
		}
		if len(shape) == word || shape[len(shape)-1] != r {
			shape = append(shape, r)
		}
	}
	return string(shape[:len(shape)-1])
}

// isEpoch reports whether a range of integers lies between 1990 and 2040, as seconds or finer
// units since 1970, or as dates written 20240131.
func isEpoch(least, most float64) bool {
	for unit := 1.0; unit <= 1e9; unit *= 1000 {
		if least >= 6.3e8*unit && most <= 2.2e9*unit {
			return true
		}
	}
	isDate := func(number float64) bool {
		date := int(number)
		return date/10000 >= 1990 && date/10000 <= 2040 && date/100%100 <= 12 && date%100 <= 31
	}
	return isDate(least) && isDate(most) || most < 1e15 && isDate(least/1e6) && isDate(most/1e6)
}
