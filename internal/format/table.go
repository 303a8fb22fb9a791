package format

import (
	"context"
	"errors"
	"fmt"
	"strconv"

	"kerf/internal/format/meaning"
)

// A Table is a kind of file that gives vertices or edges a value each, with what the run expects of it.
type Table struct {
	IDs   int // in each row; a table of vertices may also have none, and then lists them in order
	Value meaning.Value

	// Columns name several columns of weights. Without them there is one.
	Columns []string
	// Pins says that the table is about some vertices only, so that its parts need not be all that there are.
	Pins bool
	// Labels, if any, are the names of the parts from 0 up, as another table has settled them.
	Labels []string
	// Parts and Vertices are the run's numbers of them, or 0 if they are not known.
	Parts    int
	Vertices int64
}

// The kinds of table.
var (
	VertexParts   = Table{IDs: 1, Value: meaning.Part}
	VertexPins    = Table{IDs: 1, Value: meaning.Part, Pins: true}
	VertexWeights = Table{IDs: 1, Value: meaning.Weight}
	EdgeParts     = Table{IDs: 2, Value: meaning.Part}
)

// A TableRow is valid during the call that is given it.
type TableRow struct {
	File   string
	Line   int64
	IDs    [][]byte
	Value  float64   // a part's number, or the first weight
	Values []float64 // one for each of the Table's Columns, or Value alone
}

// An OpenedTable is a table whose files have been inspected. It is plain data, and can be read in another process.
type OpenedTable struct {
	Table
	Files   []TableFile
	Options Options
	// Labels are the parts from 0 up as the table writes them, unless it writes just those numbers.
	Labels []string
	// Notes and Warnings say how the table is read.
	Notes, Warnings []string
}

// A TableFile has its ids in Layout.Source and Layout.Target, or noColumn.
type TableFile struct {
	File
	Values []int // columns
	// Counted is the line of a count above the rows, or 0.
	Counted int64
}

// OpenTable finds the columns of listed files. It reads a table of parts, or of one column, whole,
// to number the parts and to check that it is one. Options about the graph's own columns and format do not apply.
func OpenTable(ctx context.Context, files []File, table Table, opts Options) (*OpenedTable, error) {
	t := &OpenedTable{Table: table, Options: opts.forTables(), Labels: table.Labels}
	if table.IDs == 2 {
		t.Options.IDSpaces = opts.IDSpaces
	}
	for _, file := range files {
		inspected, err := t.inspect(file)
		if err != nil {
			return nil, err
		}
		t.Files = append(t.Files, inspected)
	}
	t.shareColumns()
	if err := t.countLabels(ctx); err != nil {
		return nil, err
	}
	t.Warnings = append(t.Warnings, Warnings(t.files())...)
	return t, nil
}

func (t *OpenedTable) files() []File {
	files := make([]File, len(t.Files))
	for i := range files {
		files[i] = t.Files[i].File
	}
	return files
}

// Locations returns where the table's files are.
func (t *OpenedTable) Locations() (locations []string) {
	for i := range t.Files {
		locations = append(locations, t.Files[i].Location)
	}
	return locations
}

// VertexLists returns the files that name vertices, to be read as lists of them.
func (t *OpenedTable) VertexLists() (lists []File) {
	for _, file := range t.files() {
		if file.VerticesOnly, file.Checked, file.Guesses = true, true, nil; file.Layout.Source != noColumn && file.Layout.Width > 0 {
			lists = append(lists, file)
		}
	}
	return lists
}

func (o Options) forTables() Options {
	return Options{
		Encoding: o.Encoding, Decimal: o.Decimal, Comments: o.Comments, SkipBadLines: o.SkipBadLines,
		VertexColumn: o.VertexColumn, LabelColumn: o.LabelColumn, VertexWeightColumn: o.VertexWeightColumn, DefaultWeight: o.DefaultWeight,
	}
}

// Read visits the rows in order, and returns the bad lines that it skipped.
// An error from visit ends the reading, and is reported with the file and the line.
func (t *OpenedTable) Read(ctx context.Context, visit func(TableRow) error) ([]BadLine, error) {
	numbers := make(map[string]float64, len(t.Labels))
	for part, label := range t.Labels {
		numbers[label] = float64(part)
	}
	var values []float64
	return t.scan(ctx, func(p *parser, line int64, ids, fields [][]byte) (err error) {
		values = append(values[:0], make([]float64, len(fields))...)
		for i := 0; i < len(fields) && err == nil; i++ {
			if t.Value == meaning.Part {
				values[i], err = partOf(fields[i], numbers)
			} else {
				values[i], err = t.Options.vertexWeight(fields[i], p.file.Layout.Decimal)
			}
		}
		if err == nil {
			p.fail(line, visit(TableRow{p.file.Name, line, ids, values[0], values}))
		}
		return err
	})
}

func (o Options) vertexWeight(field []byte, mark decimalMark) (float64, error) {
	if len(field) > 0 && string(field) != hiveNull && !meaning.IsNullMarker(string(field)) {
		return parseWeight(field, mark)
	}
	if o.DefaultWeight == nil {
		return 0, errors.New("the weight is missing; to give such vertices one, say --default-weight 1")
	}
	return *o.DefaultWeight, nil
}

// scan visits each row's checked ids and its values as they are written. What visit returns makes the row a bad line.
func (t *OpenedTable) scan(ctx context.Context, visit func(p *parser, line int64, ids, values [][]byte) error) ([]BadLine, error) {
	var tally Tally
	for i := range t.Files {
		file := &t.Files[i]
		var columns []int
		for _, column := range []int{file.Layout.Source, file.Layout.Target} {
			if column != noColumn {
				columns = append(columns, column)
			}
		}
		p, ids := newParser(&file.File, wholeFile, t.Options), make([][]byte, len(columns))
		err := p.run(func(p *parser) error {
			return p.eachRow(append(columns, file.Values...), func(line int64, fields [][]byte) error {
				if line%4096 == 0 && ctx.Err() != nil {
					p.fail(line, ctx.Err())
				}
				if line == file.Counted {
					return nil
				}
				if err := p.readTableIDs(ids, fields); err != nil {
					return err
				}
				return visit(p, line, ids, fields[len(ids):])
			})
		})
		if ctx.Err() != nil {
			return nil, ctx.Err()
		} else if err != nil {
			return nil, err
		}
		if err := tally.Add(&file.File, []Stats{p.stats}, t.Options); err != nil {
			return nil, err
		}
	}
	return tally.Skipped, nil
}

func (p *parser) readTableIDs(ids, fields [][]byte) (err error) {
	for i := range ids {
		// A Parquet graph may have a vertex that is spelt as Hive's null, and its export must read back.
		if ids[i] = fields[i]; string(fields[i]) == hiveNull {
			continue
		}
		if len(fields[i]) == 0 {
			return errors.New("an id is empty")
		}
		if ids[i], err = p.readID(fields[i], i); err != nil {
			return err
		}
		if side := p.file.Layout.Sides[i]; side != "" {
			ids[i] = append([]byte(side), ids[i]...)
		}
	}
	return nil
}

// partOf returns the number of a part, which its label is unless the labels have been numbered.
func partOf(field []byte, numbers map[string]float64) (float64, error) {
	label, number, isNumber, err := readLabel(field)
	part, found := numbers[label]
	switch {
	case err != nil:
		return 0, err
	case found:
		return part, nil
	case len(numbers) > 0:
		return 0, fmt.Errorf("%s is none of the partition's %d parts", excerpt(field), len(numbers))
	case !isNumber || number < 0 || number > MaxPart:
		return 0, notAPart(field)
	}
	return float64(number), nil
}

// readLabel returns one spelling of a part's label, and its number if it is an integer. 2.0 and 02 are 2.
func readLabel(field []byte) (label string, number int64, integer bool, err error) {
	if number, integer = ParseInteger(field); integer {
		return string(field), number, true, nil
	}
	if number, integer = parseFloatID(field); !integer {
		if weight, err := parseWeight(field, markComma); err == nil && weight == float64(int32(weight)) && !groupedByPoints.Match(field) {
			number, integer = int64(weight), true
		}
	}
	_, notUnsigned := strconv.ParseUint(string(field), 10, 64)
	switch {
	case integer:
		return strconv.FormatInt(number, 10), number, true, nil
	case len(field) == 0:
		return "", 0, false, errors.New("the part is missing")
	case string(field) == hiveNull || isLost(field) && string(field) != "NA" || isNumber(field) && notUnsigned != nil && !isDottedName(field):
		return "", 0, false, notAPart(field)
	}
	return string(field), 0, false, nil
}

// isDottedName knows an address such as 10.0.0.7, which looks like a number.
func isDottedName(field []byte) bool {
	_, err := parseWeight(field, markPoint)
	return err != nil && field[0] != '-'
}

func notAPart(field []byte) error {
	return fmt.Errorf("the part %s is not a whole number from 0 to %d, or a name among names", excerpt(field), MaxPart)
}
