package hdfsio

import (
	"errors"
	"time"

	"github.com/colinmarc/hdfs/v2"

	"kerf/hdfsio/internal/rpc"
	"kerf/hdfsio/internal/siteconf"
)

// hdfsSettings is what kerf takes from Hadoop's site files and the environment.
type hdfsSettings struct {
	conf            *siteconf.Conf
	authority       string // the nameservice or host:port, as messages name it
	nameNodes       rpc.Options
	client          hdfs.ClientOptions
	dataNodeTimeout time.Duration
	replication     int64 // 0: the NameNode's default
	blockSize       int64 // likewise
}

// findNameNodes returns the name of a cluster, which may be the default one, and its addresses.
func findNameNodes(conf *siteconf.Conf, authority string) (name string, addresses []string, err error) {
	if authority == "" {
		if authority, err = conf.DefaultAuthority(); err != nil {
			return "", nil, err
		}
	}
	name = conf.Nameservice(authority)
	addresses, err = conf.NameNodes(name)
	return name, addresses, err
}

func loadHDFSSettings(conf *siteconf.Conf, authority string) (*hdfsSettings, error) {
	authority, addresses, err := findNameNodes(conf, authority)
	if err != nil {
		return nil, err
	}
	s := &hdfsSettings{conf: conf, authority: authority, nameNodes: rpc.Options{Addresses: addresses}}
	if s.nameNodes.Login, err = findLogin(conf, authority, s.nameNodes.Addresses); err != nil {
		return nil, err
	}
	// The library sees no credentials: the rpc package logs in for it.
	s.client = hdfs.ClientOptionsFromConf(conf.Select(
		"dfs.client.use.datanode.hostname", "dfs.data.transfer.protection", "dfs.encrypt.data.transfer"))
	s.client.Addresses, s.client.User = []string{authority}, s.nameNodes.Login.User
	protection := s.client.DataTransferProtection
	s.nameNodes.WrappedTransfers = protection == hdfs.DataTransferProtectionIntegrity || protection == hdfs.DataTransferProtectionPrivacy
	return s, s.readNumbers(conf)
}

func (s *hdfsSettings) readNumbers(conf *siteconf.Conf) error {
	umask, err := conf.Umask()
	number := func(key string) int64 {
		value, numberErr := conf.Number(key)
		err = errors.Join(err, numberErr)
		return value
	}
	s.nameNodes.Umask, s.replication, s.blockSize = umask, number("dfs.replication"), number("dfs.blocksize")
	s.nameNodes.Timeout = time.Duration(number("ipc.client.rpc-timeout.ms")) * time.Millisecond
	s.nameNodes.Patience = time.Duration(number("kerf.namenode.wait.ms")) * time.Millisecond
	if s.dataNodeTimeout = time.Duration(number("dfs.client.socket-timeout")) * time.Millisecond; s.dataNodeTimeout == 0 {
		s.dataNodeTimeout = time.Minute
	}
	return err
}
