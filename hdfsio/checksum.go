package hdfsio

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io"

	"kerf/internal/columnar"
)

// ErrDamaged is matched by errors about data that is not what was written.
var ErrDamaged = columnar.ErrDamaged

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// An Extent is a range of a file's bytes, with their CRC-32C.
type Extent struct {
	Offset, Length int64
	Checksum       uint32
}

func (e Extent) verify(data []byte) error {
	if int64(len(data)) != e.Length {
		return fmt.Errorf("%w: %d bytes where %d were written", ErrDamaged, len(data), e.Length)
	}
	if sum := crc32.Checksum(data, castagnoli); sum != e.Checksum {
		return fmt.Errorf("%w: checksum %08x where %08x was written", ErrDamaged, sum, e.Checksum)
	}
	return nil
}

// readExtent returns the bytes of an extent, or as many as the file has.
func readExtent(fsys FS, path string, extent Extent) ([]byte, error) {
	if extent.Offset < 0 || extent.Length < 0 {
		return nil, fmt.Errorf("%s: %w: negative offset or length", path, ErrDamaged)
	}
	file, err := fsys.Open(path, extent.Offset)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	data := make([]byte, extent.Length)
	filled := 0
	// Not io.ReadFull, which would make a dropped connection look like a short file.
	for filled < len(data) && err == nil {
		var n int
		n, err = file.Read(data[filled:])
		filled += n
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	return data[:filled], nil
}

// extentWriter keeps the extent of the bytes written since the last cut.
type extentWriter struct {
	out    io.Writer
	extent Extent
}

func (w *extentWriter) Write(p []byte) (int, error) {
	n, err := w.out.Write(p)
	w.extent.Length += int64(n)
	w.extent.Checksum = crc32.Update(w.extent.Checksum, castagnoli, p[:n])
	return n, err
}

// Seek only tells the position, which is all that Arrow's writer asks of it.
func (w *extentWriter) Seek(offset int64, whence int) (int64, error) {
	if offset != 0 || whence != io.SeekCurrent {
		return 0, errors.New("cannot seek in a file that is being written")
	}
	return w.extent.Offset + w.extent.Length, nil
}

func (w *extentWriter) cut() Extent {
	done := w.extent
	w.extent = Extent{Offset: done.Offset + done.Length}
	return done
}
