package nightly

import (
	"cmp"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"kerf/internal/fault"
	"kerf/internal/location"
)

var (
	// besideDump matches what lies beside a dump under its name: copies in progress, sums and logs.
	besideDump  = regexp.MustCompile(`\.(_COPYING_|tmp|temp|part|partial|inprogress|crc|md5|md5sum|sha\d+|sha\d+sum|sig|asc|done|ok|log|lock)$|(?i:^readme|^lost\+found$)`)
	compression = regexp.MustCompile(`\.(gz|bz2|zst|xz|lz4|snappy|deflate)$`)
	// shardMark matches what tells the files of one dump apart: -a, _2, .part-00003, -00001-of-00004, or split's .aa.
	shardMark = regexp.MustCompile(`(?i)[-_.]+(?:(?:part|shard|chunk|p)[-_]?(?:[mr]-)?)?(?:\d+(?:[-_]of[-_](\d+))?|[a-z]|a[a-z])([-_.]|$)`)
)

// An entry is a file or a directory among the dumps.
type entry struct {
	datedName
	path string // below the directory of dumps
	name string // its own, or its whole date if that is spread over directories
	info fs.FileInfo
}

// unsharded returns the name without what numbers a file within its dump.
func (d datedName) unsharded(name string) string {
	if !strings.HasPrefix(name, d.before) || !strings.HasSuffix(name, d.after) {
		return name
	}
	date := name[len(d.before) : len(name)-len(d.after)]
	return shardMark.ReplaceAllString(d.before, "$2") + date + shardMark.ReplaceAllString(d.after, "$2")
}

// table returns what the names of one table's dumps have in common.
func (d datedName) table() string {
	return shardMark.ReplaceAllString(d.before, "$2") + "*" + shardMark.ReplaceAllString(compression.ReplaceAllString(d.after, ""), "$2")
}

// A listing is the entries of a directory of dumps.
type listing struct {
	dated, undated []entry
	copies         []entry // temporary files of DistCp, which could belong to any dump
}

// add lists a directory, and those in it that stand for a year or a month.
func (l *listing) add(dumps location.Location, below, pattern string, date partialDate) error {
	infos, err := dumps.FS.List(path.Join(dumps.Path, below))
	if err != nil {
		return err
	}
	for _, info := range infos {
		found := entry{path: path.Join(below, info.Name()), name: date.complete(info.Name()), info: info}
		if strings.HasPrefix(info.Name(), distCpPrefix) {
			l.copies = append(l.copies, found)
		}
		if matches, _ := path.Match(pattern, info.Name()); !matches || strings.ContainsAny(info.Name()[:1], "_.") || besideDump.MatchString(info.Name()) {
			continue
		}
		var isDated bool
		if inner, isPartial := date.enter(info.Name()); isPartial && (info.IsDir() || info.Mode()&fs.ModeSymlink != 0) {
			if err := l.add(dumps, found.path, "*", inner); err != nil && !location.Missing(err) {
				return err
			}
		} else if found.datedName, isDated = findDate(found.name); isDated {
			l.dated = append(l.dated, found)
		} else {
			l.undated = append(l.undated, found)
		}
	}
	return nil
}

// settleDayOrder chooses between 03-01-2026 as January and as March, by the names that fit only one of them.
// Where all fit both, the choice does not matter as long as both make the same dump the newest.
func (l *listing) settleDayOrder(latest *datedName) error {
	var names []*datedName
	for i := range l.dated {
		names = append(names, &l.dated[i].datedName)
	}
	names = slices.DeleteFunc(append(names, latest), func(d *datedName) bool { return !d.yearLast })
	if len(names) == 0 {
		return nil
	}
	dayFirst := !slices.ContainsFunc(names, func(d *datedName) bool { return d.stamp == "" })
	monthFirst := !slices.ContainsFunc(names, func(d *datedName) bool { return d.swapped == "" })
	byDay := slices.MaxFunc(names, func(a, b *datedName) int { return cmp.Compare(a.stamp, b.stamp) })
	byMonth := slices.MaxFunc(names, func(a, b *datedName) int { return cmp.Compare(a.swapped, b.swapped) })
	if dayFirst == monthFirst && (!dayFirst || byDay.stamp != byMonth.stamp) {
		return fault.BadInput("the names of the dumps do not show whether the day or the month comes first, so the newest could be of %s or of %s; name them year first, as in 2026-03-01",
			byDay.stamp.day().Format(time.DateOnly), byMonth.swapped.day().Format(time.DateOnly))
	}
	if !dayFirst || monthFirst && byMonth.swapped < byDay.stamp { // of two readings, the earlier is not taken for mistyped
		for _, name := range names {
			name.stamp = name.swapped
		}
	}
	return nil
}

// byStamp groups the dated entries, oldest first.
func (l *listing) byStamp() (groups [][]entry) {
	slices.SortStableFunc(l.dated, func(a, b entry) int { return cmp.Compare(a.stamp, b.stamp) })
	for i, found := range l.dated {
		if i == 0 || found.stamp != l.dated[i-1].stamp {
			groups = append(groups, nil)
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], found)
	}
	return groups
}

// numberedLikeShards returns the entries of a day whose times count 00, 01, 02 and that came together, if there are several.
func (l *listing) numberedLikeShards(newest entry) []entry {
	const together = 10 * time.Minute
	run := slices.DeleteFunc(slices.Clone(l.dated), func(e entry) bool {
		return !e.looseClock || e.stamp.day() != newest.stamp.day() || e.table() != newest.table()
	})
	for i, found := range run {
		first, _ := strconv.Atoi(run[0].stamp.clock())
		if number, _ := strconv.Atoi(found.stamp.clock()); first > 1 || number != first+i || found.info.ModTime().Sub(newest.info.ModTime()).Abs() > together {
			return nil
		}
	}
	if len(run) < 2 {
		return nil
	}
	return run
}

// shardsOf returns the entries of one date as the files of one dump, or an error if they are not.
// Of a file and its compressed copy it takes the copy.
func shardsOf(group []entry) ([]entry, error) {
	shards := slices.DeleteFunc(slices.Clone(group), func(plain entry) bool {
		return slices.ContainsFunc(group, func(e entry) bool {
			return e.path != plain.path && compression.ReplaceAllString(e.path, "") == plain.path
		})
	})
	for _, shard := range shards {
		if len(shards) > 1 && (shard.table() != shards[0].table() || shard.unsharded(shard.name) == shard.name) {
			return nil, severalTables(shards)
		}
	}
	return shards, nil
}

func severalTables(group []entry) error {
	return fault.BadInput("%s have the same date, and are not numbered as the files of one dump; move the others away, "+
		"or give a pattern that matches only the graph's, such as 'DUMPS/%s*'", pathsOf(group), group[0].before)
}

func pathsOf(entries []entry) string {
	const most = 5
	var paths []string
	for _, found := range entries[:min(len(entries), most)] {
		paths = append(paths, found.path)
	}
	if len(entries) > most {
		paths = append(paths, "others")
	}
	return strings.Join(paths[:len(paths)-1], ", ") + " and " + paths[len(paths)-1]
}
