package rpc

import (
	"crypto/hmac"
	"crypto/md5"
	"crypto/rand"
	"crypto/rc4"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// digest logs in with a delegation token, by DIGEST-MD5 (RFC 2831). Hadoop
// fixes the mechanism, and with it MD5 and RC4.
type digest struct {
	login      Login
	protection Protection
	secret     []byte // H(A1) in the RFC
	proof      string // what a server that knows the token will say
}

var (
	digestQualities = [...]string{Authentication: "auth", Integrity: "auth-int", Privacy: "auth-conf"}
	digestDirective = regexp.MustCompile(`([\w-]+)=(?:"([^"]*)"|([^,]*))`)
)

func (d *digest) start(offer message) ([]byte, error) {
	challenge := map[string]string{"qop": "auth"}
	for _, match := range digestDirective.FindAllStringSubmatch(offer.text(offerChallenge), -1) {
		challenge[match[1]] = match[2] + match[3]
	}
	offers := func(directive, value string) bool {
		return slices.Contains(strings.Split(challenge[directive], ","), value)
	}
	var err error
	d.protection, err = d.login.Protection.strongest(func(level Protection) bool {
		return offers("qop", digestQualities[level]) && (level != Privacy || offers("cipher", "rc4"))
	})
	if err != nil {
		return nil, err
	}
	user := base64.StdEncoding.EncodeToString(d.login.Token.Identifier)
	password := base64.StdEncoding.EncodeToString(d.login.Token.Password)
	realm, nonce, clientNonce := challenge["realm"], challenge["nonce"], rand.Text()
	uri, quality := offer.text(offerProtocol)+"/"+offer.text(offerServer), digestQualities[d.protection]

	d.secret = md5Of("%s:%s:%s", md5Of("%s:%s:%s", user, realm, password), nonce, clientNonce)
	sign := func(verb string) []byte {
		subject := verb + ":" + uri
		if d.protection != Authentication {
			subject += ":" + strings.Repeat("0", 32)
		}
		return md5Of("%x:%s:00000001:%s:%s:%x", d.secret, nonce, clientNonce, quality, md5Of("%s", subject))
	}
	d.proof = fmt.Sprintf("rspauth=%x", sign(""))
	response := fmt.Appendf(nil, `charset=utf-8,username=%q,realm=%q,nonce=%q,nc=00000001,cnonce=%q,digest-uri=%q,response=%x,qop=%s`,
		user, realm, nonce, clientNonce, uri, sign("AUTHENTICATE"), quality)
	if d.protection == Privacy {
		response = append(response, `,cipher="rc4"`...)
	}
	return response, nil
}

func (*digest) respond([]byte) ([]byte, error) {
	return nil, errors.New("it sent a second challenge for the delegation token")
}

func (d *digest) finish(last []byte) (securityLayer, error) {
	if !hmac.Equal(last, []byte(d.proof)) {
		return nil, errors.New("it did not prove that it issued the delegation token")
	}
	if d.protection == Authentication {
		return nil, nil
	}
	return &digestLayer{out: d.stream("client-to-server"), in: d.stream("server-to-client")}, nil
}

func (d *digest) stream(direction string) digestStream {
	stream := digestStream{key: md5Of("%sDigest session key to %s signing key magic constant", d.secret, direction)}
	if d.protection == Privacy {
		// NewCipher fails only on a key of the wrong length.
		stream.cipher, _ = rc4.NewCipher(md5Of("%sDigest H(A1) to %s sealing key magic constant", d.secret, direction))
	}
	return stream
}

func md5Of(format string, args ...any) []byte {
	sum := md5.Sum(fmt.Appendf(nil, format, args...))
	return sum[:]
}

// A digestLayer sends data and its MAC, both perhaps encrypted, then a version
// and a sequence number.
type digestLayer struct{ out, in digestStream }

type digestStream struct {
	key      []byte
	cipher   *rc4.Cipher // nil without privacy
	sequence uint32
}

const (
	digestMACBytes     = 10
	digestTrailerBytes = 6
)

func (l *digestLayer) wrap(plain []byte) ([]byte, error) {
	token := slices.Concat(plain, l.out.mac(plain))
	l.out.crypt(token)
	token = binary.BigEndian.AppendUint32(append(token, 0, 1), l.out.sequence)
	l.out.sequence++
	return token, nil
}

func (l *digestLayer) unwrap(token []byte) ([]byte, error) {
	length := len(token) - digestMACBytes - digestTrailerBytes
	if length < 0 {
		return nil, errTampered
	}
	l.in.crypt(token[:length+digestMACBytes])
	if !hmac.Equal(token[length:][:digestMACBytes], l.in.mac(token[:length])) {
		return nil, errTampered
	}
	l.in.sequence++
	return token[:length], nil
}

func (s *digestStream) mac(data []byte) []byte {
	mac := hmac.New(md5.New, s.key)
	mac.Write(binary.BigEndian.AppendUint32(nil, s.sequence))
	mac.Write(data)
	return mac.Sum(nil)[:digestMACBytes]
}

func (s *digestStream) crypt(data []byte) {
	if s.cipher != nil {
		s.cipher.XORKeyStream(data, data)
	}
}
