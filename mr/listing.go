package mr

import (
	"slices"

	"kerf/hdfsio"
)

// A listing tells another process where blocks of one dataset or column are.
type listing struct {
	Dataset uint64
	Names   []string
	Files   []listedFile
	Blocks  []listedBlock
}

// A listedFile is a file of its own, or the stretch of a log from Start to End.
type listedFile struct {
	Name       int
	Start, End int64
}

type listedBlock struct {
	Task, Partition, File int
	Extent                hdfsio.Extent
	Bytes                 int64
	From, To              int
}

// A partitionBlock is a block with its place in a dataset.
type partitionBlock struct {
	task, partition int
	*block
}

// list says where blocks are, which must all be in files.
func list(dataset uint64, blocks []partitionBlock) listing {
	l := listing{Dataset: dataset, Blocks: make([]listedBlock, len(blocks))}
	names, files := map[string]int{}, map[*spillFile]int{}
	for i, b := range blocks {
		if _, seen := names[b.file.name]; !seen {
			names[b.file.name], l.Names = len(l.Names), append(l.Names, b.file.name)
		}
		if _, seen := files[b.file]; !seen {
			files[b.file], l.Files = len(l.Files), append(l.Files, listedFile{names[b.file.name], b.file.start, b.file.end})
		}
		l.Blocks[i] = listedBlock{b.task, b.partition, files[b.file], b.extent, b.bytes, b.from, b.to}
	}
	return l
}

// receive turns a listing into blocks of this store.
func (s *store) receive(l listing) []partitionBlock {
	files := make([]*spillFile, len(l.Files))
	for i, file := range l.Files {
		files[i] = s.existingFile(l.Names[file.Name], file.Start, file.End)
	}
	blocks := make([]partitionBlock, len(l.Blocks))
	for i, b := range l.Blocks {
		files[b.File].add()
		blocks[i] = partitionBlock{b.Task, b.Partition, &block{bytes: b.Bytes, file: files[b.File], extent: b.Extent, from: b.From, to: b.To}}
	}
	return blocks
}

// relist gives a worker's dataset these blocks instead of its old ones, or adds them to a column's
// log. The batches that the worker has in memory stay there.
func (s *store) relist(e *entry, blocks []partitionBlock) {
	type address struct {
		file   string
		offset int64
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	held := map[address]any{}
	for old := range e.all {
		if old.batch != nil {
			held[address{old.file.name, old.extent.Offset}] = old.batch
		}
		s.unload(old)
	}
	if e.unlisted = nil; e.column == nil {
		clear(e.partitions)
	}
	for _, b := range blocks {
		if b.batch = held[address{b.file.name, b.extent.Offset}]; b.batch != nil {
			s.loaded += b.bytes
		}
		e.partitions[b.partition] = append(e.partitions[b.partition], b.block)
	}
}

// written returns what the listed blocks cost to write.
func (l listing) written() (t Traffic) {
	t.Files = len(slices.DeleteFunc(slices.Clone(l.Files), func(file listedFile) bool { return file.End > 0 }))
	for _, b := range l.Blocks {
		t.FileBytes += b.Extent.Length
	}
	return t
}
