package format

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"kerf/internal/format/meaning"
)

// readEnds returns a row's ids as the graph has them, and nil for one that stands for no vertex.
func (p *parser) readEnds(source, target []byte) (u, v []byte, err error) {
	if u, err = p.readID(source, 0); err == nil {
		v, err = p.readID(target, 1)
	}
	return u, v, err
}

// readID returns an id that is valid until the next one of that end.
func (p *parser) readID(id []byte, end int) ([]byte, error) {
	if p.isNull(id) {
		return nil, nil
	}
	if layout := &p.file.Layout; layout.OnlyIntegers && !isInteger(id) {
		if number, exact := parseFloatID(id); exact && (layout.FloatIDs || !groupedByPoints.Match(id)) {
			p.spelt[end] = strconv.AppendInt(p.spelt[end][:0], number, 10)
			return p.spelt[end], nil
		}
		if err := layout.checkNotLost(id); err != nil {
			return nil, err
		}
	}
	return id, p.checkID(id)
}

func (p *parser) isNull(id []byte) bool {
	if len(id) > 0 && !p.nullStarts[id[0]] {
		return false
	}
	if string(id) == hiveNull {
		id = nil
	}
	return slices.ContainsFunc(p.file.Layout.Nulls, func(null string) bool { return null == string(id) })
}

// addLoneEnd reports whether a row lacks an end, and then takes its other end for a vertex.
func (p *parser) addLoneEnd(source, target []byte) bool {
	if source != nil && target != nil {
		return false
	}
	if p.stats.NullRows++; source == nil && target == nil && p.onEmptyRow != nil {
		p.onEmptyRow()
	}
	for end, id := range [2][]byte{source, target} {
		p.addVertex(id, end)
	}
	return true
}

// addVertex adds a vertex that stands at one end of its rows, unless it is nil.
func (p *parser) addVertex(id []byte, end int) {
	if id != nil {
		p.vertices[end].Add(id)
		p.vertices[end].endRecord()
	}
}

var floatShape = regexp.MustCompile(`^-?(0|[1-9]\d*)(?:\.(\d+)(?:([eE])([-+]?)(\d{1,3}))?|([eE])([-+])(\d{1,3}))$`)

// parseFloatID reads an integer that is written as a float, and reports whether it has kept all its digits.
func parseFloatID(text []byte) (id int64, exact bool) {
	if digits, found := bytes.CutSuffix(text, []byte(".0")); found && len(digits) <= 15 {
		return ParseInteger(digits)
	}
	found := floatShape.FindSubmatch(text)
	if found == nil {
		return 0, false
	}
	value, err := strconv.ParseFloat(string(text), 64)
	if err != nil || value != math.Trunc(value) || math.Abs(value) >= 1<<53 {
		return 0, false
	}
	written, digits := len(found[1])+len(found[2]), len(strconv.FormatFloat(math.Abs(value), 'f', 0, 64))
	exponent := string(found[3]) + string(found[4]) + string(found[6]) + string(found[7])
	// Zeros that are not written may be rounded digits. Java leaves out only true ones, and writes no plus.
	// R does too, where that is shorter, but printf's six digits can be as short.
	return int64(value), written >= digits || exponent == "E" || exponent == "e+" && len(text) < digits && written <= 4
}

// lostInteger matches a null, a formula's error, or an integer that a float or a spreadsheet may have rounded.
var lostInteger = regexp.MustCompile(`^(?i:null|nan|none|na|n/a|<na>|-?inf(inity)?)$|^#[A-Z/0]+[!?]$|^#N/A$|` +
	`^-?\d([.,]\d+)?[eE]\+\d\d$|^-?\d\.\d+E[12]\d$|^-?\d{16,}\.0+$`)

func isLost(id []byte) bool { return lostInteger.Match(id) || meaning.IsNullMarker(string(id)) }

// isName reports whether an id is neither an integer, however written, nor what a tool puts in one's place.
func isName(id []byte) bool {
	return len(id) > 0 && !isInteger(id) && !isFloatID(id) && !isLost(id) && string(id) != hiveNull
}

func isFloatID(id []byte) bool {
	_, exact := parseFloatID(id)
	return exact
}

// checkNotLost refuses an id that would silently join unrelated vertices into one.
func (l *Layout) checkNotLost(id []byte) error {
	switch {
	case !l.OnlyIntegers || isInteger(id) || !isLost(id):
		return nil
	case isNumber(id):
		return fmt.Errorf("among integer ids, %s may have lost digits; export the ids as integers or, if it is a name, say --input-format edges", excerpt(id))
	}
	return fmt.Errorf("among integer ids, %s is a value that was lost; say --null='%s' if it stands for no vertex, "+
		"or --input-format edges if it is a name", excerpt(id), id)
}

// givenNulls reads --null.
func (o Options) givenNulls() (nulls []string) {
	for null := range strings.SplitSeq(cmp.Or(o.Null, none), ",") {
		switch null {
		case none:
		case "empty", hiveNull:
			nulls = append(nulls, "")
		default:
			nulls = append(nulls, null)
		}
	}
	return nulls
}

const sayNull = "; if such a row names a vertex without an edge, say --null empty"

const hiveNull = `\N`

// checkID refuses what is missing, too long, or not text in the file's encoding.
func (p *parser) checkID(id []byte) error {
	switch {
	case len(id) == 0 || len(id) > MaxIDBytes:
		return checkIDLength(id)
	case string(id) == hiveNull:
		return errors.New(`an id is null (\N)` + sayNull)
	case p.ascii || !slices.ContainsFunc(id, func(c byte) bool { return c == 0 || c >= utf8.RuneSelf }):
		return nil
	case bytes.IndexByte(id, 0) >= 0:
		return fmt.Errorf("the id %s holds a zero byte, so this is not text", excerpt(id))
	case !utf8.Valid(id):
		return fmt.Errorf("the id %s is not UTF-8; name the file's encoding, as in --encoding windows-1252", excerpt(id))
	case p.file.Encoding != "" && strings.Contains(string(id), string(utf8.RuneError)):
		return fmt.Errorf("the id %s is not valid %s; see --encoding", excerpt(id), p.file.Encoding)
	}
	return nil
}

func checkIDLength(id []byte) error {
	switch {
	case len(id) == 0:
		return errors.New("an id is empty" + sayNull)
	case len(id) > MaxIDBytes:
		return fmt.Errorf("the id %s is longer than the limit of %d KiB", excerpt(id), MaxIDBytes>>10)
	}
	return nil
}
