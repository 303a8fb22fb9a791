package mr

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"runtime/debug"
	"slices"
	"time"

	"kerf/internal/fault"
	"kerf/mr/internal/codec"
)

// A handshake is the driver's first message to a worker.
type handshake struct {
	Workers int
	Memory  int64
	Build   string
}

// A request asks a worker for some tasks of a round. A worker has at most one at a time, and answers
// it with reports of which the last says so. A request without tasks cancels the one before.
type request struct {
	Stage   string
	Tasks   int
	Indexes []int
	Params  broadcast
	Dropped []uint64 // handles that the worker may forget
	Updates []update
}

// An update brings a worker's view of a dataset or column up to date.
type update struct {
	ID     uint64
	Fresh  bool // start from an empty one
	Length int  // of a column
	// Listing has all of a dataset's blocks, or a column's new patches. It is nil if there are none.
	Listing *broadcast
}

// A report tells of the tasks that ended since the last one. What they emitted is durable by then.
type report struct {
	Done    []finished
	Emitted []listing
	Failure *failure
	Last    bool
	// Forgot says that the worker has emptied its store, because it could not follow the request.
	Forgot bool
}

type finished struct {
	Index    int
	Result   []byte
	Read     []uint64
	Drained  [][2]uint64 // dataset and partition
	Counters map[string]int64
	Elapsed  time.Duration
}

// A failure is a task's error in a form that can travel.
type failure struct {
	Index   int
	Kind    fault.Kind
	Message string
	Lasting bool // no other worker would fare better
}

func failureOf(index int, err error) *failure {
	kind := fault.KindOf(err)
	lasting := kind != fault.KindOther || errors.Is(err, errPanic) || errors.Is(err, errOtherBuild)
	return &failure{Index: index, Kind: kind, Message: err.Error(), Lasting: lasting}
}

func (f *failure) err() error { return &fault.Error{Kind: f.Kind, Message: f.Message} }

func encode(value any) ([]byte, error) {
	data, err := codec.Encode(value)
	if err != nil {
		return nil, fmt.Errorf("%w: %T cannot travel: %w", errPanic, value, err)
	}
	return data, nil
}

func decode(data []byte, into any) error {
	if err := codec.Decode(data, into); err != nil {
		return fmt.Errorf("decoding %T: %w", into, err)
	}
	return nil
}

var errOtherBuild = errors.New("the worker is another build of the program than the driver; give --worker-binary one of the same version")

// buildSignature is the same for builds of one source on any platform.
func buildSignature() string {
	sum := sha256.New()
	_, _ = fmt.Fprintln(sum, slices.Sorted(maps.Keys(registry)))
	if info, ok := debug.ReadBuildInfo(); ok {
		_, _ = fmt.Fprintln(sum, info.Main.Version)
	}
	return fmt.Sprintf("%x", sum.Sum(nil)[:8])
}
