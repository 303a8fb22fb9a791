package nightly

import (
	"crypto/sha256"
	"fmt"
	"hash"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"kerf/hdfsio"
	"kerf/internal/location"
	"kerf/internal/result"
)

const distCpPrefix = ".distcp.tmp"

// contents are what a walk over a dump found.
type contents struct {
	dumps   location.Location
	listing hash.Hash // of the path, size and time of each file that holds rows
	files   int
	changed time.Time

	succeeded  time.Time // when the dump was marked as complete
	written    time.Time // when its rows, or a writer's temporary files, last changed
	unfinished string    // what shows that a writer is at work
	hasGap     bool      // in the numbers of its part files
}

func readContents(dumps location.Location, shards []entry) (*contents, error) {
	c := &contents{dumps: dumps, listing: sha256.New()}
	for _, shard := range shards {
		if err := c.add(shard.path, shard.info, 0); err != nil {
			return nil, err
		}
		if mark := shardMark.FindStringSubmatch(shard.after); mark != nil && mark[1] != "" {
			if promised, _ := strconv.Atoi(mark[1]); len(shards) < promised {
				c.unfinished = fmt.Sprintf("only %d of its %d files", len(shards), promised)
			}
		}
	}
	if len(shards) > 1 {
		c.succeeded = time.Time{} // one shard's mark says nothing of those to come
	}
	return c, nil
}

func (c *contents) signature() string { return fmt.Sprintf("%x", c.listing.Sum(nil)[:16]) }

func latest(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

func (c *contents) add(below string, info fs.FileInfo, depth int) (err error) {
	const deepest = 16 // links can form a loop
	c.changed = latest(c.changed, info.ModTime())
	if info.Mode()&fs.ModeSymlink != 0 {
		info, err = c.dumps.FS.Stat(path.Join(c.dumps.Path, below))
	}
	var children []fs.FileInfo
	if err == nil && info.IsDir() && depth < deepest {
		children, err = c.dumps.FS.List(path.Join(c.dumps.Path, below))
	}
	if location.Missing(err) {
		c.unfinished = fmt.Sprintf("%s, which its writer has just moved", path.Base(below))
		return nil
	} else if err != nil {
		return err
	}
	if c.changed = latest(c.changed, info.ModTime()); !info.IsDir() {
		c.files, c.written = c.files+1, latest(c.written, info.ModTime())
		_, _ = fmt.Fprintln(c.listing, below, info.Size(), info.ModTime().UnixMilli()) // a hash takes any bytes
		if c.unfinished == "" && hdfsio.BeingWritten(c.dumps.FS, path.Join(c.dumps.Path, below)) {
			c.unfinished = "the open file " + path.Base(below)
		}
	}
	return c.addChildren(below, children, depth)
}

func (c *contents) addChildren(below string, children []fs.FileInfo, depth int) error {
	hasSucceeded := slices.ContainsFunc(children, func(e fs.FileInfo) bool { return e.Name() == result.SuccessName })
	c.hasGap = c.hasGap || hasGap(children)
	for _, child := range children {
		c.changed = latest(c.changed, child.ModTime())
		switch name := child.Name(); {
		case strings.HasPrefix(name, distCpPrefix) || strings.HasSuffix(name, "._COPYING_"):
			c.unfinished = name
		case name == "_temporary" || strings.HasPrefix(name, ".spark-staging") || strings.HasPrefix(name, ".hive-staging"):
			if c.written = latest(c.written, child.ModTime()); !hasSucceeded && (name == "_temporary" || c.succeeded.IsZero()) {
				c.unfinished = name + " and no " + result.SuccessName
			}
		case name == result.SuccessName && depth == 0:
			c.succeeded = child.ModTime()
		case name[0] == '.' || name[0] == '_' && name != "_delta_log" && !strings.Contains(name, "="):
		default:
			if err := c.add(path.Join(below, name), child, depth+1); err != nil {
				return err
			}
		}
	}
	return nil
}

// taskOutput matches MapReduce's names for its files. Spark's have more after the number, and may skip some.
var taskOutput = regexp.MustCompile(`^part-(?:[mr]-)?(\d{5,9})(?:\.\w+)*$`)

func hasGap(files []fs.FileInfo) bool {
	count, highest := 0, -1
	for _, file := range files {
		if parts := taskOutput.FindStringSubmatch(file.Name()); parts != nil {
			number, _ := strconv.Atoi(parts[1])
			count, highest = count+1, max(highest, number)
		}
	}
	return count <= highest
}

// incomplete says why the dump cannot be read yet, or nothing if it can. A job writes _SUCCESS last,
// but a copy brings it like any file, so it counts only if nothing came after it or is missing.
func (c *contents) incomplete(settle time.Duration) string {
	const jitter = time.Second
	why := "without " + result.SuccessName
	switch {
	case c.unfinished != "":
		return fmt.Sprintf("it has %s, so it is still being written", c.unfinished)
	case c.succeeded.IsZero():
	case c.files == 0 || c.hasGap || c.written.Sub(c.succeeded) > jitter:
		why = "since its " + result.SuccessName + " came before some of its files"
	default:
		return ""
	}
	if age := time.Since(c.changed); settle > 0 && age < settle {
		return fmt.Sprintf("it changed %v ago, and %s it must first lie still for %v (--settle)", max(age, 0).Round(time.Second), why, settle)
	}
	return ""
}
