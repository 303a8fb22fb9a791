package format

import (
	"fmt"
	"slices"
	"strings"

	"kerf/internal/fault"
)

// A Tally adds up what the splits of all files held, and judges their bad lines together.
type Tally struct {
	Lines, Edges int64
	Mirrored     int64
	Skipped      []BadLine

	late      []string // warnings
	nullRows  int64
	nullFiles []string
}

// Add takes the Stats of all of one file's splits, in order. It fails at the first bad line
// that opts does not tolerate, whichever split was read first.
func (t *Tally) Add(file *File, splits []Stats, opts Options) error {
	var lines, edges, entries, nullRows int64
	skippedBefore := len(t.Skipped)
	for _, split := range splits {
		for _, bad := range split.Bad {
			bad.Line += lines
			if len(t.Skipped) == opts.SkipBadLines {
				return tooManyBadLines(bad, opts)
			}
			t.Skipped = append(t.Skipped, bad)
		}
		if split.Fatal != nil {
			fatal := *split.Fatal
			fatal.Line += lines
			return fault.BadInput("%v", fatal)
		}
		t.Mirrored, nullRows = t.Mirrored+split.Mirrored, nullRows+split.NullRows
		lines, edges, entries = lines+split.Lines, edges+split.Edges, entries+split.Entries
	}
	if !file.hasEntries(entries, len(t.Skipped)-skippedBefore) {
		return file.at(file.Layout.Skip, fmt.Errorf("the header declares %d edges, but the file holds %d; it may be cut short",
			file.Declared.Entries, entries))
	}
	t.Lines, t.Edges = t.Lines+lines, t.Edges+edges
	if file.Revised != "" {
		t.late = append(t.late, file.Name+": "+file.Revised)
	}
	if nullRows > 0 && opts.Null == "" {
		t.nullRows, t.nullFiles = t.nullRows+nullRows, append(t.nullFiles, file.Name)
	}
	return nil
}

// Warnings returns what was guessed beyond the files' samples.
func (t *Tally) Warnings() []string {
	if t.nullRows == 0 {
		return t.late
	}
	return append(t.late, fmt.Sprintf("%s: in %d rows an end is a null marker, such as NULL or NaN, so they gave no edge; "+
		"name the marker with --null, or say --null none if it is a vertex", nameFiles(t.nullFiles), t.nullRows))
}

// Revise takes the Stats of all of a file's splits, and reports whether they show that the file must be
// read again in another way, which it has then set.
func (f *File) Revise(splits []Stats) bool {
	if slices.ContainsFunc(splits, func(split Stats) bool { return split.NeedsWhole }) {
		f.Whole = true
		return true
	}
	return f.reviseCounts(splits)
}

func tooManyBadLines(bad BadLine, opts Options) error {
	if opts.SkipBadLines == 0 && strings.Contains(bad.Cause, "say --") { // which mends what skipping would lose
		return fault.BadInput("%v", bad)
	}
	if opts.SkipBadLines == 0 {
		return fault.BadInput("%v (--skip-bad-lines N tolerates N such lines)", bad)
	}
	return fault.BadInput("%v (one more bad line than --skip-bad-lines %d allows)", bad, opts.SkipBadLines)
}
