package format

import (
	"fmt"

	"kerf/internal/fault"
)

// A Tally adds up what the splits of all files held, and judges their bad lines together.
type Tally struct {
	Lines, Edges int64
	Mirrored     int64
	Skipped      []BadLine
}

// Add takes the Stats of all of one file's splits, in order. It fails at the first bad line
// that opts does not tolerate, whichever split was read first.
func (t *Tally) Add(file *File, splits []Stats, opts Options) error {
	var lines, edges, entries int64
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
		t.Mirrored += split.Mirrored
		lines, edges, entries = lines+split.Lines, edges+split.Edges, entries+split.Entries
	}
	if !file.hasEntries(entries, len(t.Skipped)-skippedBefore) {
		return file.at(file.Layout.Skip, fmt.Errorf("the header declares %d edges, but the file holds %d; it may be cut short",
			file.Declared.Entries, entries))
	}
	t.Lines, t.Edges = t.Lines+lines, t.Edges+edges
	return nil
}

func tooManyBadLines(bad BadLine, opts Options) error {
	if opts.SkipBadLines == 0 {
		return fault.BadInput("%v (--skip-bad-lines N tolerates N such lines)", bad)
	}
	return fault.BadInput("%v (one more bad line than --skip-bad-lines %d allows)", bad, opts.SkipBadLines)
}
