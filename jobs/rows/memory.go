package rows

import "kerf/mr"

// taskBytes is what a task holds: a shuffle's buffers beside a reader or a bucket's index, or a row group.
const taskBytes = 28 << 20

func (entriesParams) TaskBytes() int64 { return taskBytes }
func (keysParams) TaskBytes() int64    { return taskBytes }
func (answerParams) TaskBytes() int64  { return taskBytes }
func (routeParams) TaskBytes() int64   { return taskBytes }
func (refineParams) TaskBytes() int64  { return taskBytes }
func (writeParams) TaskBytes() int64   { return taskBytes }

// checkMemory asks for the same whatever the size of the table, unless that is too small to fill the buffers.
func (j *job) checkMemory() error {
	const expansion = 8 // of a compressed file, in a task
	return j.rt.CheckMemory(mr.MemoryFor(min(taskBytes, expansion*j.input.bytes())), "shuffling these rows", "")
}
