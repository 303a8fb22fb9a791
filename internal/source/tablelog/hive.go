package tablelog

import (
	"io/fs"
	"regexp"
	"strconv"

	"kerf/internal/location"
)

const (
	hive       = "Hive transactional"
	hiveDeltas = "deltas that are newer than its base"
)

// hiveDirectory matches base_WRITE and [delete_]delta_FIRST_LAST[_STATEMENT], to which a compaction adds _vTRANSACTION.
// Hive pads the numbers to seven digits. Eight digits alone are taken for a date.
var hiveDirectory = regexp.MustCompile(`^(?:base_(\d{7})|base_(\d{7,18})_v\d+|(delete_)?delta_(?:\d{7}|\d{9,18})_(\d{7,18})(?:_\d{4})?(?:_v\d+)?)$`)

func isHiveDirectory(entry fs.FileInfo) bool {
	return entry.IsDir() && hiveDirectory.MatchString(entry.Name())
}

// readHive takes the newest base, which holds every write up to its number. Only the metastore knows
// whether a later delta was committed, so one keeps the table from being read.
func readHive(dir location.Location, entries []fs.FileInfo) *Snapshot {
	s := newSnapshot(hive, dir)
	s.Version = -1
	var base string
	for _, entry := range entries {
		if parts := hiveDirectory.FindStringSubmatch(entry.Name()); parts != nil && parts[4] == "" {
			if write, _ := strconv.ParseInt(parts[1]+parts[2], 10, 64); write >= s.Version {
				base, s.Version, s.Committed = entry.Name(), write, entry.ModTime()
			}
		}
	}
	var deltas []string
	feature := ""
	for _, entry := range entries {
		if parts := hiveDirectory.FindStringSubmatch(entry.Name()); parts != nil && parts[4] != "" {
			if last, _ := strconv.ParseInt(parts[4], 10, 64); last > s.Version {
				if deltas = append(deltas, entry.Name()); parts[3] != "" {
					feature = "delete deltas that are newer than its base"
				}
			}
		}
	}
	if base != "" {
		s.live[dir.Join(base)] = feature
	}
	if feature == "" {
		feature = hiveDeltas
	}
	for _, delta := range deltas {
		s.live[dir.Join(delta)] = feature
	}
	return s
}
