package format

import (
	"cmp"
	"errors"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"kerf/internal/fault"
	"kerf/internal/format/meaning"
	"kerf/internal/source"
)

// Reconcile compares the inspected files of a run, and returns those to read, with a warning for each guess.
// The parts of one table are read alike, and tables about vertices that lie among the edges are left out.
func Reconcile(files []File, opts Options) (kept []File, warnings []string, err error) {
	shareReadings(files)
	kept, leftOut, err := leaveOutOtherTables(files)
	if err != nil {
		return nil, nil, err
	}
	for i := range kept {
		if refusal := kept[i].Evidence.Refusal; refusal != "" {
			return nil, nil, kept[i].explain(errors.New(refusal))
		}
	}
	if err := cmp.Or(compareShapes(kept), ReconcileSides(kept, opts)); err != nil {
		return nil, nil, err
	}
	return kept, Warnings(slices.Concat(leftOut, kept)), nil
}

var serialNumbers = regexp.MustCompile(`[0-9a-f]{8}-[-0-9a-f]{27}|[0-9a-f]{16,}|\d+|^x[a-z]{2}$`)

// series is what the files that one job wrote have in common: their table's directory, and their name but for its numbers.
func (f *File) series() string {
	return f.tableDirectory() + "/" + serialNumbers.ReplaceAllString(source.PlainName(f.Name), "0")
}

func (f *File) tableDirectory() string {
	dir := path.Dir(f.Location)
	for strings.Contains(path.Base(dir), "=") {
		dir = path.Dir(dir)
	}
	return dir
}

func (f *File) isEdgeTable() bool { return f.Format.isTable() && !f.VerticesOnly && f.Layout.Width > 0 }

// shareReadings has the part of a table with the largest sample speak for the others. A part may have too few rows to
// show what its columns mean or that its first row is the header, or it may have been cut off below the header.
func shareReadings(files []File) {
	models := map[string]*File{} // by directory and header, or by series and width where there is no header
	key := func(f *File, header []string) string {
		if header == nil {
			return fmt.Sprint(f.series(), f.Format, f.Layout.Width)
		}
		return fmt.Sprintf("%s %s %q", f.tableDirectory(), f.Format, header)
	}
	headed := map[string]*File{} // by directory
	for i := range files {
		f := &files[i]
		if !f.isEdgeTable() {
			continue
		}
		if model := models[key(f, f.Layout.Header)]; model == nil || f.Evidence.Rows > model.Evidence.Rows {
			models[key(f, f.Layout.Header)] = f
		}
		if f.Format == EdgeList && f.Layout.HeaderLine > 0 && f.Evidence.Subject != meaning.AboutVertices && headed[path.Dir(f.Location)] == nil {
			headed[path.Dir(f.Location)] = f
		}
	}
	for i := range files {
		f := &files[i]
		if f.Format == EdgeIndex && f.Guesses != nil {
			if model := models[fmt.Sprint(f.series(), EdgeList, f.Evidence.Rows)]; model != nil {
				f.Format, f.Layout, f.Evidence, f.Guesses = EdgeList, model.Layout, model.Evidence, model.Guesses
				f.Layout.Skip, f.Layout.Counts = 0, counts{}
			}
		}
		if !f.isEdgeTable() {
			continue
		}
		layout, above := &f.Layout, headed[path.Dir(f.Location)]
		switch model := models[key(f, layout.FirstRow)]; {
		case layout.FirstRow != nil && model != nil:
			line := layout.FirstLine
			f.Layout, f.Evidence, f.Guesses = model.Layout, model.Evidence, model.Guesses
			layout.Skip, layout.HeaderLine = line, line
		case layout.FirstRow != nil && above != nil && layout.Delimiter == above.Layout.Delimiter && layout.Width == above.Layout.Width &&
			(f.Evidence.Subject == meaning.AboutEdges || f.series() == above.series()):
			f.readAs(models[key(above, above.Layout.Header)])
		default:
			f.readAs(models[key(f, layout.Header)])
		}
	}
}

// readAs gives a file's columns the meaning that they have in another.
func (f *File) readAs(model *File) {
	l, m := &f.Layout, &model.Layout
	if f == model {
		return
	}
	if l.Source != m.Source || l.Target != m.Target {
		l.Integers, l.OnlyIntegers, l.FloatIDs, l.AmbiguousComments = m.Integers, m.OnlyIntegers, m.FloatIDs, m.AmbiguousComments
	}
	l.Header, l.Source, l.Target, l.Sides, l.Nulls = m.Header, m.Source, m.Target, m.Sides, m.Nulls
	if m.Weight != noColumn || l.WeightKey == "" {
		l.Weight, l.WeightKey = m.Weight, m.WeightKey
	}
	if m.List.Is || l.List.Separator != 0 {
		l.List = m.List
	}
	l.Brackets = l.Brackets || m.Brackets
	refusal := model.Evidence.Refusal
	if f.Evidence.Rows == model.Evidence.Rows {
		refusal = cmp.Or(refusal, f.Evidence.Refusal)
	}
	f.Evidence.Subject, f.Evidence.Sure, f.Evidence.Refusal = model.Evidence.Subject, model.Evidence.Sure, refusal
	if f.Evidence.Rows < model.Evidence.Rows || l.HeaderLine == 0 && l.Counts.Line == 0 {
		f.Guesses = model.Guesses
	}
}

const sayVertices = "give it to --vertices to add its vertices, and name the edges' files alone"

// leaveOutOtherTables leaves out the tables whose header shows that they are about vertices, or are a partition
// that kerf exported. Where only the values suggest it, the run is refused.
func leaveOutOtherTables(files []File) (kept, leftOut []File, err error) {
	isExport := func(f *File) bool { return slices.Equal(f.Layout.Header, []string{"source", "target", "part"}) }
	edges := map[string]bool{} // the series that hold edges
	for i := range files {
		if f := &files[i]; !f.VerticesOnly && f.Evidence.Subject == meaning.AboutEdges && !isExport(f) && (f.Layout.Width > 1 || !f.Format.isTable()) {
			edges[f.series()] = true
		}
	}
	for _, f := range files {
		switch subject := f.Evidence.Subject; {
		case f.VerticesOnly:
		case subject == meaning.AboutVertices && len(edges) == 0 && f.Layout.Width > 1:
			return nil, nil, fault.BadInput("%s has a row for each vertex, under the columns %s, and so no edges; "+
				"if it is a table of edges, %s", f.Name, f.Layout.listColumns(), meaning.SayEnds)
		case len(edges) == 0 || edges[f.series()] && subject != meaning.AboutVertices:
		case subject == meaning.AboutVertices:
			f.Guesses = []string{"left out this table of vertices; " + sayVertices}
			leftOut = append(leftOut, f)
			continue
		case isExport(&f):
			f.Guesses = []string{"left out this partition of edges; to read it too, say --source-column source --target-column target"}
			if !f.Evidence.Given {
				leftOut = append(leftOut, f)
				continue
			}
			f.Guesses = nil
		case subject == meaning.LikelyAboutVertices || f.Layout.Width == 1:
			return nil, nil, fault.BadInput("%s seems to have a row for each vertex, as a table of vertices or an exported partition has, "+
				"where other inputs have edges; %s, or say --input-format edges if it has edges too", f.Name, sayVertices)
		}
		kept = append(kept, f)
	}
	return kept, leftOut, nil
}

// compareShapes looks in each directory for tables with other columns than the first has. One whose
// ends are not sure is refused.
func compareShapes(files []File) error {
	first := map[string]*File{}
	for i := range files {
		f := &files[i]
		if !f.isEdgeTable() || f.Evidence.Rows == 0 || f.Evidence.Given {
			continue
		}
		other := first[f.tableDirectory()]
		if other == nil {
			first[f.tableDirectory()] = f
			continue
		}
		if f.hasShapeOf(other) {
			continue
		}
		for _, odd := range []*File{f, other} {
			if !odd.Evidence.Sure && odd.Evidence.Rows >= 20 && odd.Layout.Header != nil && !odd.Layout.Integers && (f.Layout.Integers || other.Layout.Integers) {
				return fault.BadInput("%s and %s have different columns, and %s may hold no edges; name the edges' files alone, or say --input-format edges",
					other.Name, f.Name, odd.Name)
			}
		}
		f.guess("read this as edges of the same graph as %s, though its columns differ; name only the files that you mean, "+
			"or say --input-format edges", other.Name)
	}
	return nil
}

// hasShapeOf allows further columns where the ends have the same names, as in a table that has grown.
func (f *File) hasShapeOf(other *File) bool {
	l, m := &f.Layout, &other.Layout
	if l.Header != nil && m.Header != nil {
		return strings.EqualFold(l.name(l.Source), m.name(m.Source)) && strings.EqualFold(l.name(l.Target), m.name(m.Target))
	}
	return l.Width == m.Width && (l.Integers == m.Integers || f.series() == other.series())
}

// checkDirectoryKeys refuses a table that was partitioned by a column that is needed, for its files then lack it.
func (f *File) checkDirectoryKeys(opts Options) error {
	if f.Layout.Width == 0 || f.VerticesOnly {
		return nil
	}
	for dir := range strings.SplitSeq(path.Dir(f.Name), "/") {
		key, _, isKey := strings.Cut(dir, "=")
		if !isKey || meaning.Named(f.Layout.Header, key) != noColumn {
			continue
		}
		with := append(slices.Clone(f.Layout.Header), key)
		source, target := meaning.UsualEnds(with)
		end := source != noColumn && target != noColumn && max(source, target) == len(with)-1
		weight := opts.WeightColumn == "" && meaning.UsualWeight(with) == len(with)-1
		if end && (opts.SourceColumn == "" || opts.TargetColumn == "") || weight {
			return fmt.Errorf("the column %q is in the directory's name and not in the file; write the table without partitioning by it", key)
		}
	}
	return nil
}
