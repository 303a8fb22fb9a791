package rows

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math/bits"

	"github.com/zeebo/xxh3"

	"kerf/hdfsio"
	"kerf/internal/fault"
	"kerf/mr"
)

// A ResultFile is an Arrow file of a result, whose last column is a part.
type ResultFile struct {
	Location string
	Extent   hdfsio.Extent
	Rows     int64
	// IDs is the number of columns of ids that it begins with: 1 for vertices, 2 for edges.
	IDs int
}

type entriesParams struct {
	Parts Parts
	Out   shuffle
}

// Locations tells the engine which files the tasks must reach.
func (p entriesParams) Locations() (locations []string) {
	for _, file := range p.Parts.Files {
		locations = append(locations, file.Location)
	}
	return locations
}

// entriesStage sends each key of one file, with its part, to the key's bucket.
var entriesStage = mr.Register("rows/parts", func(t *mr.Task, p entriesParams) (bool, error) {
	file, out := p.Parts.Files[t.Index], p.Out.sender(t, 0)
	fsys, name, err := hdfsio.Resolve(file.Location)
	if err != nil {
		return false, err
	}
	defer func() { _ = fsys.Close() }()
	var source, target, key, entry []byte
	err = hdfsio.ReadTable(fsys, name, file.Extent, func(columns []hdfsio.TableColumn) (err error) {
		parts, ok := columns[len(columns)-1].Values.([]int32)
		if !ok {
			return fmt.Errorf("%s: %w: its last column holds no parts", file.Location, hdfsio.ErrDamaged)
		}
		for row := 0; row < len(parts) && err == nil; row++ {
			source, target = appendColumnKey(source[:0], columns[0], row), appendColumnKey(target[:0], columns[file.IDs-1], row)
			key = appendEdgeKey(key[:0], source, target, p.Parts.Directed)
			entry = binary.AppendUvarint(appendBytes(entry[:0], key), uint64(parts[row]))
			err = out.send(bucketOf(key, p.Out.Destinations), entry)
		}
		return err
	})
	if errors.Is(err, hdfsio.ErrDamaged) {
		return false, fault.BadInput("the result is not whole: %w", err)
	} else if err != nil {
		return false, err
	}
	return true, out.close()
})

func appendColumnKey(key []byte, column hdfsio.TableColumn, row int) []byte {
	if integers, ok := column.Values.([]int64); ok {
		return appendIntegerKey(key, integers[row])
	}
	return appendTextKey(key, []byte(column.Values.([]string)[row]))
}

// An index is a hash table from keys to parts, with linear probing. It can be a dataset's batch.
type index struct {
	Entries []byte   // a byte that is not used, and then each key with its part
	Slots   []uint32 // where an entry begins, or 0
}

// slotBytes is the most that the slots take for each entry.
const slotBytes = 16

// buildIndex indexes the entries of the task's bucket.
func buildIndex(t *mr.Task, entries shuffle) (*index, error) {
	x, count := &index{Entries: []byte{0}}, 0
	err := entries.drain(t, func(_ int, entry []byte) error {
		x.Entries, count = append(x.Entries, entry...), count+1
		return nil
	})
	x.Slots = make([]uint32, 1<<bits.Len(uint(2*count)))
	for rest := x.Entries[1:]; len(rest) > 0; {
		at := len(x.Entries) - len(rest)
		var key []byte
		key, rest = cutBytes(rest)
		_, rest = cutNumber(rest)
		slot, _ := x.probe(key)
		*slot = uint32(at)
	}
	return x, err
}

// probe returns the slot that a key has or would get, and its part or noPart.
func (x *index) probe(key []byte) (slot *uint32, part int32) {
	mask := uint64(len(x.Slots) - 1)
	for at := xxh3.Hash(key); ; at++ {
		if slot = &x.Slots[at&mask]; *slot == 0 {
			return slot, noPart
		}
		if found, rest := cutBytes(x.Entries[*slot:]); bytes.Equal(found, key) {
			part, _ := cutNumber(rest)
			return slot, int32(part)
		}
	}
}

type indexParams struct {
	Entries shuffle
	Out     mr.Dataset[index]
}

var indexStage = mr.Register("rows/index", func(t *mr.Task, p indexParams) (bool, error) {
	built, err := buildIndex(t, p.Entries)
	if err != nil {
		return false, err
	}
	return true, p.Out.Emit(t, t.Index, built)
})
