package rpc

// Field numbers from ClientNamenodeProtocol.proto.
const (
	completeLastBlock = 3
	completeFileID    = 4
)

// lastBlocks holds the last block of each file that is waiting to be closed, by the file's id.
type lastBlocks map[uint64]message

// complete names the file's last block in every request to close it. The library names it only in
// the first, but a NameNode does not take note of it until the block before it has been reported,
// and one that takes over has no record of it. Either would keep the file open for ever.
func (l lastBlocks) complete(request packet, relay func(packet) packet) packet {
	id := request.body().number(completeFileID)
	if last := request.body().bytes(completeLastBlock); last != nil {
		l[id] = last
	} else if last := l[id]; last != nil {
		request[2] = request[2].withBytes(completeLastBlock, last)
	}
	reply := relay(request)
	if replyError(reply) != nil || reply.body().number(answeredValue) != 0 {
		delete(l, id)
	}
	return reply
}
