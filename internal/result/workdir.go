package result

import (
	"bytes"
	"io/fs"
	"path"
	"slices"
	"strings"

	"kerf/hdfsio"
	"kerf/internal/location"
	"kerf/internal/owner"
)

// A run writes in a hidden sibling of DIR, its work directory:
//
//	.DIR.kerf-TOKEN/new   the result being written; renaming it to DIR commits it
//	.DIR.kerf-TOKEN/old   the earlier result, set aside just before that rename
//
// "old" stands in for a missing DIR only while "new" is still beside it. So the rename that
// publishes the new result retires the old one in the same atomic step.
const (
	draftName = "new"
	asideName = "old"
)

// A resultDir is a directory that holds a result, or will.
type resultDir struct {
	fs  hdfsio.FS
	dir string
}

func (p resultDir) workPrefix() string {
	const longest = 160 // with a token, this stays under the 255 bytes of a name
	name := path.Base(p.dir)
	if len(name) > longest {
		name = strings.ToValidUTF8(name[:longest], "") + checksumOf([]byte(name))
	}
	return "." + name + ".kerf-"
}

func (p resultDir) workDir(token owner.Token) string {
	return path.Join(path.Dir(p.dir), p.workPrefix()+string(token))
}

// work is the work directory of some run.
type work struct {
	dir   string
	token owner.Token
	info  fs.FileInfo
}

// works lists the work directories of all runs into this directory.
func (p resultDir) works() ([]work, error) {
	entries, err := p.fs.List(path.Dir(p.dir))
	if location.Missing(err) {
		return nil, nil
	}
	var works []work
	for _, entry := range entries {
		if rest, found := strings.CutPrefix(entry.Name(), p.workPrefix()); found && owner.Token(rest).Valid() {
			works = append(works, work{p.workDir(owner.Token(rest)), owner.Token(rest), entry})
		}
	}
	return works, err
}

// setAside returns where an unfinished overwrite left the earlier result, or "".
func (p resultDir) setAside() (string, error) {
	works, err := p.works()
	if err != nil {
		return "", err
	}
	for _, w := range works {
		entries, err := p.fs.List(w.dir)
		if err != nil && !location.Missing(err) {
			return "", err
		}
		if standsIn(entries) {
			return path.Join(w.dir, asideName), nil
		}
	}
	return "", nil
}

// standsIn reports whether the entries of a work directory are those of an unfinished overwrite.
func standsIn(entries []fs.FileInfo) bool {
	has := func(name string) bool {
		return slices.ContainsFunc(entries, func(entry fs.FileInfo) bool { return entry.Name() == name })
	}
	return has(draftName) && has(asideName)
}

// manifestIn returns the bytes of the manifest in dir, or nil if there is none. As a manifest
// holds the time of its writing, these bytes tell one result from another.
func manifestIn(fsys hdfsio.FS, dir string) ([]byte, error) {
	data, err := hdfsio.ReadFile(fsys, path.Join(dir, ManifestName))
	if location.Missing(err) {
		return nil, nil
	}
	return data, err
}

// holds reports whether dir has the given manifest, or has none if that is nil.
func holds(fsys hdfsio.FS, dir string, manifest []byte) (bool, error) {
	found, err := manifestIn(fsys, dir)
	return err == nil && bytes.Equal(found, manifest), err
}
