package result

import (
	"bufio"
	"cmp"
	"hash/crc32"
	"io"

	"kerf/hdfsio"
)

// WriteCounted is [Output.Write] for a writer that does not know its own extent.
func (o Output) WriteCounted(name string, write func(io.Writer) (rows int64, err error)) (Written, error) {
	return o.Write(name, func(file io.Writer) (int64, hdfsio.Extent, error) {
		var sum extentSum
		buffer := bufio.NewWriterSize(io.MultiWriter(file, &sum), 64<<10)
		rows, err := write(buffer)
		err = cmp.Or(err, buffer.Flush())
		return rows, hdfsio.Extent(sum), err
	})
}

// extentSum is the extent of what has been written to it.
type extentSum hdfsio.Extent

func (s *extentSum) Write(p []byte) (int, error) {
	s.Length, s.Checksum = s.Length+int64(len(p)), crc32.Update(s.Checksum, crc32.MakeTable(crc32.Castagnoli), p)
	return len(p), nil
}
