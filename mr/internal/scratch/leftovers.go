package scratch

import (
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"syscall"
	"time"

	"kerf/hdfsio"
	"kerf/internal/owner"
)

const (
	// ResumePrefix starts the name of a run's directory of checkpoints, which may outlive the run.
	ResumePrefix = "resume-"
	// endedName marks a run as over for those who cannot see its process.
	endedName = "ended"

	// A run that has not touched its directory for staleAfter is taken for dead on any machine.
	staleAfter = 72 * time.Hour
	// mostResumable is how many ended runs keep their checkpoints.
	mostResumable = 4
)

// A Neighbour is the directory of another run under the same parent.
type Neighbour struct {
	Path    string
	Over    bool // the run is known to have ended
	info    fs.FileInfo
	entries []fs.FileInfo
}

// neighbours lists the runs under parent that this user can read, the latest first.
func neighbours(fsys hdfsio.FS, parent string) (runs []Neighbour) {
	infos, _ := fsys.List(parent)
	for _, info := range infos {
		name, isRun := strings.CutPrefix(info.Name(), runPrefix)
		token := owner.Token(name)
		if !isRun || !token.Valid() || !info.IsDir() || !ownedHere(info) {
			continue
		}
		run := Neighbour{Path: path.Join(parent, info.Name()), info: info}
		var err error
		if run.entries, err = fsys.List(run.Path); err == nil {
			run.Over = token.Dead() || run.has(endedName)
			runs = append(runs, run)
		}
	}
	slices.SortFunc(runs, func(a, b Neighbour) int { return b.info.ModTime().Compare(a.info.ModTime()) })
	return runs
}

// ownedHere keeps even root from trusting what another user left on the local disk.
func ownedHere(info fs.FileInfo) bool {
	status, local := info.Sys().(*syscall.Stat_t)
	return !local || int(status.Uid) == os.Geteuid()
}

func (n Neighbour) has(name string) bool {
	return slices.ContainsFunc(n.entries, func(entry fs.FileInfo) bool { return entry.Name() == name })
}

func isResume(entry fs.FileInfo) bool { return strings.HasPrefix(entry.Name(), ResumePrefix) }

// Holding returns the other runs whose directories are private and have an entry of this name.
func (d *Dir) Holding(name string) (hdfsio.FS, []Neighbour) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.resolve() != nil {
		return nil, nil
	}
	return d.fs, slices.DeleteFunc(neighbours(d.fs, path.Dir(d.path)), func(run Neighbour) bool {
		return run.Path == d.path || run.info.Mode().Perm() != 0o700 || !run.has(name)
	})
}

// sweep removes what ended runs left under parent, but for the checkpoints of the latest few.
// Whatever it fails to remove waits for the next run.
func sweep(fsys hdfsio.FS, parent string) {
	kept := 0
	for _, run := range neighbours(fsys, parent) {
		switch expired := time.Since(run.info.ModTime()) > staleAfter; {
		case !expired && !run.Over:
		case !expired && kept < mostResumable && slices.ContainsFunc(run.entries, isResume):
			kept++
			_ = strip(fsys, run.Path, run.entries)
		default:
			_ = fsys.Remove(run.Path)
		}
	}
}

func strip(fsys hdfsio.FS, dir string, entries []fs.FileInfo) error {
	for _, entry := range entries {
		if !isResume(entry) && entry.Name() != endedName {
			if err := fsys.Remove(path.Join(dir, entry.Name())); err != nil {
				return err
			}
		}
	}
	return nil
}

// retire leaves nothing of a run but its checkpoints, if it has any.
func retire(fsys hdfsio.FS, dir string) error {
	entries, err := fsys.List(dir)
	if err != nil || !slices.ContainsFunc(entries, isResume) {
		return fsys.Remove(dir)
	}
	if err := strip(fsys, dir, entries); err != nil {
		return err
	}
	return fsys.Mkdir(path.Join(dir, endedName))
}
