package mr

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"os"
	"path"
	"strings"
	"sync"

	"kerf/hdfsio"
)

// scratch is the run's own directory, made when the first file needs it.
type scratch struct {
	root string // as the user would write it

	mu    sync.Mutex
	fs    hdfsio.FS
	dir   string // root, inside fs
	files int
}

func newScratch(parent string) *scratch {
	return &scratch{root: strings.TrimSuffix(cmp.Or(parent, os.TempDir()), "/") + "/kerf-" + rand.Text()}
}

func (s *scratch) newPath(name string) (hdfsio.FS, string, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.fs == nil {
		fs, dir, err := hdfsio.Resolve(s.root)
		if err != nil {
			return nil, "", fmt.Errorf("scratch directory: %w", err)
		}
		s.fs, s.dir = fs, dir
	}
	s.files++
	return s.fs, path.Join(s.dir, fmt.Sprintf("%06d-%s", s.files, name)), nil
}

func (s *scratch) location(name string) (string, error) {
	_, file, err := s.newPath(name)
	return s.root + "/" + path.Base(file), err
}

func (s *scratch) remove() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.fs == nil {
		return nil
	}
	fs := s.fs
	s.fs = nil
	return cmp.Or(fs.Remove(s.dir), fs.Close())
}
