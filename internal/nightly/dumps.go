// Package nightly keeps a directory of nightly results: which dump is next, who may write,
// what each night came to, and which results have grown old. docs/nightly.md describes it.
package nightly

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"
	"time"

	"kerf/internal/fault"
	"kerf/internal/location"
	"kerf/internal/result"
	"kerf/internal/source/tablelog"
)

// A Dump is one night's input.
type Dump struct {
	result.Dump
	Inputs  []string
	Changed time.Time
	// IsNew says that the latest result was not made from it.
	IsNew bool
	// IsRewritten says that it takes the place of the latest result's dump, and may hold the same graph.
	IsRewritten bool
	// IsOlder says that the latest result was made from a later dump.
	IsOlder bool

	shards []entry
}

// A Search looks for the newest complete dump.
type Search struct {
	// Dumps is a directory, a pattern of names in one, or a table with a log.
	Dumps  location.Location
	Settle time.Duration
	// Results is the location of the root, which may lie among the dumps.
	Results string
	// Skipped is told of each dump that is passed over although it is newer, and why.
	Skipped func(name, why string)

	listing
	pattern string
	root    State
	latest  datedName // of the latest result's dump
}

// Newest returns the newest complete dump, which has no name if there is none.
// It refuses to choose where the names leave that in doubt.
func (s *Search) Newest(root State) (Dump, error) {
	s.root, s.listing, s.latest = root, listing{}, datedName{}
	entries, err := s.Dumps.FS.List(s.Dumps.Path)
	if location.Missing(err) && strings.ContainsAny(path.Base(s.Dumps.Path), "*?[") {
		s.Dumps.Path, s.pattern, err = path.Dir(s.Dumps.Path), path.Base(s.Dumps.Path), nil
	}
	if err == nil {
		err = s.add(s.Dumps, "", cmp.Or(s.pattern, "*"), partialDate{})
	}
	if location.Missing(err) {
		return Dump{}, fault.BadInput("%s is not a directory of dumps: %w", s.Dumps.Join(""), err)
	} else if err != nil {
		return Dump{}, err
	}
	last := s.root.Dump()
	if !last.IsTable {
		s.latest, _ = findDate(last.Name)
	}
	// A root that has followed the dated partitions of a table goes on with them.
	if s.pattern == "" && (s.root.Latest == "" || last.IsTable || len(s.dated) == 0) {
		if snapshot, err := tablelog.Read(s.Dumps, entries); err != nil {
			return Dump{}, err
		} else if snapshot != nil {
			return s.ofSnapshot(snapshot)
		}
	}
	if err := s.settleDayOrder(&s.latest); err != nil {
		return Dump{}, err
	}
	s.dropOtherTables()
	groups, mistyped := s.splitAtFuture(s.byStamp())
	dump, err := s.newestComplete(groups)
	if err != nil {
		return Dump{}, err
	}
	return dump, s.checkNothingHidden(dump, mistyped)
}

func (s *Search) ofSnapshot(snapshot *tablelog.Snapshot) (Dump, error) {
	files, err := snapshot.Files()
	if err != nil {
		return Dump{}, err
	}
	listing := sha256.New()
	for _, file := range files {
		_, _ = fmt.Fprintln(listing, strings.TrimPrefix(file.Location, s.Dumps.Join("")), file.Info.Size()) // a hash takes any bytes
	}
	dump := Dump{Inputs: []string{s.Dumps.Join("")}, Changed: snapshot.Committed, IsRewritten: s.root.Dump().IsTable}
	dump.Dump = result.Dump{Name: fmt.Sprint("version-", snapshot.Version), Signature: fmt.Sprintf("%x", listing.Sum(nil)[:16]), IsTable: true}
	dump.IsNew = dump.Signature != s.root.Dump().Signature
	return dump, nil
}

// dropOtherTables leaves out the tables that already lay beside the latest result's dump when that was read.
func (s *Search) dropOtherTables() {
	others := map[string]bool{}
	for _, found := range s.dated {
		if found.stamp == s.latest.stamp && found.table() != s.latest.table() && found.info.ModTime().Before(s.root.started()) &&
			slices.ContainsFunc(s.dated, func(e entry) bool { return e.stamp == found.stamp && e.table() == s.latest.table() }) {
			others[found.table()] = true
		}
	}
	s.dated = slices.DeleteFunc(s.dated, func(e entry) bool { return others[e.table()] })
}

const (
	day = 24 * time.Hour
	// A dump may be dated a little ahead of the clock, or follow one that is. A year ahead is a mistake in any case.
	mostLead, mostStep, farAhead = 2 * day, 8 * day, 366 * day
)

// splitAtFuture sets apart the dumps whose dates are too far ahead to be meant.
func (s *Search) splitAtFuture(groups [][]entry) (meant, mistyped [][]entry) {
	now := time.Now()
	horizon := now.Add(mostLead)
	if s.root.Latest == "" && len(groups) > 0 && groups[0][0].stamp.day().Before(now.Add(farAhead)) {
		horizon = latest(horizon, groups[0][0].stamp.day())
	} else if s.latest.stamp.day().Before(now.Add(farAhead)) {
		horizon = latest(horizon, s.latest.stamp.day().Add(mostStep))
	}
	for i, group := range groups {
		if group[0].stamp.day().After(horizon) {
			return groups[:i], groups[i:]
		}
		horizon = latest(horizon, group[0].stamp.day().Add(mostStep))
	}
	return groups, nil
}

func (s *Search) newestComplete(groups [][]entry) (Dump, error) {
	for i, group := range slices.Backward(groups) {
		shards, err := s.oneDump(group, groups[:i])
		if err != nil {
			return Dump{}, err
		}
		held, err := readContents(s.Dumps, shards)
		if err != nil {
			return Dump{}, err
		}
		dump := Dump{Dump: result.Dump{Name: shards[0].name, Signature: held.signature(), Shards: len(shards)}, Changed: held.changed, shards: shards}
		if len(shards) > 1 {
			dump.Name = shards[0].unsharded(dump.Name)
		}
		for _, shard := range shards {
			dump.Inputs = append(dump.Inputs, s.Dumps.Join(shard.path))
		}
		s.compareWithLatest(&dump, groups[i+1:])
		for _, temporary := range s.copies {
			if dump.IsNew && temporary.info.ModTime().After(held.changed.Add(-day)) {
				held.unfinished = temporary.path + " beside it"
			}
		}
		why := held.incomplete(s.Settle)
		if why == "" {
			return dump, nil
		} else if dump.IsNew {
			s.Skipped(shards[0].path, why)
		}
	}
	return Dump{}, nil
}

// oneDump makes sure that the entries of a date are one dump, and not one table among others that have yet to come.
func (s *Search) oneDump(group []entry, earlier [][]entry) ([]entry, error) {
	if group[0].stamp < s.latest.stamp && s.hasDumpOfLatest() {
		return group[len(group)-1:], nil // it will not be read
	}
	shards, err := shardsOf(group)
	if err != nil {
		return nil, err
	}
	for _, before := range earlier {
		if table := shards[0].table(); table != s.latest.table() && before[0].stamp >= s.latest.stamp &&
			slices.ContainsFunc(before, func(e entry) bool { return e.table() == table }) {
			if _, err := shardsOf(before); err != nil {
				return nil, err
			}
		}
	}
	if run := s.numberedLikeShards(shards[0]); run != nil && s.latest.stamp.day() != shards[0].stamp.day() {
		return nil, fault.BadInput("%s came together, and could be the files of one dump or the dumps of several hours; "+
			"put the files of one dump in a directory, or write an hour as in 2026-03-01T01", pathsOf(run))
	}
	return shards, nil
}

func (s *Search) hasDumpOfLatest() bool {
	return s.latest.stamp.day().Before(time.Now().Add(farAhead)) && slices.ContainsFunc(s.dated, func(e entry) bool { return e.stamp == s.latest.stamp })
}

// compareWithLatest never goes back to an older dump, unless the latest result's date must have been a mistake:
// it is still ahead of the clock, or its dump was taken away and this one came after.
func (s *Search) compareWithLatest(dump *Dump, incomplete [][]entry) {
	last, date := s.root.Dump(), dump.shards[0].stamp
	switch {
	case date > s.latest.stamp:
		dump.IsNew = true
	case date < s.latest.stamp:
		dump.IsNew = len(incomplete) == 0 && (s.latest.stamp.day().After(time.Now().Add(mostLead)) || dump.Changed.After(s.root.started()))
		dump.IsOlder = !dump.IsNew
	case last.Signature == "": // an early result does not say what its dump held
		dump.IsNew = len(dump.shards) > 1 || dump.Changed.After(s.root.started())
		dump.IsRewritten = true
	default:
		dump.IsNew, dump.IsRewritten = dump.Signature != last.Signature, true
	}
}

// looksDated matches a name with enough digits to be meant as a date.
var looksDated = regexp.MustCompile(`\d{4}|\d\d?\D\d\d?\D\d\d`)

// checkNothingHidden refuses what came after the chosen dump and may be the true newest, although its date is of no use.
func (s *Search) checkNothingHidden(dump Dump, mistyped [][]entry) error {
	for _, found := range slices.Concat(mistyped...) {
		if !found.info.ModTime().Before(dump.Changed) {
			return fault.BadInput("%s is dated %s, which is far ahead of the clock and of the other dumps; rename or remove it",
				s.Dumps.Join(found.path), found.stamp.day().Format(time.DateOnly))
		}
		s.Skipped(found.path, "its date is far ahead of the clock")
	}
	for _, found := range s.undated {
		if s.Dumps.Join(found.path) == s.Results || path.Ext(found.path) == ".prom" {
			continue
		}
		if len(s.dated) == 0 && s.root.Latest == "" || looksDated.MatchString(found.name) && found.info.ModTime().After(dump.Changed) {
			return fault.BadInput("%s has no date in its name that kerf can read; name dumps as in 2026-03-01, 20260301T0600 or year=2026/month=3/day=1, "+
				"and begin the name of anything else with _", s.Dumps.Join(found.path))
		}
	}
	return nil
}

// CheckUnchanged fails if the dump is no longer as it was found. A table's files never change.
func (s *Search) CheckUnchanged(dump Dump) error {
	if dump.IsTable {
		return nil
	}
	shards := slices.Clone(dump.shards)
	for i := range shards {
		info, err := s.Dumps.FS.Stat(path.Join(s.Dumps.Path, shards[i].path))
		if location.Missing(err) {
			return nil // it has been read whole, and then cleared away
		} else if err != nil {
			return err
		}
		shards[i].info = info
	}
	held, err := readContents(s.Dumps, shards)
	if err == nil && (held.signature() != dump.Signature || held.unfinished != "") {
		return fmt.Errorf("%s changed while it was being read, so nothing was published; the next run reads it again", dump.Inputs[0])
	}
	return err
}
