package scratch

import (
	"io"
	"path"
	"slices"
	"sync"

	"kerf/hdfsio"
)

const (
	// A reducer reads every file of a shuffle in turn, so with more files than mostParked each batch
	// costs an opening. But each parked reader holds one of a DataNode's 4,096 threads, and this
	// leaves three quarters of them free with sixteen workers to a node.
	mostParked = 64
	mostSkip   = 1 << 20 // reading past this much costs about what opening again does
)

// ReadBatch reads one batch of a file. Opening a file on HDFS takes two calls to the NameNode and
// a connection, so a reader stays open until [Dir.Rest], for a batch that lies a little further on.
func (d *Dir) ReadBatch(name string, extent hdfsio.Extent, into any) error {
	fsys, dir, err := d.Open()
	if err != nil {
		return err
	}
	if d.remote {
		fsys = parkingFS{fsys, &d.streams}
	}
	return hdfsio.ReadBatch(fsys, path.Join(dir, name), extent, into)
}

// ReadLocalBatch is ReadBatch for a directory on a local disk. The batch's columns lie in the buffer, which it may grow.
func (d *Dir) ReadLocalBatch(name string, extent hdfsio.Extent, buffer *[]byte, into any) error {
	fsys, dir, err := d.Open()
	if err != nil {
		return err
	}
	file, err := fsys.Open(path.Join(dir, name), extent.Offset)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	*buffer = slices.Grow((*buffer)[:0], int(extent.Length))[:extent.Length]
	if _, err = io.ReadFull(file, *buffer); err == nil && hdfsio.DecodeBatch(*buffer, extent, into) == nil {
		return nil
	}
	return d.ReadBatch(name, extent, into) // which says what is wrong
}

// Rest closes the readers that were left open.
func (d *Dir) Rest() { d.streams.trim(0) }

type streams struct {
	mu     sync.Mutex
	parked []*stream // the longest unused first
}

// take returns a parked stream of the file that has not passed offset and is near it, or nil.
func (s *streams) take(name string, offset int64) *stream {
	s.mu.Lock()
	defer s.mu.Unlock()
	at := slices.IndexFunc(s.parked, func(p *stream) bool {
		return p.name == name && p.offset <= offset && offset-p.offset <= mostSkip
	})
	if at < 0 {
		return nil
	}
	found := s.parked[at]
	s.parked = slices.Delete(s.parked, at, at+1)
	return found
}

func (s *streams) trim(keep int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for len(s.parked) > keep {
		_ = s.parked[0].file.Close()
		s.parked = s.parked[1:]
	}
}

// parkingFS opens streams whose Close parks them.
type parkingFS struct {
	hdfsio.FS
	streams *streams
}

func (p parkingFS) Open(name string, offset int64) (io.ReadCloser, error) {
	if parked := p.streams.take(name, offset); parked != nil {
		if _, err := io.CopyN(io.Discard, parked, offset-parked.offset); err == nil {
			return parked, nil
		}
		_ = parked.file.Close()
	}
	file, err := p.FS.Open(name, offset)
	if err != nil {
		return nil, err
	}
	return &stream{file: file, name: name, offset: offset, home: p.streams}, nil
}

type stream struct {
	file   io.ReadCloser
	name   string
	offset int64
	spent  bool
	home   *streams
}

func (s *stream) Read(p []byte) (int, error) {
	n, err := s.file.Read(p)
	s.offset, s.spent = s.offset+int64(n), s.spent || err != nil
	return n, err
}

func (s *stream) Close() error {
	if s.spent {
		return s.file.Close()
	}
	s.home.mu.Lock()
	s.home.parked = append(s.home.parked, s)
	s.home.mu.Unlock()
	s.home.trim(mostParked)
	return nil
}
