package format

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"

	"kerf/internal/format/meaning"
	"kerf/internal/source"
)

// PartColumns tells the kind of a table of parts: 1 or 2 columns for vertices, 3 for edges, or 0 if it cannot say.
func PartColumns(files []File, opts Options) (int, error) {
	t := OpenedTable{Table: EdgeParts, Options: opts.forTables()}
	for _, listed := range files {
		if listed.Size == source.Stream {
			continue
		}
		file := TableFile{File: listed}
		top, err := t.sample(&file)
		switch {
		case err != nil:
			return 0, file.explain(err)
		case file.Layout.Width == 0:
		case opts.VertexColumn == "" && top.AreEdgeParts():
			return 3, nil
		default:
			return min(file.Layout.Width, 2), nil
		}
	}
	return 0, nil
}

func (t *OpenedTable) inspect(listed File) (TableFile, error) {
	file := TableFile{File: listed}
	top, err := t.sample(&file)
	if err == nil && file.Layout.Width > 0 {
		err = t.chooseColumns(&file, &top)
	}
	return file, file.explain(err)
}

// sample passes over a count above rows of several fields, as Scotch writes one.
func (t *OpenedTable) sample(f *TableFile) (top sampledTable, err error) {
	opts := t.Options
	if len(t.Columns) > 0 {
		opts.VertexWeightColumn = t.Columns[0]
	}
	head, err := f.readSample(opts)
	if err != nil {
		return top, err
	}
	f.Format = cmp.Or(f.Format, tableFormat(head, opts, EdgeList))
	if lines := contentLines(head.text, opts.comments(), 3); len(lines) > 1 && isInteger(lines[0].fields[0]) &&
		!slices.ContainsFunc(lines[1:], func(r row) bool {
			return isNumber(r.fields[0]) && (t.Value == meaning.Weight || isInteger(r.fields[0]))
		}) &&
		bytes.ContainsAny(lines[1].fields[0], " \t,;|") {
		f.Counted, head.text = lines[0].line, withoutLines(head.text, lines[0].line)
		f.Declared.Entries, _ = ParseInteger(lines[0].fields[0])
	}
	if top, err = f.sampleTable(head, opts); err == nil && t.Value == meaning.Weight && f.Layout.mayCutDecimals(top.rows) {
		if opts.Decimal == "comma" {
			opts.Delimiter = "space"
			top, err = f.sampleTable(head, opts)
		} else if opts.Decimal == "" && !areKeyedByIntegers(top.rows) {
			err = f.at(top.rows[0].line, errors.New("the commas may be decimal ones or may follow an id; say --decimal comma or --decimal point"))
		}
	}
	f.Layout.Skip, f.Evidence.Rows = max(f.Layout.Skip, f.Counted), len(top.rows)
	if f.Layout.Width == 1 && f.Layout.Header == nil && len(top.rows) > 2 && t.Value == meaning.Part && meaning.IsPartName(string(top.rows[0].fields[0])) {
		f.Layout.Header, f.Layout.HeaderLine, f.Layout.Skip = top.rows[0].texts(), top.rows[0].line, top.rows[0].line
	}
	return top, err
}

var endsInDigits = regexp.MustCompile(`(^|\s)\d+$`)

// mayCutDecimals reports whether rows that were split at commas may as well be "0,5" or "ann 0,5".
func (l *Layout) mayCutDecimals(rows []row) bool {
	isFraction := func(field []byte) bool { return len(bytes.Trim(field, "0123456789")) == 0 }
	return l.Delimiter == ',' && l.Header == nil && !l.Tuples.Are && holdsOnly(rows, 0, endsInDigits.Match) && holdsOnly(rows, 1, isFraction) &&
		slices.ContainsFunc(rows, func(r row) bool { return len(r.fields) == 2 })
}

// areKeyedByIntegers reports whether each row is another integer, and a value.
func areKeyedByIntegers(rows []row) bool {
	return holdsOnly(rows, 0, isInteger) && len(valuesOf(rows, 0)) == len(rows) && !valuesOf(rows, 1)[""]
}

// chooseColumns takes the columns that the flags give, and has the table's meaning supply the rest.
func (t *OpenedTable) chooseColumns(f *TableFile, top *sampledTable) error {
	l, opts := &f.Layout, t.Options
	l.Source, l.Target, l.Weight = noColumn, noColumn, noColumn
	if err := t.takeGivenValues(f); err != nil {
		return err
	}
	var err error
	switch {
	case t.IDs == 2:
		err = f.chooseEnds(top, opts)
	case l.Width == 1 && f.Values == nil && meaning.NamesIDs(l.name(0)):
		return fmt.Errorf("its one column, %s, lists vertices and gives them no %s", l.describeColumn(0), t.Value)
	case l.Width == 1 && t.Pins:
		return errors.New(`expected rows of "vertex part", but found one column`)
	case l.Width == 1 || l.Width == len(f.Values) && opts.VertexColumn == "":
		if f.Values == nil {
			f.Values = []int{0}
		}
	case opts.VertexColumn == "" && f.Values == nil && t.Value == meaning.Part && top.HasPartFirst():
		if l.Source = 1; l.Header == nil {
			f.guess("took column 2 for the vertex and column 1 for its part; --vertex-column 2 settles it")
		}
	default:
		l.Source, err = l.givenColumn("--vertex-column", opts.VertexColumn, top.KeyColumn(f.Values...))
	}
	if err == nil && f.Values == nil {
		err = f.chooseValue(top, t.Value)
	}
	if err != nil {
		return err
	}
	if slices.Contains(f.Values, l.Source) {
		return errors.New("one column cannot be both the vertex and its value; name the vertex's with --vertex-column")
	}
	l.Weight = f.Values[0]
	l.learnValues(top.rows, opts)
	if l.learnIDs(top, opts); l.Source != noColumn && len(top.rows) > 0 {
		f.Evidence.FirstID = string(top.rows[0].field(l.Source))
		f.Evidence.FewNames = len(top.rows) > 3 && holdsOnly(top.rows[:len(top.rows)-1], l.Source, isInteger)
	}
	return top.checkTypes(l, append(l.usedColumns(), f.Values...)...)
}

func (t *OpenedTable) takeGivenValues(f *TableFile) error {
	flag, names := t.Value.Flag(), []string{t.Options.LabelColumn}
	if t.Value == meaning.Weight {
		names[0] = t.Options.VertexWeightColumn
	}
	if len(t.Columns) > 0 {
		flag, names = "--balance", t.Columns
	}
	for _, name := range names {
		column, err := f.Layout.givenColumn(flag, name, noColumn)
		if err != nil {
			return err
		} else if column != noColumn {
			f.Values = append(f.Values, column)
		}
	}
	return nil
}

// chooseEnds is for a partition of edges, whose part is the last column unless it is named.
func (f *TableFile) chooseEnds(top *sampledTable, opts Options) error {
	l := &f.Layout
	if l.Width < 3 {
		return fmt.Errorf("expected the columns source, target and part, but found %d columns", l.Width)
	}
	part := meaning.UsualPart(l.Header)
	if source, target := meaning.UsualEnds(l.Header); f.Values != nil {
		part = f.Values[0]
	} else if part == noColumn && (source == noColumn || target == noColumn) {
		part = l.Width - 1
	}
	ends, err := top.ChooseEnds(noColumn, noColumn, part)
	l.Source, l.Target = ends.Source, ends.Target
	f.guessIf(ends.Guess)
	if declared := f.declaredSides(); declared[0] != declared[1] && opts.IDSpaces != oneSpace {
		l.Sides = declared
	} else if len(top.rows) > 0 && opts.IDSpaces == twoSpaces && !bytes.Contains(top.rows[0].field(l.Source), []byte(":")) {
		l.Sides = unnamedSides
	}
	return err
}

func (f *TableFile) chooseValue(top *sampledTable, value meaning.Value) error {
	column, guess, err := top.ChooseValue(value, f.Layout.usedColumns()...)
	f.Values = []int{column}
	f.guessIf(guess)
	return err
}

// shareColumns reads the parts of a table as the one with the largest sample is read, and knows its header in them.
func (t *OpenedTable) shareColumns() {
	if len(t.Files) < 2 {
		return
	}
	model := slices.MaxFunc(t.Files, func(a, b TableFile) int { return a.Evidence.Rows - b.Evidence.Rows })
	for i := range t.Files {
		f, l := &t.Files[i], &t.Files[i].Layout
		if l.FirstRow != nil && slices.Equal(l.FirstRow, model.Layout.Header) {
			l.Header, l.HeaderLine, l.Skip = l.FirstRow, l.FirstLine, l.FirstLine
		}
		if l.Width == model.Layout.Width && slices.Equal(l.Header, model.Layout.Header) {
			l.Source, l.Target, l.Weight, f.Values, f.Guesses = model.Layout.Source, model.Layout.Target, model.Layout.Weight, model.Values, model.Guesses
		}
	}
}
