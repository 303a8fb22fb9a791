package columnar

import "github.com/apache/arrow-go/v18/arrow/memory"

// cappedAllocator refuses what a damaged length would ask of Arrow's library.
type cappedAllocator struct {
	memory.Allocator
	most int
}

// newCappedAllocator allows for a buffer that is compressed a thousandfold.
func newCappedAllocator(fileSize int64) cappedAllocator {
	const least, most = 64 << 20, 4 << 30
	return cappedAllocator{memory.NewGoAllocator(), int(min(max(least, 1000*min(fileSize, most)), most))}
}

func (a cappedAllocator) Allocate(size int) []byte {
	a.check(size)
	return a.Allocator.Allocate(size)
}

func (a cappedAllocator) Reallocate(size int, b []byte) []byte {
	a.check(size)
	return a.Allocator.Reallocate(size, b)
}

func (a cappedAllocator) check(size int) {
	if size < 0 || size > a.most {
		panic(damaged("a buffer claims %d bytes", size))
	}
}
