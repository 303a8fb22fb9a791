package siteconf

import (
	"cmp"
	"fmt"
	"net"
	"slices"
	"strconv"
	"strings"
)

const defaultPort = "8020"

// DefaultFS returns the URL of the default file system, or "".
func (c *Conf) DefaultFS() string { return cmp.Or(c.Get("fs.defaultFS"), c.Get("fs.default.name")) }

// DefaultAuthority returns the NameNode or nameservice that hdfs:///path means.
func (c *Conf) DefaultAuthority() (string, error) {
	url := c.DefaultFS()
	rest, isHDFS := strings.CutPrefix(url, "hdfs://")
	authority, _, _ := strings.Cut(rest, "/")
	switch {
	case url == "":
		return "", fmt.Errorf("no fs.defaultFS in %s; set HADOOP_CONF_DIR, or write hdfs://host:port/path", c.Dir)
	case !isHDFS || authority == "":
		return "", fmt.Errorf("fs.defaultFS in %s is %s, which is not HDFS; write hdfs://host:port/path or hdfs://nameservice/path", c.Dir, url)
	}
	return authority, nil
}

// Nameservice returns an authority without the default port if it names a nameservice, as Hive
// and Spark often write it, and any other as it is.
func (c *Conf) Nameservice(authority string) string {
	name := strings.TrimSuffix(authority, ":"+defaultPort)
	if c.Get("dfs.ha.namenodes."+name) != "" || slices.Contains(c.List("dfs.nameservices"), name) {
		return name
	}
	return authority
}

// NameNodes returns the addresses behind a nameservice, a host or a host:port.
func (c *Conf) NameNodes(authority string) ([]string, error) {
	key := "dfs.namenode.rpc-address." + authority
	var keys []string
	for _, id := range c.List("dfs.ha.namenodes." + authority) {
		keys = append(keys, key+"."+id)
	}
	if keys == nil && (c.Get(key) != "" || slices.Contains(c.List("dfs.nameservices"), authority)) {
		keys = []string{key}
	}
	if keys == nil {
		address, err := withPort(authority)
		return []string{address}, err
	}
	addresses := make([]string, len(keys))
	for i, key := range keys {
		var err error
		if addresses[i], err = withPort(strings.TrimPrefix(c.Get(key), "hdfs://")); err != nil {
			return nil, fmt.Errorf("%s in %s: %w", key, c.Dir, err)
		}
	}
	return addresses, nil
}

func withPort(address string) (string, error) {
	if unbound := variable.FindString(address); unbound != "" {
		return "", fmt.Errorf("the variable %s has no value", unbound)
	}
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		host, port, err = net.SplitHostPort(address + ":" + defaultPort)
	}
	if _, portErr := strconv.ParseUint(port, 10, 16); err != nil || portErr != nil || host == "" || strings.Contains(host, "@") {
		return "", fmt.Errorf("%q is not a NameNode's host or host:port", address)
	}
	return net.JoinHostPort(host, port), nil
}
