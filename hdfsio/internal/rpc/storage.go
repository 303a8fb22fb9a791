package rpc

import (
	"bytes"
	"slices"

	"google.golang.org/protobuf/encoding/protowire"
)

// A storage policy such as ALL_SSD gives a block replicas that are not on DISK. The library names
// no storage type when it writes, which means DISK, and a block token then refuses the write.

// Field numbers and values from hdfs.proto, datatransfer.proto and ClientNamenodeProtocol.proto.
const (
	blockStorageTypes = 7
	storageDisk       = 1
	identityID        = 2

	writeHeader             = 1
	writeStorageType        = 11
	writeTargetStorageTypes = 12
	headerBase              = 1
	baseBlock               = 1

	addBlockClient = 2
	addBlockFileID = 5
	abandonedBlock = 1
	abandonedPath  = 2
	abandonHolder  = 3
	abandonFileID  = 4
	policyName     = 2
)

// writeBlockOp starts a request to a DataNode: the protocol's version and the operation.
var writeBlockOp = []byte{0, 28, 80}

func storageTypes(block message) (types []uint64) {
	for _, value := range block.values(blockStorageTypes) {
		storageType, _ := protowire.ConsumeVarint(value)
		types = append(types, storageType)
	}
	return types
}

func allOnDisk(block message) bool {
	return !slices.ContainsFunc(storageTypes(block), func(storageType uint64) bool { return storageType != storageDisk })
}

// NameStorage adds a block's storage types to a request to write it. It returns any other data as it is.
func (p *Pipelines) NameStorage(data []byte) []byte {
	rest, isWrite := bytes.CutPrefix(data, writeBlockOp)
	if !isWrite {
		return data
	}
	request, size := protowire.ConsumeBytes(rest)
	if size != len(rest) {
		return data
	}
	id := message(request).bytes(writeHeader).bytes(headerBase).bytes(baseBlock).number(identityID)
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, block := range p.byFile {
		if block.bytes(blockIdentity).number(identityID) == id && !allOnDisk(block) {
			types := storageTypes(block)
			named := message(request).withNumber(writeStorageType, types[0])
			for _, storageType := range types[1:] {
				named = named.withNumber(writeTargetStorageTypes, storageType)
			}
			return protowire.AppendBytes(slices.Clone(writeBlockOp), named)
		}
	}
	return data
}

// addBlock moves a file to DISK if its storage types cannot be named, because the library signs or
// encrypts its requests before [Pipelines.NameStorage] sees them.
func (s *session) addBlock(request packet) packet {
	reply := s.service.Pipelines.addBlock(request, s.relay)
	block, argument := reply.body().bytes(addedBlock), request.body()
	if allOnDisk(block) || !s.service.options.WrappedTransfers && !s.service.encryptsTransfers() {
		return reply
	}
	path := argument.bytes(addBlockPath)
	abandon := message{}.withBytes(abandonedBlock, block.bytes(blockIdentity)).withBytes(abandonedPath, path).
		withBytes(abandonHolder, argument.bytes(addBlockClient)).withNumber(abandonFileID, argument.number(addBlockFileID))
	for _, call := range []packet{
		{request[0], request[1].withText(callMethod, "abandonBlock"), abandon},
		{request[0], request[1].withText(callMethod, "setStoragePolicy"), message{}.withBytes(askedPath, path).withText(policyName, "HOT")},
	} {
		if reply := s.relay(call); replyError(reply) != nil {
			return reply
		}
	}
	return s.service.Pipelines.addBlock(request, s.relay)
}
