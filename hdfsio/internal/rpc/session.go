package rpc

import (
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"slices"
	"strings"
	"time"

	"google.golang.org/protobuf/encoding/protowire"
)

// A session relays the calls of one of the library's clients, one at a time.
type session struct {
	service *Service
	conn    *connection // nil while there is none
	writes  bool        // whether it may hold a lease
	renewed time.Time   // when leases were last renewed
	closing lastBlocks
}

const (
	// The library renews its leases every second. They last a minute.
	leaseInterval = 20 * time.Second

	// Field numbers from ClientNamenodeProtocol.proto and acl.proto.
	maskedMode     = 2
	modeBits       = 1
	mkdirsUnmasked = 4
	createFlags    = 4
	createUnmasked = 9

	// shouldReplicate makes a plain file even in an erasure-coded directory.
	shouldReplicate = 0x80
)

func (s *session) serve(library net.Conn) {
	defer func() {
		s.disconnect()
		_ = library.Close()
	}()
	if _, err := io.CopyN(io.Discard, library, int64(len(greeting(false)))); err != nil {
		return
	}
	for {
		request, err := readPacket(library)
		if err != nil {
			return
		}
		if callID(request) == contextCallID {
			continue // each real connection sends its own
		}
		if _, err := library.Write(s.answer(request).encode()); err != nil {
			return
		}
	}
}

// answer takes a header, a method's name and its argument.
func (s *session) answer(request packet) packet {
	switch request[1].text(callMethod) {
	case "renewLease":
		return s.renewLeases(request)
	case "updateBlockForPipeline":
		// The library sends this after each block and ignores the reply. Only
		// pipeline recovery needs it, and it costs a write to the edit log.
		return successReply(request)
	case "getServerDefaults":
		return s.serverDefaults(request)
	case "getDataEncryptionKey":
		// The library asks at each connection to a DataNode, and a Router refuses the call.
		if !s.service.encryptsTransfers() {
			return successReply(request)
		}
	case "mkdirs":
		request[2] = s.applyUmask(request[2], mkdirsUnmasked)
	case "create":
		request[2] = s.applyUmask(request[2], createUnmasked)
		s.writes = true
		request[2] = request[2].withNumber(createFlags, request[2].number(createFlags)|shouldReplicate)
	case "getFileInfo", "getBlockLocations":
		return s.service.Tails.answer(request, s.relay)
	case "complete":
		return s.closing.complete(request, s.relay)
	case "addBlock":
		return s.addBlock(request)
	}
	return s.relay(request)
}

// applyUmask also sends the mode as it was, which counts instead under a default ACL.
func (s *session) applyUmask(argument message, unmaskedField protowire.Number) message {
	mode := argument.bytes(maskedMode)
	masked := message{}.withNumber(modeBits, mode.number(modeBits)&^uint64(s.service.options.Umask))
	return argument.withBytes(maskedMode, masked).withBytes(unmaskedField, mode)
}

// serverDefaults asks once for all sessions, so that each connects only when it has work.
func (s *session) serverDefaults(request packet) packet {
	if known := s.service.defaults.Load(); known != nil {
		return append(successReply(request), *known)
	}
	reply := s.relay(request)
	if replyError(reply) == nil {
		s.service.defaults.Store(new(reply.body()))
	}
	return reply
}

// renewLeases never waits for a NameNode, because the client's other calls would wait for it.
func (s *session) renewLeases(request packet) packet {
	if s.writes && time.Since(s.renewed) >= leaseInterval {
		if reply, _, _ := s.askEach(request); reply != nil {
			s.renewed = time.Now()
		}
	}
	return successReply(request)
}

// relay returns a NameNode's reply, or the exception Failed.
func (s *session) relay(request packet) packet {
	s.service.inFlight.Add(1)
	defer s.service.inFlight.Add(-1)
	start := time.Now()
	for pause := 20 * time.Millisecond; ; pause = min(2*pause, time.Second) {
		reply, best, err := s.askEach(request)
		if reply != nil {
			return markDenied(request, reply)
		}
		if best == refused || !s.service.waitOut(start, best != unreachable, pause) {
			return errorReply(request, Failed, err.Error())
		}
	}
}

func markDenied(request, reply packet) packet {
	if header := reply.header(); SimpleName(header.text(replyException)) == "AccessControlException" {
		return errorReply(request, Denied, header.text(replyText))
	}
	return reply
}

// askEach tries each NameNode once, from the last one known to be active. If
// none answers, it returns the most telling verdict and what each one did.
func (s *session) askEach(request packet) (packet, verdict, error) {
	addresses := s.service.options.Addresses
	first, best := s.service.health.lastActive(), unreachable
	var failures []string
	for i := range addresses {
		index := (first + i) % len(addresses)
		reused := s.conn != nil
		reply, err := s.ask(addresses[index], request)
		if reused && judge(err) == unreachable && !errors.Is(err, os.ErrDeadlineExceeded) {
			reply, err = s.ask(addresses[index], request) // the socket may have died long ago
		}
		outcome := judge(err)
		best = min(best, outcome)
		switch outcome {
		case answered:
			s.service.health.noteAnswer(index)
			return reply, answered, nil
		case refused:
			return nil, refused, fmt.Errorf("cannot log in to the NameNode at %s: %w", addresses[index], err)
		case busy:
			return nil, busy, fmt.Errorf("the NameNode at %s is not ready: %w", addresses[index], err)
		case standby:
			failures = append(failures, fmt.Sprintf("the NameNode at %s is on standby", addresses[index]))
		case unreachable:
			failures = append(failures, fmt.Sprintf("cannot reach the NameNode at %s: %v", addresses[index], rootCause(err)))
		}
	}
	slices.Sort(failures)
	return nil, best, errors.New(strings.Join(failures, "; "))
}

func rootCause(err error) error {
	if network, ok := errors.AsType[*net.OpError](err); ok {
		return network.Err
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("it closed the connection")
	}
	return err
}

// ask makes one attempt at a call, and counts it in the request's header.
func (s *session) ask(address string, request packet) (reply packet, err error) {
	if s.conn != nil && s.conn.address != address {
		s.disconnect()
	}
	if s.conn == nil {
		if s.conn, err = connect(s.service.ctx, address, s.service.options); err != nil {
			return nil, err
		}
		s.service.authenticated.Store(s.conn.authenticated)
	}
	reply, err = s.conn.call(request)
	retries := max(protowire.DecodeZigZag(request.header().number(requestRetries)), 0)
	request[0] = request.header().withNumber(requestRetries, protowire.EncodeZigZag(retries+1))
	if remote, ok := errors.AsType[*remoteError](err); err != nil && (!ok || remote.fatal) {
		s.disconnect()
	}
	return reply, err
}

func (s *session) disconnect() {
	if s.conn != nil {
		s.conn.close()
		s.conn = nil
	}
}
