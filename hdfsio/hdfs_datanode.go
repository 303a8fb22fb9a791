package hdfsio

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/colinmarc/hdfs/v2"
)

const dataNodeDialTimeout = 10 * time.Second

func (h *hdfsFS) dialDataNode(ctx context.Context, network, address string) (net.Conn, error) {
	conn, err := (&net.Dialer{Timeout: min(dataNodeDialTimeout, h.dataNodeTimeout)}).DialContext(ctx, network, address)
	if err != nil {
		return nil, fmt.Errorf("cannot reach a DataNode: %w", err)
	}
	return &dataNodeConn{Conn: conn, idle: h.dataNodeTimeout}, nil
}

// dataNodeConn never waits for ever. The library sets no deadline on a
// handshake, and clears any that was set before it.
type dataNodeConn struct {
	net.Conn
	idle  time.Duration
	limit atomic.Pointer[time.Time] // the library's own deadline, if any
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
	return c.Conn.Write(p)
}

// avoidFailedNodes keeps new blocks off the DataNodes that broke a file's
// pipeline. The library does not say which those were, so each is dialled. If
// all answer, one of them hangs or has a bad disk, and a different one is left
// out on each attempt.
func (h *hdfsFS) avoidFailedNodes(name string, attempt int) {
	nodes := h.service.Pipelines.Take(name)
	var probes sync.WaitGroup
	var found atomic.Bool
	for _, node := range nodes {
		probes.Go(func() {
			conn, err := h.dialDataNode(context.Background(), "tcp", node.Address(h.client.UseDatanodeHostname))
			if err == nil {
				_ = conn.Close()
				return
			}
			found.Store(true)
			h.service.Pipelines.Avoid(node)
		})
	}
	probes.Wait()
	if !found.Load() && len(nodes) > 0 {
		h.service.Pipelines.Avoid(nodes[attempt%len(nodes)])
	}
}

func pipelineFailed(err error) bool { return errors.Is(err, hdfs.ErrWritePipelineFailed) }
