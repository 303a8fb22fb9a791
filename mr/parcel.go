package mr

import (
	"kerf/hdfsio"
	"kerf/mr/internal/scratch"
)

// A parcel is bytes that every worker of a round needs. Long ones are written once to a file, not
// copied into each order.
type parcel struct {
	Data   []byte
	File   string
	Extent hdfsio.Extent
}

type parcelBatch struct{ Data []byte }

// pack returns the parcel, and the file to forget once the round is over, if there is one.
func pack(dir *scratch.Dir, data []byte, inlineBytes int64) (parcel, *spillFile, error) {
	if int64(len(data)) <= inlineBytes {
		return parcel{Data: data}, nil, nil
	}
	packed := &block{batch: &parcelBatch{data}}
	if err := save(dir, []*block{packed}); err != nil {
		return parcel{}, nil, err
	}
	return parcel{File: packed.file.name, Extent: packed.extent}, packed.file, nil
}

func (p parcel) open(dir *scratch.Dir) ([]byte, error) {
	if p.File == "" {
		return p.Data, nil
	}
	var batch parcelBatch
	err := dir.ReadBatch(p.File, p.Extent, &batch)
	return batch.Data, err
}
