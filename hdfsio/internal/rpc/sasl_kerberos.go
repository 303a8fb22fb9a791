package rpc

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	krb "github.com/jcmturner/gokrb5/v8/client"
	"github.com/jcmturner/gokrb5/v8/crypto"
	"github.com/jcmturner/gokrb5/v8/gssapi"
	"github.com/jcmturner/gokrb5/v8/iana/etypeID"
	"github.com/jcmturner/gokrb5/v8/iana/keyusage"
	"github.com/jcmturner/gokrb5/v8/messages"
	"github.com/jcmturner/gokrb5/v8/spnego"
	"github.com/jcmturner/gokrb5/v8/types"
)

// kerberos logs in by GSSAPI (RFC 4752), and is its own security layer (RFC 4121).
type kerberos struct {
	login      Login
	key        types.EncryptionKey
	protection Protection
	verified   bool   // whether the server has shown that it knows the key
	sent       uint64 // the sequence number of the next token out
	received   uint64 // and of the last one in
}

func (k *kerberos) start(offer message) ([]byte, error) {
	server := offer.text(offerProtocol) + "/" + offer.text(offerServer)
	if !matchesPrincipal(k.login.ServerPattern, server) {
		return nil, fmt.Errorf("its principal %s does not match dfs.namenode.kerberos.principal.pattern", server)
	}
	client, err := k.login.Kerberos()
	if err != nil {
		return nil, err
	}
	ticket, key, err := serviceTicket(client, server, offer.text(offerServer))
	if err != nil {
		return nil, fmt.Errorf("no Kerberos ticket for %s: %w", server, err)
	}
	if key.KeyType == etypeID.RC4_HMAC || key.KeyType == etypeID.DES3_CBC_SHA1_KD {
		return nil, fmt.Errorf("the session key for %s is RC4 or 3DES, and kerf needs AES", server)
	}
	k.key = key
	token, err := spnego.NewKRB5TokenAPREQ(client, ticket, key, []int{gssapi.ContextFlagInteg, gssapi.ContextFlagConf}, nil)
	if err != nil {
		return nil, err
	}
	return token.Marshal()
}

// realmMapping guards the clients' mappings from hosts to realms.
var realmMapping sync.Mutex

// serviceTicket looks for a host that no [domain_realm] covers in the default realm, as Hadoop
// does, and then in the user's. They differ where users log in to Active Directory.
func serviceTicket(client *krb.Client, server, host string) (messages.Ticket, types.EncryptionKey, error) {
	realmMapping.Lock()
	defer realmMapping.Unlock()
	conf := client.Config
	if conf.ResolveRealm(host) != "" || conf.LibDefaults.DefaultRealm == client.Credentials.Realm() {
		return client.GetServiceTicket(server)
	}
	conf.DomainRealm[host] = conf.LibDefaults.DefaultRealm
	ticket, key, defaultErr := client.GetServiceTicket(server)
	if defaultErr == nil {
		return ticket, key, nil
	}
	delete(conf.DomainRealm, host)
	ticket, key, err := client.GetServiceTicket(server)
	if err != nil {
		err = fmt.Errorf("in %s: %w; in %s: %w", conf.LibDefaults.DefaultRealm, defaultErr, client.Credentials.Realm(), err)
	}
	return ticket, key, err
}

// matchesPrincipal leaves out the realm, which the server does not announce.
func matchesPrincipal(glob, principal string) bool {
	glob = regexp.MustCompile(`@[^,}]*`).ReplaceAllString(glob, "")
	pattern := strings.NewReplacer(`\*`, ".*", `\?`, ".", `\{`, "(", `\}`, ")", ",", "|").Replace(regexp.QuoteMeta(glob))
	matched, _ := regexp.MatchString("^("+pattern+")$", principal)
	return glob == "" || matched
}

// respond takes a signed bit mask of the levels on offer, and picks one.
func (k *kerberos) respond(challenge []byte) ([]byte, error) {
	offer, err := k.unwrap(challenge)
	if err != nil || len(offer) != 4 {
		return nil, errors.New("it did not prove that it is the service named in the Kerberos ticket")
	}
	level, err := k.login.Protection.strongest(func(level Protection) bool { return offer[0]&(1<<level) != 0 })
	if err != nil {
		return nil, err
	}
	response, err := k.wrap([]byte{1 << level, offer[1], offer[2], offer[3]})
	k.protection, k.verified = level, true
	return response, err
}

func (k *kerberos) finish([]byte) (securityLayer, error) {
	switch {
	case !k.verified:
		return nil, errors.New("it ended the Kerberos exchange early")
	case k.protection == Authentication:
		return nil, nil
	}
	return k, nil
}

const (
	wrapHeaderBytes = 16
	wrapSealed      = 0x02
)

func (k *kerberos) wrap(plain []byte) ([]byte, error) {
	defer func() { k.sent++ }()
	if k.protection == Privacy {
		header := binary.BigEndian.AppendUint64([]byte{0x05, 0x04, wrapSealed, 0xff, 0, 0, 0, 0}, k.sent)
		sealed, err := crypto.GetEncryptedData(slices.Concat(plain, header), k.key, keyusage.GSSAPI_INITIATOR_SEAL, 0)
		return append(header, sealed.Cipher...), err
	}
	cipher, err := crypto.GetEtype(k.key.KeyType)
	if err != nil {
		return nil, err
	}
	token := gssapi.WrapToken{EC: uint16(cipher.GetHMACBitLength() / 8), SndSeqNum: k.sent, Payload: plain}
	if err := token.SetCheckSum(k.key, keyusage.GSSAPI_INITIATOR_SEAL); err != nil {
		return nil, err
	}
	return token.Marshal()
}

func (k *kerberos) unwrap(data []byte) ([]byte, error) {
	var token gssapi.WrapToken
	if err := token.Unmarshal(data, true); err != nil || k.verified && token.SndSeqNum != k.received+1 {
		return nil, errTampered
	}
	k.received = token.SndSeqNum
	if k.protection == Privacy {
		return k.unseal(data[:wrapHeaderBytes], data[wrapHeaderBytes:], int(token.EC))
	}
	if ok, _ := token.Verify(k.key, keyusage.GSSAPI_ACCEPTOR_SEAL); !ok {
		return nil, errTampered
	}
	return token.Payload, nil
}

// unseal decrypts data, filler and a copy of the header.
func (k *kerberos) unseal(header, sealed []byte, filler int) ([]byte, error) {
	const shortest = 3 * wrapHeaderBytes // the library panics on less than a confounder and a MAC
	if len(sealed) < shortest {
		return nil, errTampered
	}
	plain, err := crypto.DecryptMessage(sealed, k.key, keyusage.GSSAPI_ACCEPTOR_SEAL)
	length := len(plain) - filler - wrapHeaderBytes
	if err != nil || length < 0 || !bytes.HasSuffix(plain, header) {
		return nil, errTampered
	}
	return plain[:length], nil
}
