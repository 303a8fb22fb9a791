package mr

import (
	"kerf/hdfsio"
	"kerf/mr/internal/scratch"
)

// A broadcast is bytes that every worker of a round needs. Long ones are written once to a file, not
// copied into each request.
type broadcast struct {
	Data   []byte
	File   string
	Extent hdfsio.Extent
}

type broadcastBatch struct{ Data []byte }

// pack returns the broadcast, and the file to forget once the round is over, if there is one.
func pack(dir *scratch.Dir, data []byte, inlineBytes int64) (broadcast, *spillFile, error) {
	if int64(len(data)) <= inlineBytes {
		return broadcast{Data: data}, nil, nil
	}
	packed := &block{batch: &broadcastBatch{data}}
	if err := save(dir, []*block{packed}); err != nil {
		return broadcast{}, nil, err
	}
	return broadcast{File: packed.file.name, Extent: packed.extent}, packed.file, nil
}

func (p broadcast) open(dir *scratch.Dir) ([]byte, error) {
	if p.File == "" {
		return p.Data, nil
	}
	var batch broadcastBatch
	err := dir.ReadBatch(p.File, p.Extent, &batch)
	return batch.Data, err
}
