package mr

// A broadcast is bytes that every worker of a round needs. Long ones are written once to the scratch
// directory, not copied into each request.
type broadcast struct {
	Data  []byte
	Where *listing
}

type broadcastBatch struct{ Data []byte }

// broadcast returns the message, and the block to free once the round is over, if there is one.
func (s *store) broadcast(data []byte, workers int, t tuning) (broadcast, *block, error) {
	if int64(len(data)) <= t.inlineBytes/int64(workers) {
		return broadcast{Data: data}, nil, nil
	}
	written := []partitionBlock{{block: &block{batch: &broadcastBatch{data}, bytes: int64(len(data))}}}
	if err := s.share(written, 1, workers, t.logBytes); err != nil {
		return broadcast{}, nil, err
	}
	written[0].batch = nil
	where := list(0, written)
	return broadcast{Where: &where}, written[0].block, nil
}

// decode reads the broadcast into what it was encoded from.
func (b broadcast) decode(s *store, into any) error {
	batch := broadcastBatch{b.Data}
	if b.Where != nil {
		written := s.receive(*b.Where)[0]
		if err := written.file.read(written.extent, &batch); err != nil {
			return err
		}
	}
	return decode(batch.Data, into)
}
