package format

import (
	"bytes"
	"errors"
	"fmt"
)

// readEdgeList reads a table of edges. Runs of the commonest kind of line take a faster way.
func readEdgeList(p *parser) error {
	layout := &p.file.Layout
	rows := p.rows()
	plain := layout.Source == 0 && layout.Target == 1 && layout.Weight == noColumn && layout.Integers &&
		!layout.Tuples.Are && !layout.List.Is && p.opts.Null == ""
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
	if need := max(layout.Source, layout.Target) + 1; len(fields) < need && !p.isNull(nil) && (!layout.List.Is || len(fields) < need-1) {
		return fmt.Errorf("an edge needs %d fields, but %s has %d", need, layout.show(fields), len(fields))
	}
	source, target := fieldAt(fields, layout.Source), fieldAt(fields, layout.Target)
	if len(fields) != layout.Width {
		if err := layout.checkWidth(fields, p.mayBeInteger(source) && p.mayBeInteger(target)); err != nil {
			return err
		}
	}
	if u, ok := ParseInteger(source); ok && p.plainIntegers {
		if v, ok := ParseInteger(target); ok { // which need no checks
			weight, err := layout.weightOf(fields)
			if err == nil {
				p.addEdge(u, v, weight)
			}
			return err
		}
	}
	return p.addTexts(source, target, fieldAt(fields, layout.Weight))
}

// mayBeInteger reports whether a field is in place in a column of integers.
func (p *parser) mayBeInteger(field []byte) bool {
	return isInteger(field) || p.isNull(field) || p.file.Layout.List.Is || p.file.Layout.FloatIDs && isNumber(field)
}

// addTexts adds a row's edge, or its edges if an end is a list, unless one of its values is bad.
// The weight counts only if the layout has one.
func (p *parser) addTexts(source, target, weightText []byte) error {
	if p.file.Layout.List.Is {
		return p.addList(source, target, weightText)
	}
	source, target, err := p.readEnds(source, target)
	if err != nil || p.addLoneEnd(source, target) {
		return err
	}
	if p.file.Layout.Weight == noColumn {
		p.addNamedEdge(source, target)
		p.edges.endRecord()
		return nil
	}
	weight, err := p.file.Layout.parseWeight(weightText)
	if err == nil {
		p.addNamedEdge(source, target)
		p.edges.weigh(weight)
		p.edges.endRecord()
	}
	return err
}

func (p *parser) addNamedEdge(source, target []byte) {
	p.edges.Add(source)
	p.edges.Add(target)
}

func (l *Layout) weightOf(fields [][]byte) (float64, error) {
	if l.Weight == noColumn {
		return 1, nil
	}
	return l.parseWeight(fieldAt(fields, l.Weight))
}

// parseWeight reads the weight's field. A dictionary without a weight gives 1, as in NetworkX.
func (l *Layout) parseWeight(field []byte) (float64, error) {
	if l.WeightKey != "" {
		if field = lookUp(field, l.WeightKey); field == nil {
			return 1, nil
		}
	}
	return parseWeight(field, l.Decimal)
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
