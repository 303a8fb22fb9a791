package result

import (
	"path"

	"kerf/hdfsio"
	"kerf/internal/fault"
	"kerf/internal/location"
)

// CheckOutside refuses an output that lies inside a result or a directory of nightly results.
// It would damage that one, or be removed with it. The user knows the output by name.
func CheckOutside(at location.Location, name string) error {
	for dir := path.Dir(at.Path); ; dir = path.Dir(dir) {
		switch {
		case isResult(at.FS, dir):
			return fault.BadInput("%s is inside the result %s, which only kerf may change; choose another output", name, at.Prefix+dir)
		case isNightlyRoot(at.FS, dir):
			return InsideRoot(name, at.Prefix+dir)
		case dir == path.Dir(dir):
			return nil
		}
	}
}

// InsideRoot is the refusal of an output inside a directory of nightly results.
func InsideRoot(name, root string) error {
	return fault.BadInput("%s is inside the directory of nightly results %s, which only kerf may change; choose another output", name, root)
}

// isResult is false for a directory that cannot be read, as many above a user's own cannot.
func isResult(fsys hdfsio.FS, dir string) bool {
	manifest, _ := manifestIn(fsys, dir)
	return isKerfManifest(manifest)
}

func isNightlyRoot(fsys hdfsio.FS, dir string) bool {
	latest, _ := Latest(fsys, dir)
	return latest != "" && isResult(fsys, path.Join(dir, latest))
}
