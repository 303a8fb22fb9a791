package rows

import (
	"encoding/binary"
	"math"
	"slices"

	"kerf/mr"
)

// A task holds shuffleBytes for at most mostFanOut partitions, so that no batch is tiny.
const (
	shuffleBytes = 8 << 20
	mostFanOut   = 128 + 1 // the rows without a part have a destination too
)

// records is a batch of a shuffle. Each record is its destination, its length and its bytes.
type records struct{ Bytes []byte }

// A shuffle takes records of bytes to any number of destinations, and keeps their order. For more than
// a task can buffer, it goes in rounds, as a radix sort does from the highest digit.
type shuffle struct {
	Destinations, FanOut int
	// Span consecutive destinations share a partition of Records, until finish has made it 1.
	Span    int
	Records mr.Dataset[records]
}

func newShuffle(rt *mr.Runtime, destinations int) shuffle {
	s := shuffle{Destinations: destinations, FanOut: destinations, Span: 1}
	for rounds := 2.0; s.FanOut > mostFanOut; rounds++ {
		s.FanOut = int(math.Pow(float64(destinations), 1/rounds)) + 1
	}
	for s.Span*s.FanOut < destinations {
		s.Span *= s.FanOut
	}
	return s.withSpan(rt, s.Span)
}

func (s shuffle) withSpan(rt *mr.Runtime, span int) shuffle {
	s.Span, s.Records = span, mr.NewDataset[records](rt, (s.Destinations+span-1)/span)
	return s
}

type refineParams struct{ From, To shuffle }

var refineStage = mr.Register("rows/shuffle", func(t *mr.Task, p refineParams) (bool, error) {
	out := p.To.sender(t, t.Index*p.To.FanOut)
	if err := p.From.drain(t, out.send); err != nil {
		return false, err
	}
	return true, out.close()
})

// finish gives each destination a partition of its own.
func (s *shuffle) finish(rt *mr.Runtime) error {
	for s.Span > 1 {
		from := *s
		*s = from.withSpan(rt, from.Span/from.FanOut)
		_, err := refineStage.Run(rt, from.Records.Partitions, refineParams{from, *s})
		if from.drop(rt); err != nil {
			return err
		}
	}
	return nil
}

func (s *shuffle) drop(rt *mr.Runtime) { s.Records.Drop(rt) }

// drain visits the records of the task's partition, which nobody reads again.
func (s shuffle) drain(t *mr.Task, visit func(destination int, record []byte) error) error {
	s.Records.Drain(t, t.Index)
	return s.Records.Each(t, t.Index, func(batch *records) (err error) {
		for rest := batch.Bytes; len(rest) > 0 && err == nil; {
			var destination uint64
			var record []byte
			destination, rest = cutNumber(rest)
			record, rest = cutBytes(rest)
			err = visit(int(destination), record)
		}
		if err != nil {
			return err
		}
		return t.Context().Err()
	})
}

// A sender buffers one task's records for the FanOut partitions from first on.
type sender struct {
	shuffle
	task    *mr.Task
	first   int
	buffers [][]byte
}

func (s shuffle) sender(t *mr.Task, first int) *sender {
	return &sender{s, t, first, make([][]byte, s.FanOut)}
}

func (s *sender) send(destination int, record []byte) error {
	at := destination/s.Span - s.first
	s.buffers[at] = appendBytes(binary.AppendUvarint(s.buffers[at], uint64(destination)), record)
	if len(s.buffers[at]) < shuffleBytes/max(s.FanOut, 8) {
		return nil
	}
	return s.flush(at)
}

func (s *sender) flush(at int) error {
	held := s.buffers[at]
	if s.buffers[at] = held[:0]; len(held) == 0 {
		return nil
	}
	return s.Records.Emit(s.task, s.first+at, &records{slices.Clone(held)})
}

func (s *sender) close() (err error) {
	for at := 0; at < len(s.buffers) && err == nil; at++ {
		err = s.flush(at)
	}
	return err
}

func appendBytes(to, value []byte) []byte {
	return append(binary.AppendUvarint(to, uint64(len(value))), value...)
}

func cutNumber(data []byte) (number uint64, rest []byte) {
	if data[0] < 0x80 {
		return uint64(data[0]), data[1:]
	}
	number, size := binary.Uvarint(data)
	return number, data[size:]
}

func cutBytes(data []byte) (value, rest []byte) {
	length, rest := cutNumber(data)
	return rest[:length], rest[length:]
}
