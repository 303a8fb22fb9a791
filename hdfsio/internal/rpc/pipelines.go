package rpc

import (
	"net"
	"strconv"
	"strings"
	"sync"
	"time"
)

// Pipelines remembers which DataNodes each open file is being written to, and
// asks the NameNode to leave out those that have failed. The NameNode itself
// goes on offering a dead DataNode for ten minutes.
type Pipelines struct {
	mu     sync.Mutex
	byFile map[string]message // the latest block
}

// avoided holds an avoidance for each address. It is the whole process's, because tasks connect
// afresh, and each would otherwise wait for a silent node again.
var avoided sync.Map

type avoidance struct {
	node  DataNode
	until time.Time
}

const avoidFor = 10 * time.Minute

// Field numbers from ClientNamenodeProtocol.proto and hdfs.proto.
const (
	addBlockPath     = 1
	addBlockExcluded = 4
	addedBlock       = 1
	blockLocations   = 3
	locationID       = 1
	idAddress        = 1
	idHostName       = 2
	idTransferPort   = 4
)

// A DataNode is one stop of a write pipeline.
type DataNode struct{ info message }

// Address returns where the node takes data, by host name or by IP address.
func (n DataNode) Address(byName bool) string {
	id := n.info.bytes(locationID)
	host := id.text(idAddress)
	if byName {
		host = id.text(idHostName)
	}
	return net.JoinHostPort(host, strconv.FormatUint(id.number(idTransferPort), 10))
}

// Take returns the pipeline of a file's latest block, and forgets it.
func (p *Pipelines) Take(path string) []DataNode {
	p.mu.Lock()
	defer p.mu.Unlock()
	var nodes []DataNode
	for _, info := range p.byFile[path].values(blockLocations) {
		nodes = append(nodes, DataNode{info})
	}
	delete(p.byFile, path)
	return nodes
}

// Avoid keeps new blocks off a node for a while.
func (n DataNode) Avoid() { avoided.Store(n.Address(false), avoidance{n, time.Now().Add(avoidFor)}) }

// AvoidNone forgets every failure.
func AvoidNone() { avoided.Clear() }

func (n DataNode) isAvoided() bool {
	found, ok := avoided.Load(n.Address(false))
	return ok && time.Now().Before(found.(avoidance).until)
}

// NoDataNode reports whether an exception's text says that a block has nowhere to go.
func NoDataNode(text string) bool {
	return strings.Contains(text, "could only be written to") || strings.Contains(text, "could only be replicated to")
}

func (p *Pipelines) addBlock(request packet, relay func(packet) packet) packet {
	argument := request.body()
	wary := excludeAvoided(argument)
	reply := relay(packet{request[0], request[1], wary})
	noneLeft := len(wary) > len(argument) && NoDataNode(reply.header().text(replyText))
	if noneLeft { // a node that has failed is better than none
		if reply = relay(request); replyError(reply) == nil {
			AvoidNone()
		}
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.byFile == nil {
		p.byFile = map[string]message{}
	}
	p.byFile[argument.text(addBlockPath)] = reply.body().bytes(addedBlock)
	return reply
}

func excludeAvoided(argument message) message {
	for _, found := range avoided.Range {
		if node := found.(avoidance).node; node.isAvoided() {
			argument = argument.withBytes(addBlockExcluded, node.info)
		}
	}
	return argument
}
