// Package source finds and opens the bytes of users' files: it expands directories and globs,
// and undoes compression and text encodings. It knows nothing of what the bytes mean.
package source

import (
	"cmp"
	"errors"
	"io/fs"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"

	"kerf/hdfsio"
	"kerf/internal/fault"
	"kerf/internal/source/tablelog"
)

// A File is one input file. List sets the first four fields, and Detect the rest.
type File struct {
	Name      string // as the user knows it, for messages
	Location  string // for hdfsio.Resolve, from any directory
	Size      int64
	ViaHadoop string // why it is read through Hadoop's own client, or ""

	Compression string // "" for none
	Encoding    string // "" for UTF-8
}

// List expands files, directories and globs into files, in the order given and then by name.
// A file that is reached twice is listed once.
func List(inputs []string) ([]File, error) {
	var files []File
	seen := map[string]bool{}
	for _, input := range inputs {
		found, err := listInput(input)
		if err != nil {
			return nil, err
		}
		for _, file := range found {
			if !seen[file.Location] {
				seen[file.Location] = true
				files = append(files, file)
			}
		}
	}
	return files, nil
}

// A lister gathers the files of one input.
type lister struct {
	fsys   hdfsio.FS
	prefix string // what precedes a path in a location: "hdfs://host:port", or nothing
	files  []File
	logged map[string]bool // the locations of the files that a table's log named
}

func listInput(input string) ([]File, error) {
	if input == Stdin {
		return []File{{Name: "standard input", Location: Stdin, Size: Stream}}, nil
	}
	fsys, name, err := hdfsio.Resolve(input)
	if err != nil {
		return nil, err
	}
	defer fsys.Close() //nolint:errcheck // nothing was written
	l := lister{fsys: fsys, logged: map[string]bool{}}
	if scheme, rest, isURL := strings.Cut(input, "://"); isURL && name != input {
		host, _, _ := strings.Cut(rest, "/")
		l.prefix = scheme + "://" + host
	} else if scheme, _, _ := strings.Cut(input, ":"); name != input && !hdfsio.IsLocal(input) {
		l.prefix = scheme + "://" // as in hdfs:/path
	}
	if err = l.addMatches(name); err == nil {
		err = cmp.Or(l.completePairs(), l.refuseDeadFiles())
	}
	switch {
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, syscall.ENOTDIR), errors.Is(err, fs.ErrPermission):
		return nil, fault.BadInput("cannot read %s: %w", input, err)
	case err != nil:
		return nil, err
	case len(l.files) == 0:
		return nil, fault.BadInput("%s: no input files there (names that begin with _ or . are skipped)", input)
	}
	return l.files, nil
}

// addMatches adds what has this very name or, failing that, what the name matches as a glob.
func (l *lister) addMatches(name string) error {
	info, err := l.fsys.Stat(name)
	if err == nil {
		return l.add(name, info, 0)
	}
	if !isGlob(name) {
		return err
	}
	for _, pattern := range expandBraces(name) {
		matches, err := l.glob(path.Clean(pattern))
		if err != nil {
			return err
		}
		for _, match := range matches {
			if err := l.addEntry(match, 0); err != nil {
				return err
			}
		}
	}
	return nil
}

func (l *lister) addEntry(name string, depth int) error {
	info, err := l.fsys.Stat(name)
	if err != nil {
		return err
	}
	return l.add(name, info, depth)
}

func (l *lister) add(name string, info fs.FileInfo, depth int) error {
	if info.IsDir() {
		return l.addDirectory(name, depth)
	} else if tablelog.IsIcebergMetadata(name) {
		return l.addIcebergVersion(name, depth)
	}
	file := File{Name: l.prefix + name, Location: l.prefix + name, Size: info.Size(), ViaHadoop: hdfsio.NeedsHadoop(info)}
	if l.prefix == "" {
		var err error
		if file.Location, err = filepath.Abs(name); err != nil {
			return err
		}
	}
	if !info.Mode().IsRegular() {
		file.Size = Stream
	}
	l.files = append(l.files, file)
	return nil
}

// Stdin is the input, and the Location, that stands for standard input.
const Stdin = "-"

// Stream is the Size of a pipe or device, which can be read only once.
const Stream = -1

// maxDepth stops a loop of symbolic links.
const maxDepth = 32

// addDirectory follows Hadoop: it skips markers, checksums and hidden files, and enters key=value directories.
func (l *lister) addDirectory(dir string, depth int) error {
	if depth > maxDepth {
		return fault.BadInput("%s: directories are nested more than %d deep", l.prefix+dir, maxDepth)
	}
	entries, err := l.listFinished(dir)
	if err != nil {
		return err
	}
	if isTable, err := l.addTable(dir, entries, depth); isTable || err != nil {
		return err
	}
	for _, entry := range entries {
		name := path.Join(dir, entry.Name())
		if isHidden(entry) || !entry.IsDir() && isSideFile(entry.Name(), entries) {
			continue
		}
		if entry.Mode()&fs.ModeSymlink != 0 {
			if entry, err = l.fsys.Stat(name); err != nil {
				return err
			}
		}
		if entry.IsDir() && !isPartOfTable(path.Base(name)) {
			return fault.BadInput("%s is a directory, and not one named key=value; to read such directories too, give %q",
				l.prefix+name, l.prefix+path.Join(dir, "*"))
		}
		if err := l.add(name, entry, depth+1); err != nil {
			return err
		}
	}
	return nil
}

// listFinished lists a directory, unless a job is still writing it.
func (l *lister) listFinished(dir string) ([]fs.FileInfo, error) {
	entries, err := l.fsys.List(dir)
	has := func(name string) bool {
		return slices.ContainsFunc(entries, func(e fs.FileInfo) bool { return e.Name() == name })
	}
	if has("_temporary") && !has("_SUCCESS") {
		return nil, fault.BadInput("%s is the output of an unfinished job: it has _temporary and no _SUCCESS", l.prefix+dir)
	}
	if at := slices.IndexFunc(entries, func(e fs.FileInfo) bool { return strings.HasPrefix(e.Name(), ".distcp.tmp") }); at >= 0 {
		return nil, fault.BadInput("%s is still being copied by DistCp, which brings _SUCCESS like any file; if that copy has ended, repeat it or remove %s",
			l.prefix+dir, entries[at].Name())
	}
	if has(".hoodie") && !has("_delta_log") {
		return nil, fault.BadInput("%s is a Hudi table, whose files include deleted rows; "+
			"load it in Spark and save it with df.write.parquet(PATH)", l.prefix+dir)
	}
	return entries, err
}

// sideFile matches the checksums and notes that lie beside data.
var sideFile = regexp.MustCompile(`(?i)\.(crc|md5|sha\d*)$|^(md5|sha\d*)sums$|^(readme|license)(\.|$)`)

// isSideFile also knows the meta.NAME and ent.NAME.* that describe KONECT's out.NAME.
func isSideFile(name string, beside []fs.FileInfo) bool {
	if kind, rest, _ := strings.Cut(name, "."); kind == "meta" || kind == "ent" {
		graph, _, _ := strings.Cut(rest, ".")
		return slices.ContainsFunc(beside, func(e fs.FileInfo) bool { return e.Name() == "out."+graph })
	}
	return sideFile.MatchString(name)
}

func isPartOfTable(dir string) bool {
	return strings.Contains(dir, "=") || strings.HasPrefix(dir, "HIVE_UNION_SUBDIR_")
}

func isHidden(entry fs.FileInfo) bool {
	name := entry.Name()
	return name[0] == '.' ||
		name[0] == '_' && (!entry.IsDir() || !strings.Contains(name, "=")) ||
		strings.HasSuffix(name, "._COPYING_") || strings.HasSuffix(name, "_$folder$")
}
