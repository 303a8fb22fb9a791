package rpc

import (
	"errors"
	"fmt"
	"slices"

	krb "github.com/jcmturner/gokrb5/v8/client"
)

// A Login says who the client is. With neither a token nor Kerberos, the
// NameNode takes User on trust.
type Login struct {
	User     string
	Token    *Token
	Kerberos func() (*krb.Client, error) // called for each connection, so that a renewed ticket is seen

	// ServerPattern is a glob for the NameNode's principal; "" allows any.
	ServerPattern string
	// Protection is the least that the client accepts.
	Protection Protection
	// AllowSimple lets a client with credentials use a cluster without security.
	AllowSimple bool
}

// A Token is an HDFS delegation token.
type Token struct{ Identifier, Password []byte }

func (l Login) secure() bool { return l.Token != nil || l.Kerberos != nil }

// Protection is a level of hadoop.rpc.protection.
type Protection int

// The levels, weakest first.
const (
	Authentication Protection = iota
	Integrity
	Privacy
)

func (p Protection) String() string { return [...]string{"authentication", "integrity", "privacy"}[p] }

// strongest returns the best level on offer, which must be at least p.
func (p Protection) strongest(offered func(Protection) bool) (Protection, error) {
	for level := Privacy; level >= p; level-- {
		if offered(level) {
			return level, nil
		}
	}
	return 0, fmt.Errorf("it offers less than hadoop.rpc.protection asks for, which is %s", p)
}

// A mechanism is the client's side of one SASL exchange.
type mechanism interface {
	// start returns the first token, given the server's description of the mechanism.
	start(offer message) ([]byte, error)
	// respond answers a challenge.
	respond(challenge []byte) ([]byte, error)
	// finish fails unless the server has proved who it is. The layer may be nil.
	finish(last []byte) (securityLayer, error)
}

// A securityLayer signs or encrypts packets.
type securityLayer interface {
	wrap(plain []byte) ([]byte, error)
	unwrap(token []byte) ([]byte, error)
}

var errTampered = errors.New("a reply failed its integrity check")

// Field numbers and states of RpcSaslProto.
const (
	saslState  = 2
	saslToken  = 3
	saslOffers = 4

	offerMethod    = 1
	offerMechanism = 2
	offerProtocol  = 3
	offerServer    = 4
	offerChallenge = 5

	saslSuccess   = 0
	saslNegotiate = 1
	saslInitiate  = 2
	saslResponse  = 4
	saslWrap      = 5
)

func saslMessage(state uint64, token []byte) message {
	return message{}.withNumber(saslState, state).withBytes(saslToken, token)
}

// authenticate reports false if the NameNode has no security and the login allows that.
func (c *connection) authenticate(login Login) (bool, error) {
	reply, err := c.exchange(message{}.withNumber(saslState, saslNegotiate))
	if err != nil {
		return false, err
	}
	method, client := "KERBEROS", mechanism(&kerberos{login: login})
	if login.Token != nil {
		method, client = "TOKEN", &digest{login: login}
	}
	offers := reply.values(saslOffers)
	if i := offerOf(offers, method); i >= 0 {
		return true, c.negotiate(client, offers[i])
	}
	if !login.AllowSimple {
		return false, loginError{fmt.Errorf("it does not take %s logins; to use a cluster without security, set ipc.client.fallback-to-simple-auth-allowed", method)}
	}
	if i := offerOf(offers, "SIMPLE"); i >= 0 { // it waits for a choice, and does not acknowledge this one
		err = c.send(packet{controlHeader(saslCallID), saslMessage(saslInitiate, nil).withBytes(saslOffers, offers[i])})
	}
	return false, err
}

func offerOf(offers []message, method string) int {
	return slices.IndexFunc(offers, func(offer message) bool { return offer.text(offerMethod) == method })
}

func (c *connection) negotiate(client mechanism, offer message) error {
	token, err := client.start(offer)
	if err != nil {
		return loginError{err}
	}
	chosen := message{}.withBytes(offerMethod, offer.bytes(offerMethod)).withBytes(offerMechanism, offer.bytes(offerMechanism)).
		withBytes(offerProtocol, offer.bytes(offerProtocol)).withBytes(offerServer, offer.bytes(offerServer))
	reply, err := c.exchange(saslMessage(saslInitiate, token).withBytes(saslOffers, chosen))
	if err == nil && reply.number(saslState) != saslSuccess { // neither mechanism has a second challenge
		if token, err = client.respond(reply.bytes(saslToken)); err != nil {
			return loginError{err}
		}
		reply, err = c.exchange(saslMessage(saslResponse, token))
	}
	if err != nil {
		return err
	}
	if c.layer, err = client.finish(reply.bytes(saslToken)); err != nil {
		return loginError{err}
	}
	return nil
}

func (c *connection) exchange(request message) (message, error) {
	reply, err := c.call(packet{controlHeader(saslCallID), request})
	if remote, ok := errors.AsType[*remoteError](err); ok {
		remote.fatal = true // no exception leaves a handshake usable
	}
	if err != nil {
		return nil, err
	}
	return reply.body(), nil
}
