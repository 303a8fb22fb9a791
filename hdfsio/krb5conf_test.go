package hdfsio

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

// likeRHEL9 has the shapes that today's distributions ship, and includes the directory %s.
const likeRHEL9 = `# comment
includedir /absent/

[logging]
    default = FILE:/var/log/krb5libs.log

[libdefaults]
    includedir %s
    dns_canonicalize_hostname = fallback
    qualify_shortname = ""
    ticket_lifetime = 24h
    permitted_enctypes = DEFAULT -rc4
    default_tgs_enctypes = aes
    default_ccache_name = FILE:%s
    fcc-mit-ticketflags = true
    v4_name_convert = {
        host = {
            rcmd = host
        }
    }

[plugins]
 localauth = {
  module = sssd:/usr/lib64/sssd.so
 }
`

func TestKrb5ConfIsReadAsMITKerberosDoes(t *testing.T) {
	dir, uid := t.TempDir(), fmt.Sprint(os.Getuid())
	for name, text := range map[string]string{
		"realm.conf": "[libdefaults]\n default_realm = HADOOP\n[realms]\n HADOOP =\n {\n kdc = one\n auth_to_local = RULE:[1:$1]\n auth_to_local_names = {\n kdc = no\n }\n kdc = two:89 ; spare\n }\n",
		"second":     "[libdefaults]\n default_realm = LATER\n[domain_realm]\n .Example.COM = HADOOP\n",
		"a.rpmnew":   "[libdefaults]\n default_realm = IGNORED\n",
		"cc." + uid:  "",
	} {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	t.Setenv("KRB5CCNAME", "")
	profile, err := readKrb5Profile("/absent:" + tempFile(t, fmt.Appendf(nil, likeRHEL9, dir, dir+"/cc.%{uid}")))
	must(t, err)
	conf := profile.config()
	if defaults := conf.LibDefaults; defaults.DefaultRealm != "HADOOP" || !defaults.DNSLookupKDC || len(defaults.DefaultTGSEnctypeIDs) == 0 {
		t.Errorf("got the defaults %+v", defaults)
	}
	if len(conf.Realms) != 1 || !slices.Equal(conf.Realms[0].KDC, []string{"one:88", "two:89"}) || conf.ResolveRealm("nn.example.com") != "HADOOP" {
		t.Errorf("got the realms %+v and %v", conf.Realms, conf.DomainRealm)
	}
	if cache := profile.ticketCache(); cache != "FILE:"+dir+"/cc."+uid {
		t.Errorf("got the cache %s", cache)
	}
}
