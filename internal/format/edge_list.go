package format

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
)

func inspectEdgeList(file *File, head sample, opts Options) error {
	layout, rows := detectLayout(head.text, opts)
	file.Layout = layout
	if len(rows) == 0 && layout.Header == nil {
		file.Layout.Target = 1
		return nil
	}
	return file.Layout.fitEdges(rows, opts)
}

// fitEdges chooses the columns of an edge list, and learns from its first rows what they hold.
func (l *Layout) fitEdges(rows []row, opts Options) error {
	if err := l.chooseEdgeColumns(opts, func(column int) bool { return l.holdsNoIDs(rows, column) }); err != nil {
		return err
	}
	if err := l.checkFirstColumns(rows, opts); err != nil {
		return err
	}
	l.learnValues(rows, opts)
	l.FloatEnd = opts.Format != EdgeList && l.hasFloatEnd(rows)
	l.OnlyIntegers = len(rows) > 0 && opts.Format != EdgeList && !slices.ContainsFunc(rows, func(r row) bool {
		return isName(r.field(l.Source)) || isName(r.field(l.Target))
	})
	l.Ragged = l.Ragged || opts.Format == EdgeList
	return nil
}

// lostInteger matches a null, a formula's error, or a long integer that a spreadsheet has rounded.
var lostInteger = regexp.MustCompile(`^(?i:null|nan|none|na|n/a|<na>|-?inf(inity)?)$|^#[A-Z/0]+[!?]$|^#N/A$|^\d([.,]\d+)?E\+\d\d$`)

func isName(id []byte) bool { return len(id) > 0 && !isInteger(id) && !lostInteger.Match(id) }

// checkNotLost refuses an id that would silently join unrelated vertices into one.
func (l *Layout) checkNotLost(id []byte) error {
	if l.OnlyIntegers && !isInteger(id) && lostInteger.Match(id) {
		return fmt.Errorf("among integer ids, %s is a value that was lost or rounded; if it is a name, say --input-format edges", excerpt(id))
	}
	return nil
}

func (l *Layout) learnValues(rows []row, opts Options) {
	integers, marked := 0, false
	var weights [][]byte
	for _, r := range rows {
		source, target := r.field(l.Source), r.field(l.Target)
		if isInteger(source) && (l.Target == noColumn || isInteger(target)) {
			integers++
		}
		marked = marked || isComment(source, l.Comments) || isComment(target, l.Comments)
		weights = append(weights, r.field(l.Weight))
	}
	l.Integers = 2*integers >= len(rows)
	l.AmbiguousComments = opts.Comments == "" && !l.Integers && (marked || l.Header != nil)
	l.Decimal = detectDecimalMark(weights, opts)
}

// readEdgeList reads a table of edges. Runs of the commonest kind of line take a faster way.
func readEdgeList(p *parser) error {
	layout := &p.file.Layout
	rows := p.rows()
	plain := layout.Source == 0 && layout.Target == 1 && layout.Weight == noColumn && layout.Integers && !layout.Tuples
	for p.more() {
		if plain && p.edges.takePlainLines(p.lines, layout) {
			continue
		}
		fields, err := rows.next()
		if len(fields) > 0 {
			p.ascii = rows.simple
			err = p.addRow(fields)
		}
		if err == nil {
			continue
		}
		if errors.Is(err, errNeedsWhole) {
			p.stats.NeedsWhole = true
			break
		}
		p.reject(rows.line, err)
	}
	return nil
}

func (p *parser) addRow(fields [][]byte) error {
	layout := &p.file.Layout
	if need := max(layout.Source, layout.Target) + 1; len(fields) < need {
		return fmt.Errorf("an edge needs %d fields, but %s has %d", need, layout.show(fields), len(fields))
	}
	source, target := fields[layout.Source], fields[layout.Target]
	if layout.FloatEnd {
		source, target = bytes.TrimSuffix(source, []byte(".0")), bytes.TrimSuffix(target, []byte(".0"))
	}
	if len(fields) != layout.Width {
		if err := layout.checkWidth(fields, isInteger(source) && isInteger(target)); err != nil {
			return err
		}
	}
	if u, ok := ParseInteger(source); ok {
		if v, ok := ParseInteger(target); ok { // which need no checks
			weight, err := layout.weightOf(fields)
			if err == nil {
				p.addEdge(u, v, weight)
			}
			return err
		}
	}
	if err := cmp.Or(layout.checkNotLost(source), layout.checkNotLost(target)); err != nil {
		return err
	}
	return p.addTexts(source, target, fieldAt(fields, layout.Weight))
}

// addTexts adds an edge unless one of its values is bad. The weight counts only if the layout has one.
func (p *parser) addTexts(source, target, weightText []byte) (err error) {
	if err := p.checkID(source); err != nil {
		return err
	}
	if err := p.checkID(target); err != nil {
		return err
	}
	weighted, weight := p.file.Layout.Weight != noColumn, 1.0
	if weighted {
		if weight, err = parseWeight(weightText, p.file.Layout.Decimal); err != nil {
			return err
		}
	}
	p.edges.Add(source)
	p.edges.Add(target)
	if weighted {
		p.edges.weigh(weight)
	}
	p.edges.endRecord()
	return nil
}

func (l *Layout) weightOf(fields [][]byte) (float64, error) {
	if l.Weight == noColumn {
		return 1, nil
	}
	return parseWeight(fieldAt(fields, l.Weight), l.Decimal)
}

// checkWidth judges a row of unusual width. Surplus fields may be the halves of a name or
// a number that holds the delimiter, and then the columns are not what they seem.
func (l *Layout) checkWidth(fields [][]byte, integers bool) error {
	surplus := len(fields) > l.Width
	switch {
	case l.Integers && !integers: // a stray sentence
	case !surplus:
		return nil
	case l.Delimiter == blanks && l.Width > 2, l.Delimiter == blanks && len(fields) > 2 && bytes.HasPrefix(fields[2], []byte("{")):
		return nil // the last column is free text
	case l.Ragged && l.Header == nil && (integers || l.Delimiter != ',' && l.Delimiter != blanks):
		return nil
	case l.Ragged && l.Header == nil && len(fields) == 3 && isNumber(fields[2]):
		return nil // a value that not every edge has
	}
	return fmt.Errorf("%s has %d fields where other lines have %d; quote a value that holds the delimiter, "+
		"or see --delimiter and --input-format", l.show(fields), len(fields), l.Width)
}

func (l *Layout) show(fields [][]byte) string {
	return excerpt(bytes.Join(fields[:min(len(fields), 32)], []byte{l.Delimiter}))
}

const hiveNull = `\N`

// checkID refuses what is missing, too long, or not text in the file's encoding.
func (p *parser) checkID(id []byte) error {
	switch {
	case len(id) == 0 || len(id) > MaxIDBytes:
		return checkIDLength(id)
	case string(id) == hiveNull:
		return errors.New(`an id is null (\N)`)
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
		return errors.New("an id is empty")
	case len(id) > MaxIDBytes:
		return fmt.Errorf("the id %s is longer than the limit of %d KiB", excerpt(id), MaxIDBytes>>10)
	}
	return nil
}
