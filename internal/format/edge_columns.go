package format

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"

	"kerf/internal/format/meaning"
)

// inspectTable finds what a table of any format means as a graph.
func inspectTable(file *File, head sample, opts Options) error {
	var above counts
	if file.Format == EdgeList && !file.VerticesOnly {
		above, file.Evidence.Bipartite = findCounts(head, file, opts), opts.Format == "" && declaresBipartite(head.text)
		head.text = withoutLines(head.text, above.Line)
	}
	t, err := file.sampleTable(head, opts)
	file.Evidence.Rows = len(t.rows)
	switch {
	case err != nil:
		return err
	case file.Layout.Width == 0:
		file.Layout.Target = 1
		return nil
	case file.VerticesOnly:
		return file.fitVertices(&t, opts)
	}
	file.takeCounts(above)
	return file.fitEdges(&t, opts)
}

// fitEdges chooses the columns of an edge, and learns from the sample how their values are written.
func (f *File) fitEdges(t *sampledTable, opts Options) error {
	l := &f.Layout
	if l.Header == nil && opts.Format != EdgeList && !opts.namesColumns() && isDenseMatrix(t.rows, l.Width) {
		return errors.New("this looks like an adjacency matrix; write one edge a line, or say --input-format edges if it has that already")
	}
	if err := f.chooseEdgeColumns(t, opts); err != nil {
		return err
	}
	if f.Format != EdgeList && max(l.Source, l.Target) >= l.Width {
		f.Evidence.Subject, f.Evidence.Refusal = meaning.AboutVertices, "an edge needs two columns beside its weight, but there is only "+l.listColumns()
		return nil
	}
	if err := t.checkTypes(l, l.usedColumns()...); err != nil {
		f.Evidence.Refusal = fmt.Sprintf("%v; %s", err, meaning.SayEnds)
	}
	if err := f.takeList(t, opts); err != nil {
		return err
	}
	l.learnValues(t.rows, opts)
	l.learnIDs(t, opts)
	l.Ragged = l.Ragged || opts.Format == EdgeList
	if l.Nulls = opts.givenNulls(); opts.Null == "" && opts.Format != EdgeList {
		var guess string
		l.Nulls, guess = t.Nulls(l.Source, l.Target)
		f.guessIf(guess)
	}
	f.fitSpaces(t, opts)
	return nil
}

// chooseEdgeColumns takes the columns that the flags give, and has the table's meaning supply the rest.
func (f *File) chooseEdgeColumns(t *sampledTable, opts Options) error {
	l := &f.Layout
	source, sourceErr := l.givenColumn("--source-column", opts.SourceColumn, noColumn)
	target, targetErr := l.givenColumn("--target-column", opts.TargetColumn, noColumn)
	if err := cmp.Or(sourceErr, targetErr, f.chooseWeight(t, opts)); err != nil {
		return err
	}
	ends, err := t.ChooseEnds(source, target, l.Weight)
	if err != nil {
		f.Evidence.Refusal, ends = err.Error(), meaning.Ends{Source: l.Width, Target: l.Width + 1}
		if l.Width > 1 {
			ends.Source, ends.Target, l.Weight = 0, 1, noColumn
		}
	}
	l.Source, l.Target, f.Evidence.Sure = ends.Source, ends.Target, ends.Sure
	if l.Source == l.Target || l.Weight == l.Source || l.Weight == l.Target {
		return fmt.Errorf("one column cannot be two of source, target and weight; %s", meaning.SayEnds)
	}
	f.guessIf(ends.Guess)
	if f.Evidence.Given = source != noColumn || target != noColumn || opts.Format == EdgeList; !f.Evidence.Given {
		f.Evidence.Subject = t.SubjectOf(l.Source, l.Target)
	}
	return nil
}

// chooseWeight looks among the columns, and then in a column of dictionaries, as NetworkX writes one.
func (f *File) chooseWeight(t *sampledTable, opts Options) (err error) {
	l := &f.Layout
	if l.Weight = noColumn; opts.WeightColumn == none {
		return nil
	}
	if l.Weight, err = l.givenColumn("--weight-column", opts.WeightColumn, meaning.UsualWeight(l.Header)); err == nil && l.Weight != noColumn &&
		!holdsOnly(t.rows, l.Weight, isDictionary) {
		return nil
	}
	key := "weight"
	if err != nil {
		key = opts.WeightColumn
	}
	for column := 2; column < len(t.Columns); column++ {
		if !holdsSome(t.rows, column, func(field []byte) bool { return isDictionary(field) && lookUp(field, key) != nil }) {
			continue
		}
		l.Weight, l.WeightKey, l.Brackets = column, key, f.Format == EdgeList
		if opts.WeightColumn == "" && holdsSome(t.rows, column, func(field []byte) bool { _, err := l.parseWeight(field); return err != nil }) {
			l.Weight, l.WeightKey = noColumn, ""
			f.guess("left out the weights in %s, of which some are negative or no numbers; --weight-column none settles it", l.describeColumn(column))
		}
		return nil
	}
	return err
}

func isDenseMatrix(rows []row, width int) bool {
	if width < 5 || len(rows) != min(width, profileRows) {
		return false
	}
	for i, r := range rows {
		if len(r.fields) != width || !isNumber(r.fields[i]) || len(bytes.Trim(r.fields[i], "0.e+")) > 0 {
			return false
		}
	}
	return true
}

// learnValues finds what comments and weights look like in this table.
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

// learnIDs finds whether all ids are integers, however they are written.
func (l *Layout) learnIDs(t *sampledTable, opts Options) {
	var ids []string
	for _, column := range []int{l.Source, l.Target} {
		switch {
		case column == noColumn || column >= len(t.Columns):
		case t.Columns[column].Lists != nil:
			ids = append(ids, slices.Concat(t.Columns[column].Lists...)...)
		default:
			ids = append(ids, t.Columns[column].Values...)
		}
	}
	some := func(test func([]byte) bool) bool {
		return slices.ContainsFunc(ids, func(id string) bool { return !isInteger([]byte(id)) && test([]byte(id)) })
	}
	l.OnlyIntegers = len(ids) > 0 && opts.Format != EdgeList && !some(isName)
	if l.FloatIDs = l.OnlyIntegers && some(isFloatID); l.FloatIDs {
		l.Integers = true
	}
}
