package rpc

import (
	"maps"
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
	mu      sync.Mutex
	byFile  map[string][]DataNode
	avoided map[string]avoidance // by address
}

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
	nodes := p.byFile[path]
	delete(p.byFile, path)
	return nodes
}

// Avoid keeps new blocks off a node for a while.
func (p *Pipelines) Avoid(node DataNode) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.avoided == nil {
		p.avoided = map[string]avoidance{}
	}
	p.avoided[node.Address(false)] = avoidance{node, time.Now().Add(avoidFor)}
}

// NoDataNode reports whether an exception's text says that a block has nowhere to go.
func NoDataNode(text string) bool {
	return strings.Contains(text, "could only be written to") || strings.Contains(text, "could only be replicated to")
}

func (p *Pipelines) addBlock(request packet, relay func(packet) packet) packet {
	argument := request.body()
	wary := p.exclude(argument)
	reply := relay(packet{request[0], request[1], wary})
	noneLeft := len(wary) > len(argument) && NoDataNode(reply.header().text(replyText))
	if noneLeft { // a node that has failed is better than none
		reply = relay(request)
	}
	var nodes []DataNode
	for _, info := range reply.body().bytes(addedBlock).values(blockLocations) {
		nodes = append(nodes, DataNode{info})
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if noneLeft {
		clear(p.avoided)
	}
	if p.byFile == nil {
		p.byFile = map[string][]DataNode{}
	}
	p.byFile[argument.text(addBlockPath)] = nodes
	return reply
}

func (p *Pipelines) exclude(argument message) message {
	p.mu.Lock()
	defer p.mu.Unlock()
	maps.DeleteFunc(p.avoided, func(_ string, a avoidance) bool { return time.Now().After(a.until) })
	for _, a := range p.avoided {
		argument = argument.withBytes(addBlockExcluded, a.node.info)
	}
	return argument
}
