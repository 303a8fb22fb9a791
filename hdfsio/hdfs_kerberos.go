package hdfsio

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	krb "github.com/jcmturner/gokrb5/v8/client"
	"github.com/jcmturner/gokrb5/v8/config"
	"github.com/jcmturner/gokrb5/v8/credentials"
	"github.com/jcmturner/gokrb5/v8/keytab"
)

const loginAdvice = "run kinit, or set KRB5KEYTAB and KRB5PRINCIPAL"

// Active Directory refuses the FAST negotiation that the library tries by default.
var withoutFAST = krb.DisablePAFXFAST(true)

// findKerberos checks the keytab or the ticket cache, named by the variables
// that Hadoop's own commands read, and returns a source of clients.
func findKerberos() (func() (*krb.Client, error), error) {
	confPath := cmp.Or(os.Getenv("KRB5_CONFIG"), "/etc/krb5.conf")
	profile, err := readKrb5Profile(confPath)
	if err != nil {
		return nil, fmt.Errorf("cannot read %s (KRB5_CONFIG names it): %w", confPath, err)
	}
	conf := profile.config()
	if path := os.Getenv("KRB5KEYTAB"); path != "" {
		client, err := keytabClient(strings.TrimPrefix(path, "FILE:"), os.Getenv("KRB5PRINCIPAL"), conf)
		return func() (*krb.Client, error) { return client, logIn(client) }, err
	}
	cache := profile.ticketCache()
	source := func() (*krb.Client, error) { return cacheClient(cache, conf) }
	_, err = source()
	return source, err
}

// kerberosClients holds one client for each set of credentials. A client keeps
// its service tickets, so the KDC is not asked again for each connection.
var kerberosClients sync.Map

func sharedClient(secret []byte, client *krb.Client) *krb.Client {
	key := fmt.Sprintf("%s@%s %x", client.Credentials.UserName(), client.Credentials.Realm(), sha256.Sum256(secret))
	shared, _ := kerberosClients.LoadOrStore(key, client)
	return shared.(*krb.Client)
}

func keytabClient(path, principal string, conf *config.Config) (*krb.Client, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the keytab: %w", err)
	}
	keys := keytab.New()
	// The library's own error would quote the keys.
	if !parses(func() error { return keys.Unmarshal(data) }) || len(keys.Entries) == 0 {
		return nil, fmt.Errorf("%s is not a keytab", path)
	}
	name, realm, _ := strings.Cut(cmp.Or(principal, keys.Entries[0].Principal.String()), "@")
	realm = cmp.Or(realm, conf.LibDefaults.DefaultRealm)
	return sharedClient(data, krb.NewWithKeytab(name, realm, keys, conf, withoutFAST)), nil
}

func logIn(client *krb.Client) error {
	if err := client.AffirmLogin(); err != nil {
		return fmt.Errorf("the keytab gets no ticket for %s@%s: %w", client.Credentials.UserName(), client.Credentials.Realm(), err)
	}
	return nil
}

func cacheClient(name string, conf *config.Config) (*krb.Client, error) {
	path := strings.TrimPrefix(name, "FILE:")
	if kind, _, found := strings.Cut(path, ":"); found && len(kind) > 1 && !strings.Contains(kind, "/") {
		return nil, fmt.Errorf("kerf cannot read a ticket cache of the kind %s; set KRB5CCNAME=FILE:/some/path and %s", kind, loginAdvice)
	}
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("there is no ticket cache at %s; %s", path, loginAdvice)
	} else if err != nil {
		return nil, err
	}
	var cache credentials.CCache
	if !parses(func() error { return cache.Unmarshal(slices.Clip(data)) }) {
		return nil, fmt.Errorf("%s is not a ticket cache; %s", path, loginAdvice)
	}
	for _, ticket := range cache.GetEntries() {
		if strings.HasPrefix(ticket.Server.PrincipalName.PrincipalNameString(), "krbtgt/") && ticket.EndTime.After(time.Now()) {
			client, err := krb.NewFromCCache(&cache, conf, withoutFAST)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", path, err)
			}
			return sharedClient(data, client), nil
		}
	}
	return nil, fmt.Errorf("the ticket in %s has expired; %s", path, loginAdvice)
}

// parses runs one of the Kerberos library's parsers, which panic on a short file.
func parses(parse func() error) (ok bool) {
	defer func() { ok = recover() == nil && ok }()
	return parse() == nil
}
