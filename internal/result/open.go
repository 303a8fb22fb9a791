package result

import (
	"errors"
	"io/fs"
	"path"
	"strings"

	"kerf/hdfsio"
	"kerf/internal/fault"
	"kerf/internal/location"
)

// ErrNotResult is matched by the error for a path that exists but holds no result,
// such as another tool's partition.
var ErrNotResult = errors.New("not a kerf result")

// errReplaced is matched by the error for a result that an overwrite took from under its reader.
var errReplaced = errors.New("was replaced while it was being read; try again")

// attempts bounds how often a reader starts again because of overwrites.
const attempts = 8

// A Result is a committed result, open for reading.
type Result struct {
	Manifest
	FS   hdfsio.FS
	Dir  string // where its files are
	Root string // the directory of nightly results whose pointer led here, or ""

	manifest    []byte
	aside       bool   // Dir is where an overwrite set the result aside
	committedAt string // the result's own directory, if Dir is a pending result that is yet to be copied there
}

// Open reads and checks the manifest of the result at where, which may also be a directory of
// nightly results. The caller closes the result.
func Open(where string) (*Result, error) {
	at, err := location.Open(where)
	if err != nil {
		return nil, err
	}
	r, err := OpenAt(at.FS, at.Path)
	if err != nil {
		_ = at.FS.Close()
	}
	return r, err
}

// OpenAt is [Open] on a file system that the caller keeps; the result needs no closing.
func OpenAt(fsys hdfsio.FS, dir string) (r *Result, err error) {
	for range attempts {
		// An overwrite may have ended between the look at DIR and the look beside it.
		if r, err = openOnce(resultDir{fsys, dir}); !errors.Is(err, errReplaced) && !location.Missing(err) {
			break
		}
	}
	return r, err
}

// View opens a result and calls read with it. If an overwrite replaces the result meanwhile,
// it starts again with the new one, so read must be safe to repeat.
func View(where string, read func(*Result) error) (err error) {
	for range attempts {
		var r *Result
		if r, err = Open(where); err != nil {
			return err
		}
		err = read(r)
		r.Close()
		if !errors.Is(err, errReplaced) {
			break
		}
	}
	return err
}

// Close releases the result's file system.
func (r *Result) Close() { _ = r.FS.Close() }

func openOnce(p resultDir) (*Result, error) {
	r := &Result{FS: p.fs}
	err := r.find(p)
	if err == nil && r.manifest == nil {
		err = r.followLatest(p)
	}
	if err != nil {
		return nil, err
	}
	if r.Manifest, err = parseManifest(path.Join(r.Dir, ManifestName), r.manifest); err != nil {
		return nil, err
	}
	if pending, err := (resultDir{r.FS, r.Dir}).uncopiedResult(&r.Manifest); err != nil {
		return nil, err
	} else if pending != "" {
		r.Dir, r.committedAt = pending, r.Dir
	}
	if _, err := r.FS.Stat(path.Join(r.Dir, SuccessName)); err != nil {
		return nil, r.explain(err)
	}
	if err := checkLengths(r.FS, r.Dir, r.Table(PartTable)); err != nil {
		return nil, r.explain(err)
	}
	return r, nil
}

// find reads the manifest at p, or beside it if an overwrite is under way or was killed.
// If the path exists and has no manifest, that stays nil.
func (r *Result) find(p resultDir) (err error) {
	r.Dir = p.dir
	if r.manifest, err = manifestIn(p.fs, p.dir); err != nil || r.manifest != nil {
		return err
	}
	if _, err = p.fs.Stat(p.dir); err == nil {
		r.manifest, err = manifestIn(p.fs, p.dir) // it may have arrived just now
		if err != nil || r.manifest != nil {
			return err
		}
		_, err = p.fs.Stat(p.dir) // or have come and gone
	}
	if !location.Missing(err) {
		return err
	}
	if r.Dir, err = p.setAside(); err == nil && r.Dir != "" {
		r.aside = true
		r.manifest, err = manifestIn(p.fs, r.Dir)
	}
	if err == nil && r.manifest == nil {
		return fault.BadInput("no result at %s: %w", p.dir, fs.ErrNotExist)
	}
	return err
}

func (r *Result) followLatest(root resultDir) error {
	name, err := Latest(root.fs, root.dir)
	if err == nil && name != "" {
		r.Root = root.dir
		err = r.find(resultDir{root.fs, path.Join(root.dir, name)})
	}
	if err != nil || r.manifest != nil {
		return err
	}
	// What remains of a result must not pass for another tool's table, which is read unchecked.
	if _, err := r.FS.Stat(path.Join(r.Dir, trafficName)); err == nil {
		return fault.BadInput("the result is not whole: %s is missing", path.Join(r.Dir, ManifestName))
	}
	return fault.BadInput("%s is %w: it has no %s", r.Dir, ErrNotResult, ManifestName)
}

// ReadManifest returns the manifest in dir, whether or not its result is whole; nil if there is none.
func ReadManifest(fsys hdfsio.FS, dir string) (*Manifest, error) {
	data, err := manifestIn(fsys, dir)
	if data == nil || err != nil {
		return nil, err
	}
	manifest, err := parseManifest(path.Join(dir, ManifestName), data)
	if err != nil {
		return nil, err
	}
	return &manifest, nil
}

// Latest returns the name that the pointer in root holds, or "" if there is no pointer.
func Latest(fsys hdfsio.FS, root string) (string, error) {
	pointer := path.Join(root, LatestName)
	data, err := hdfsio.ReadFile(fsys, pointer)
	if location.Missing(err) {
		return "", nil
	}
	name := strings.TrimSpace(string(data))
	if err == nil && (name == "" || name != path.Base(name) || strings.HasPrefix(name, ".")) {
		return "", fault.BadInput("%s is damaged: it should hold the name of one result beside it", pointer)
	}
	return name, err
}
