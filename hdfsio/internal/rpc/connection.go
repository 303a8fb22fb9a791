package rpc

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"net"
	"time"
)

// A connection is an authenticated socket to one NameNode.
type connection struct {
	address       string
	socket        net.Conn
	reader        *bufio.Reader
	timeout       time.Duration
	layer         securityLayer // nil if packets travel as they are
	authenticated bool
	unwatch       func() bool
}

// Field numbers from IpcConnectionContext.proto.
const (
	contextUser     = 2
	contextProtocol = 3
	effectiveUser   = 1
)

const clientProtocol = "org.apache.hadoop.hdfs.protocol.ClientProtocol"

func greeting(sasl bool) []byte {
	if sasl {
		return []byte("hrpc\x09\x00\xdf")
	}
	return []byte("hrpc\x09\x00\x00")
}

func connect(ctx context.Context, address string, options Options) (*connection, error) {
	socket, err := (&net.Dialer{Timeout: min(dialTimeout, options.Timeout)}).DialContext(ctx, "tcp", address)
	if err != nil {
		return nil, err
	}
	c := &connection{address: address, socket: socket, reader: bufio.NewReader(socket), timeout: options.Timeout}
	c.unwatch = context.AfterFunc(ctx, func() { _ = socket.Close() })
	if err := c.handshake(options.Login); err != nil {
		c.close()
		return nil, err
	}
	return c, nil
}

func (c *connection) handshake(login Login) error {
	if err := c.write(greeting(login.secure())); err != nil {
		return err
	}
	if login.secure() {
		var err error
		if c.authenticated, err = c.authenticate(login); err != nil {
			return err
		}
	}
	hello := message{}.withText(contextProtocol, clientProtocol)
	if !c.authenticated {
		hello = hello.withBytes(contextUser, message{}.withText(effectiveUser, login.User))
	}
	return c.send(packet{controlHeader(contextCallID), hello})
}

// call returns a reply together with the exception in it, if any.
func (c *connection) call(request packet) (packet, error) {
	// A NameNode that refuses a client says why and hangs up, so its reply is
	// worth reading even if the request could not be sent.
	sendErr := c.send(request)
	reply, err := c.receive()
	if err != nil {
		return nil, errors.Join(sendErr, err)
	}
	header := reply.header()
	if header.number(replyStatus) != statusFatal && uint32(header.number(replyCallID)) != uint32(callID(request)) {
		return nil, errNotHadoop
	}
	return reply, replyError(reply)
}

func (c *connection) send(request packet) error {
	if c.layer == nil {
		return c.write(request.encode())
	}
	token, err := c.layer.wrap(request.encode())
	if err != nil {
		return err
	}
	return c.write(packet{controlHeader(saslCallID), saslMessage(saslWrap, token)}.encode())
}

func (c *connection) receive() (packet, error) {
	reply, err := readPacket(c.reader)
	if err != nil || c.layer == nil || reply.header().number(replyStatus) == statusFatal {
		return reply, err
	}
	plain, err := c.layer.unwrap(reply.body().bytes(saslToken))
	if err != nil {
		return nil, err
	}
	return readPacket(bytes.NewReader(plain))
}

// write starts the clock for the reply as well.
func (c *connection) write(data []byte) error {
	if err := c.socket.SetDeadline(time.Now().Add(c.timeout)); err != nil {
		return err
	}
	_, err := c.socket.Write(data)
	return err
}

func (c *connection) close() {
	c.unwatch()
	_ = c.socket.Close()
}
