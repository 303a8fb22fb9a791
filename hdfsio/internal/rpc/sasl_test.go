package rpc

import (
	"bytes"
	"encoding/binary"
	"errors"
	"slices"
	"testing"

	"github.com/jcmturner/gokrb5/v8/crypto"
	"github.com/jcmturner/gokrb5/v8/gssapi"
	"github.com/jcmturner/gokrb5/v8/iana/etypeID"
	"github.com/jcmturner/gokrb5/v8/iana/keyusage"
	"github.com/jcmturner/gokrb5/v8/types"
)

// The tests of hdfsio show that a real NameNode accepts these handshakes. Those
// here show what the client refuses, which a real NameNode never sends.

var (
	reply      = []byte("a NameNode's reply, of some length")
	sessionKey = types.EncryptionKey{KeyType: etypeID.AES128_CTS_HMAC_SHA1_96, KeyValue: []byte("sixteen byte key")}
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// kerberosReply wraps data as a server's first token.
func kerberosReply(t *testing.T, level Protection, data []byte) []byte {
	t.Helper()
	if level == Privacy {
		header := binary.BigEndian.AppendUint64([]byte{0x05, 0x04, wrapSealed | 1, 0xff, 0, 0, 0, 0}, 1)
		sealed, err := crypto.GetEncryptedData(slices.Concat(data, header), sessionKey, keyusage.GSSAPI_ACCEPTOR_SEAL, 0)
		must(t, err)
		return append(header, sealed.Cipher...)
	}
	token := gssapi.WrapToken{Flags: 1, EC: 12, SndSeqNum: 1, Payload: data}
	must(t, token.SetCheckSum(sessionKey, keyusage.GSSAPI_ACCEPTOR_SEAL))
	encoded, err := token.Marshal()
	must(t, err)
	return encoded
}

func TestChangedAndRepeatedRepliesAreRefused(t *testing.T) {
	for _, level := range []Protection{Integrity, Privacy} {
		d := &digest{protection: level, secret: []byte("secret")}
		token, err := (&digestLayer{out: d.stream("server-to-client")}).wrap(reply)
		must(t, err)
		testLayer(t, token, func() securityLayer { return &digestLayer{in: d.stream("server-to-client")} })
		testLayer(t, kerberosReply(t, level, reply), func() securityLayer {
			return &kerberos{key: sessionKey, protection: level, verified: true}
		})
		if hidden := !bytes.Contains(token, reply); hidden != (level == Privacy) {
			t.Errorf("%s: the text is hidden: %v", level, hidden)
		}
	}
}

func testLayer(t *testing.T, token []byte, fresh func() securityLayer) {
	t.Helper()
	layer := fresh()
	if got, err := layer.unwrap(slices.Clone(token)); err != nil || !bytes.Equal(got, reply) {
		t.Fatalf("%T: got %q, %v", layer, got, err)
	}
	if _, err := layer.unwrap(slices.Clone(token)); !errors.Is(err, errTampered) {
		t.Errorf("%T: a repeated reply gave %v", layer, err)
	}
	for i := range token {
		changed := slices.Clone(token)
		changed[i] ^= 0x40
		for _, bad := range [][]byte{changed, slices.Clone(token[:i])} {
			// A change to an unused field of the framing may pass, but never with other data.
			if got, err := fresh().unwrap(bad); err == nil && !bytes.Equal(got, reply) {
				t.Errorf("%T: damage at byte %d gave %q", layer, i, got)
			}
		}
	}
}

func TestAServerMustProveItself(t *testing.T) {
	d := &digest{login: Login{Token: &Token{Identifier: []byte("id"), Password: []byte("password")}}}
	_, err := d.start(message{}.withText(offerChallenge, `realm="default",nonce="n",qop="auth"`))
	must(t, err)
	for _, client := range []mechanism{d, &kerberos{key: sessionKey}} {
		for _, last := range []string{"", "rspauth=00"} {
			if _, err := client.finish([]byte(last)); err == nil {
				t.Errorf("%T accepted %q", client, last)
			}
		}
	}
	otherKey := types.EncryptionKey{KeyType: sessionKey.KeyType, KeyValue: []byte("some other key..")}
	if _, err := (&kerberos{key: otherKey}).respond(kerberosReply(t, Integrity, []byte{1, 0, 0, 0})); err == nil {
		t.Error("a challenge under another key was answered")
	}
}

func TestTheStrongestProtectionIsChosen(t *testing.T) {
	login := Login{Token: &Token{}, Protection: Integrity}
	d, k := &digest{login: login}, &kerberos{login: login, key: sessionKey}
	_, err := d.start(message{}.withText(offerChallenge, `qop="auth,auth-conf,auth-int",cipher="3des,rc4"`))
	must(t, err)
	_, err = k.respond(kerberosReply(t, Integrity, []byte{7, 1, 0, 0}))
	must(t, err)
	if d.protection != Privacy || k.protection != Privacy {
		t.Errorf("chose %s and %s", d.protection, k.protection)
	}
	if _, err := d.start(message{}.withText(offerChallenge, `qop="auth"`)); err == nil {
		t.Error("settled for less than integrity")
	}
}

func TestPrincipalPatterns(t *testing.T) {
	for pattern, want := range map[string]bool{
		"": true, "*": true, "nn/*@REALM": true, "{hdfs,nn}/a.b@*": true, "nn/?.b": true, "hdfs/*": false, "nn/a": false, "nn/...": false,
	} {
		if got := matchesPrincipal(pattern, "nn/a.b"); got != want {
			t.Errorf("%q: got %v", pattern, got)
		}
	}
}
