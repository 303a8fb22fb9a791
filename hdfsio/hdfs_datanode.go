package hdfsio

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/colinmarc/hdfs/v2"

	"kerf/hdfsio/internal/rpc"
)

const (
	dataNodeDialTimeout = 10 * time.Second
	probeTimeout        = 5 * time.Second
)

// dataNodeDialer returns the library's DatanodeDialFunc, for connections that may be idle so long.
func (h *hdfsFS) dataNodeDialer(idle time.Duration) func(ctx context.Context, network, address string) (net.Conn, error) {
	return func(ctx context.Context, network, address string) (net.Conn, error) {
		conn, err := (&net.Dialer{Timeout: min(dataNodeDialTimeout, idle)}).DialContext(ctx, network, address)
		if err != nil {
			return nil, fmt.Errorf("cannot reach a DataNode: %w", err)
		}
		return &dataNodeConn{Conn: conn, idle: idle, pipelines: &h.service.Pipelines}, nil
	}
}

// dataNodeConn never waits for ever. The library sets no deadline on a
// handshake, and clears any that was set before it.
type dataNodeConn struct {
	net.Conn
	pipelines *rpc.Pipelines
	idle      time.Duration
	limit     atomic.Pointer[time.Time] // the library's own deadline, if any
}

func (c *dataNodeConn) SetDeadline(limit time.Time) error {
	c.limit.Store(&limit)
	return nil
}

func (c *dataNodeConn) deadline() time.Time {
	deadline := time.Now().Add(c.idle)
	if limit := c.limit.Load(); limit != nil && !limit.IsZero() && limit.Before(deadline) {
		return *limit
	}
	return deadline
}

// Read hides io.EOF, which the library takes for the end of a block, and
// answers by dialling the same DataNode again without end.
func (c *dataNodeConn) Read(p []byte) (int, error) {
	_ = c.SetReadDeadline(c.deadline()) // on a closed socket Read fails as well
	n, err := c.Conn.Read(p)
	if errors.Is(err, io.EOF) {
		err = fmt.Errorf("the DataNode at %s closed the connection", c.RemoteAddr())
	}
	if err != nil {
		_ = c.Close() // the library moves on to another replica without closing this one
	}
	return n, err
}

func (c *dataNodeConn) Write(p []byte) (int, error) {
	_ = c.SetWriteDeadline(c.deadline())
	n, err := c.Conn.Write(c.pipelines.NameStorage(p))
	return min(n, len(p)), err
}

// avoidFailedNodes keeps new blocks off the DataNodes that broke a file's
// pipeline. The library does not say which those were, so each is probed. If
// all answer, one of them may have a bad disk, and a different one is left out
// on each attempt.
func (h *hdfsFS) avoidFailedNodes(name string, attempt int) {
	nodes := h.service.Pipelines.Take(name)
	var probes sync.WaitGroup
	var found atomic.Bool
	for _, node := range nodes {
		probes.Go(func() {
			if !answers(node.Address(h.client.UseDatanodeHostname), min(probeTimeout, h.dataNodeTimeout)) {
				found.Store(true)
				node.Avoid()
			}
		})
	}
	probes.Wait()
	if !found.Load() && len(nodes) > 0 {
		nodes[attempt%len(nodes)].Avoid()
	}
}

// answers reports whether a DataNode hangs up on a client that has nothing to say. To connect
// proves less: the kernel accepts for a process that hangs.
func answers(address string, timeout time.Duration) bool {
	conn, err := net.DialTimeout("tcp", address, timeout)
	if err != nil {
		return false
	}
	defer func() { _ = conn.Close() }()
	_, _ = conn.(*net.TCPConn).CloseWrite(), conn.SetDeadline(time.Now().Add(timeout))
	_, err = conn.Read(make([]byte, 1))
	return !errors.Is(err, os.ErrDeadlineExceeded)
}

func pipelineFailed(err error) bool { return errors.Is(err, hdfs.ErrWritePipelineFailed) }
