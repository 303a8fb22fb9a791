package hdfsio

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"os"
	"slices"
	"strings"

	"github.com/colinmarc/hdfs/v2"

	"kerf/hdfsio/internal/rpc"
	"kerf/hdfsio/internal/siteconf"
)

// findLogin picks credentials in Hadoop's order: a delegation token, then
// Kerberos if the site files ask for it, then a bare user name.
func findLogin(conf *siteconf.Conf, authority string, addresses []string) (rpc.Login, error) {
	login := rpc.Login{
		User:          conf.User(),
		ServerPattern: conf.Get("dfs.namenode.kerberos.principal.pattern"),
		AllowSimple:   conf.Is("ipc.client.fallback-to-simple-auth-allowed", "true"),
	}
	var err, tokenErr error
	if login.Protection, err = leastProtection(conf); err != nil {
		return login, err
	}
	login.Token, tokenErr = findToken(authority, addresses)
	switch method := strings.ToLower(conf.Get("hadoop.security.authentication")); {
	case login.Token != nil:
	case method == "kerberos":
		if login.Kerberos, err = findKerberos(); err != nil {
			return login, fmt.Errorf("hdfs://%s needs Kerberos: %w", authority, errors.Join(err, tokenErr))
		}
	case method != "" && method != "simple":
		return login, fmt.Errorf("hadoop.security.authentication in %s is %q; kerf knows simple and kerberos", conf.Dir, method)
	case login.User == "":
		return login, errors.New("this process has no user name; set HADOOP_USER_NAME")
	}
	if os.Getenv("HADOOP_PROXY_USER") != "" {
		return login, errors.New("HADOOP_PROXY_USER is set, and kerf cannot act as a proxy user; log in as that user")
	}
	login.User = cmp.Or(login.User, "kerf") // the library insists on a name, even where none is sent
	return login, nil
}

func leastProtection(conf *siteconf.Conf) (rpc.Protection, error) {
	names := conf.List("hadoop.rpc.protection")
	for level := rpc.Authentication; level <= rpc.Privacy; level++ {
		if len(names) == 0 || slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, level.String()) }) {
			return level, nil
		}
	}
	return 0, fmt.Errorf("hadoop.rpc.protection in %s is %q; kerf knows authentication, integrity and privacy", conf.Dir, names[0])
}

// findToken returns the cluster's delegation token, or nil. YARN gives every
// container a token file, but puts HDFS's tokens in it only under Kerberos.
func findToken(authority string, addresses []string) (*rpc.Token, error) {
	path := os.Getenv("HADOOP_TOKEN_FILE_LOCATION")
	if path == "" {
		return nil, nil
	}
	credentials, err := hdfs.LoadCredentialsFile(path)
	if err != nil {
		return nil, fmt.Errorf("HADOOP_TOKEN_FILE_LOCATION: %w", err)
	}
	for _, token := range credentials.Tokens {
		if token.Kind == hdfs.HDFSDelegationTokenKind && serves(token.Service, authority, addresses) {
			return &rpc.Token{Identifier: token.Identifier, Password: token.Password}, nil
		}
	}
	return nil, fmt.Errorf("%s holds no delegation token for it", path)
}

// serves reports whether a token's service, which is a nameservice or a name or
// IP address with a port, is the given cluster.
func serves(service, authority string, addresses []string) bool {
	if nameservice, ok := strings.CutPrefix(service, "ha-hdfs:"); ok {
		return nameservice == authority
	}
	return slices.ContainsFunc(addresses, func(address string) bool {
		if address == service {
			return true
		}
		host, port, _ := net.SplitHostPort(address)
		ips, _ := net.LookupHost(host)
		return slices.ContainsFunc(ips, func(ip string) bool { return net.JoinHostPort(ip, port) == service })
	})
}
