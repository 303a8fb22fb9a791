package rpc

import (
	"slices"
	"sync"
)

// Tails lets the library read the bytes of a file that are yet to be written. A DataNode holds
// such a request until they come, for up to three seconds, so following a file needs no polling
// and, after the first read, no call to the NameNode. The library asks only for bytes that it
// believes to exist, so it is told that the file is closed and has the length that is wanted.
// Only a file's first block can be followed.
type Tails struct {
	mu     sync.Mutex
	byFile map[string]*Tail
}

// A Tail is one file being followed, by one goroutine.
type Tail struct {
	// Length is what the library is told.
	Length uint64

	status  message
	block   message
	replica int
}

// Field numbers from ClientNamenodeProtocol.proto and hdfs.proto.
const (
	askedPath     = 1
	answeredValue = 1
	statusLength  = 3

	locatedLength       = 1
	locatedBlocks       = 2
	locatedOpen         = 3
	locatedLastComplete = 5

	blockIdentity = 1
	blockOffset   = 2
	blockCorrupt  = 4
	blockToken    = 5
	identityBytes = 4
)

// Follow starts to answer for a file, until stop is called.
func (t *Tails) Follow(path string) (tail *Tail, stop func()) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.byFile == nil {
		t.byFile = map[string]*Tail{}
	}
	tail = &Tail{}
	t.byFile[path] = tail
	return tail, func() {
		t.mu.Lock()
		defer t.mu.Unlock()
		delete(t.byFile, path)
	}
}

// Refresh has the next read ask the NameNode again, and go to another replica.
func (t *Tail) Refresh() { t.status, t.block, t.replica = nil, nil, t.replica+1 }

func (t *Tails) answer(request packet, relay func(packet) packet) packet {
	t.mu.Lock()
	tail := t.byFile[request.body().text(askedPath)]
	t.mu.Unlock()
	switch {
	case tail == nil:
		return relay(request)
	case request[1].text(callMethod) == "getFileInfo":
		return tail.describe(request, relay)
	default:
		return tail.locate(request, relay)
	}
}

func (t *Tail) describe(request packet, relay func(packet) packet) packet {
	if t.status == nil {
		reply := relay(request)
		if t.status = reply.body().bytes(answeredValue); t.status == nil {
			return reply
		}
	}
	return replyWith(request, t.status.withNumber(statusLength, t.Length))
}

// locate offers one replica, because the library would wait out each of them in turn.
func (t *Tail) locate(request packet, relay func(packet) packet) packet {
	if t.block == nil {
		reply := relay(request)
		blocks := reply.body().bytes(answeredValue).values(locatedBlocks)
		if len(blocks) == 0 || len(blocks[0].values(blockLocations)) == 0 {
			return errorReply(request, Failed, "the file has no block to read yet")
		}
		t.block = blocks[0]
	}
	return replyWith(request, message{}.withNumber(locatedLength, t.Length).withBytes(locatedBlocks, t.shownBlock()).
		withNumber(locatedOpen, 0).withNumber(locatedLastComplete, 1))
}

// shownBlock returns the block with the length that is wanted, and the replica whose turn it is.
func (t *Tail) shownBlock() message {
	replicas := t.block.values(blockLocations)
	if sound := slices.DeleteFunc(slices.Clone(replicas), func(info message) bool { return DataNode{info}.isAvoided() }); len(sound) > 0 {
		replicas = sound
	}
	return message{}.
		withBytes(blockIdentity, t.block.bytes(blockIdentity).withNumber(identityBytes, t.Length)).
		withNumber(blockOffset, 0).
		withBytes(blockLocations, replicas[t.replica%len(replicas)]).
		withNumber(blockCorrupt, 0).
		withBytes(blockToken, t.block.bytes(blockToken))
}

func replyWith(request packet, value message) packet {
	return append(successReply(request), message{}.withBytes(answeredValue, value))
}
