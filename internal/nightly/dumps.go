// Package nightly keeps a directory of nightly results: which dump is next, who may write,
// what each night came to, and which results have grown old. docs/nightly.md describes it.
package nightly

import (
	"cmp"
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"
	"time"

	"kerf/hdfsio"
	"kerf/internal/fault"
	"kerf/internal/location"
	"kerf/internal/result"
)

var (
	datePattern = regexp.MustCompile(`(?:^|\D)((?:19|20)\d\d)[-_.]?(\d\d)[-_.]?(\d\d)((?:[-_.:T ]?\d\d)*)`)
	// besideDump matches what lies beside a dump under its name: copies in progress, sums and logs.
	besideDump = regexp.MustCompile(`\.(_COPYING_|tmp|temp|part|partial|inprogress|crc|md5|md5sum|sha\d+|sha\d+sum|sig|asc|done|ok|log|lock)$`)
)

// dateOf returns the digits of the date in a name, and of a time that follows it; "" if it has none.
func dateOf(name string) string {
	for _, match := range datePattern.FindAllStringSubmatch(name, -1) {
		day := match[1] + match[2] + match[3]
		if _, err := time.Parse("20060102", day); err == nil {
			return day + strings.Join(strings.FieldsFunc(match[4], func(r rune) bool { return r < '0' || r > '9' }), "")
		}
	}
	return ""
}

// Compare orders the names of nights by their dates.
func Compare(a, b string) int { return cmp.Or(cmp.Compare(dateOf(a), dateOf(b)), cmp.Compare(a, b)) }

func isNight(name string) bool {
	return !strings.ContainsAny(name[:1], "_.") && !besideDump.MatchString(name) && dateOf(name) != ""
}

// A Dump is one night's input.
type Dump struct {
	Name    string
	Changed time.Time
}

// Newest returns the newest complete dump in dir, which has no name if there is none.
// It tells skipped of each newer one and why it is not complete.
func Newest(fsys hdfsio.FS, dir string, settle time.Duration, skipped func(name, why string)) (Dump, error) {
	entries, err := fsys.List(dir)
	if location.Missing(err) {
		return Dump{}, fault.BadInput("%s is not a directory of dumps: %w", dir, err)
	}
	if err != nil {
		return Dump{}, err
	}
	entries = slices.DeleteFunc(entries, func(entry fs.FileInfo) bool { return !isNight(entry.Name()) })
	slices.SortFunc(entries, func(a, b fs.FileInfo) int { return Compare(b.Name(), a.Name()) })
	for _, entry := range entries {
		var state dumpState
		if err := state.scan(fsys, dir, entry, 0); err != nil {
			return Dump{}, err
		}
		why := state.incomplete(settle)
		if why == "" {
			return Dump{entry.Name(), state.changed}, nil
		}
		skipped(entry.Name(), why)
	}
	return Dump{}, nil
}

// dumpState is what a walk over a dump found.
type dumpState struct {
	succeeded  bool
	unfinished string // the name of something that a writer at work leaves
	changed    time.Time
}

func (d *dumpState) scan(fsys hdfsio.FS, parent string, entry fs.FileInfo, depth int) error {
	const deepest = 16 // links can form a loop
	if entry.ModTime().After(d.changed) {
		d.changed = entry.ModTime()
	}
	name := entry.Name()
	if name == "_temporary" || strings.HasSuffix(name, "._COPYING_") || strings.HasPrefix(name, ".spark-staging") || strings.HasPrefix(name, ".hive-staging") {
		d.unfinished = name
		return nil
	}
	d.succeeded = d.succeeded || (depth == 1 && name == result.SuccessName)
	if !entry.IsDir() || depth == deepest || (d.succeeded && depth > 0) {
		return nil
	}
	children, err := fsys.List(path.Join(parent, name))
	if location.Missing(err) {
		d.unfinished, err = name, nil // its writer has just moved it
	}
	for _, child := range children {
		err = cmp.Or(err, d.scan(fsys, path.Join(parent, name), child, depth+1))
	}
	return err
}

// incomplete says why the dump cannot be read yet, or nothing if it can.
func (d *dumpState) incomplete(settle time.Duration) string {
	switch age := time.Since(d.changed); {
	case d.succeeded:
		return ""
	case d.unfinished != "":
		return fmt.Sprintf("it has %s and no %s, so it is still being written", d.unfinished, result.SuccessName)
	case settle > 0 && age < settle:
		return fmt.Sprintf("it changed %v ago, and without %s it must first lie still for %v (--settle)",
			max(age, 0).Round(time.Second), result.SuccessName, settle)
	}
	return ""
}
