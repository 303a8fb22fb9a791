package hdfsio

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/jcmturner/gokrb5/v8/config"
)

// A krb5Profile is krb5.conf as MIT Kerberos reads it. The library's own reader follows no include,
// and fails on values that it does not know, even of settings that it does not use.
type krb5Profile struct {
	defaults map[string]string // of two values, the first counts
	domains  map[string]string
	kdcs     map[string][]string // by realm
}

// readKrb5Profile reads the files of a list such as KRB5_CONFIG, of which one must exist.
func readKrb5Profile(list string) (*krb5Profile, error) {
	p := &krb5Profile{map[string]string{}, map[string]string{}, map[string][]string{}}
	files := slices.DeleteFunc(filepath.SplitList(list), func(file string) bool {
		_, err := os.Stat(file)
		return os.IsNotExist(err)
	})
	if len(files) == 0 {
		return nil, os.ErrNotExist
	}
	for _, file := range files {
		if err := p.readFile(file, 0); err != nil {
			return nil, err
		}
	}
	return p, nil
}

var includedName = regexp.MustCompile(`^([\w-]+|[^.].*\.conf)$`)

func (p *krb5Profile) readFile(path string, depth int) error {
	const deepest = 8
	data, err := os.ReadFile(path)
	if err != nil || depth > deepest {
		return cmp.Or(err, fmt.Errorf("%s includes itself", path))
	}
	var section string
	var groups []string // the braces that are open
	for line := range strings.Lines(string(data)) {
		line = strings.TrimSpace(line)
		key, value, isSetting := strings.Cut(line, "=")
		key, value = strings.TrimSpace(key), strings.TrimSpace(value)
		switch words := strings.Fields(line); {
		case line == "" || line[0] == '#' || line[0] == ';':
		case len(words) == 2 && (words[0] == "include" || words[0] == "includedir"):
			p.include(words[1], depth)
		case line[0] == '[':
			section, _, _ = strings.Cut(line[1:], "]")
			groups = nil
		case line[0] == '}':
			groups = groups[:max(0, len(groups)-1)]
		case isSetting && (value == "" || value[0] == '{'):
			if value != "" || section == "realms" && len(groups) == 0 { // the brace may be on the next line
				groups = append(groups, key)
			}
		case isSetting:
			value, _, _ = strings.Cut(strings.ReplaceAll(value, ";", "#"), "#")
			p.set(section, groups, key, strings.Trim(value, " \t\"*"))
		}
	}
	return nil
}

// include passes over what it cannot read: such files are often root's, and about other things.
func (p *krb5Profile) include(path string, depth int) {
	entries, err := os.ReadDir(path)
	if err != nil {
		_ = p.readFile(path, depth+1)
	}
	for _, entry := range entries {
		if includedName.MatchString(entry.Name()) {
			_ = p.readFile(filepath.Join(path, entry.Name()), depth+1)
		}
	}
}

func (p *krb5Profile) set(section string, groups []string, key, value string) {
	switch lower := strings.ToLower(key); {
	case section == "libdefaults" && len(groups) == 0:
		p.defaults[lower] = cmp.Or(p.defaults[lower], value)
	case section == "domain_realm":
		p.domains[lower] = cmp.Or(p.domains[lower], value)
	case section == "realms" && len(groups) == 1 && lower == "kdc" && !strings.Contains(value, "://"):
		if !strings.Contains(value, ":") || strings.HasSuffix(value, "]") {
			value += ":88"
		}
		p.kdcs[groups[0]] = append(p.kdcs[groups[0]], value)
	}
}

// config gives the library each default that it understands.
func (p *krb5Profile) config() *config.Config {
	text := "[libdefaults]\ndns_lookup_kdc = true\n" // as in MIT Kerberos
	conf, _ := config.NewFromString(text)
	for _, key := range slices.Sorted(maps.Keys(p.defaults)) {
		longer := text + key + " = " + strings.ReplaceAll(p.defaults[key], ",", " ") + "\n"
		// A list such as "DEFAULT -rc4" names no cipher that the library knows.
		if next, err := config.NewFromString(longer); err == nil && len(next.LibDefaults.DefaultTktEnctypeIDs) > 0 && len(next.LibDefaults.DefaultTGSEnctypeIDs) > 0 {
			text, conf = longer, next
		}
	}
	maps.Copy(conf.DomainRealm, p.domains)
	for realm, kdcs := range p.kdcs {
		conf.Realms = append(conf.Realms, config.Realm{Realm: realm, KDC: kdcs})
	}
	return conf
}

// ticketCache names the cache that kinit writes. If that is not a file that exists, the file that
// Hadoop's own commands read serves instead.
func (p *krb5Profile) ticketCache() string {
	if name := os.Getenv("KRB5CCNAME"); name != "" {
		return name
	}
	uid := strconv.Itoa(os.Getuid())
	usual := "/tmp/krb5cc_" + uid
	named := strings.NewReplacer("%{uid}", uid, "%{euid}", uid, "%{USERID}", uid, "%{username}", os.Getenv("USER"), "%{TEMP}", os.TempDir()).
		Replace(p.defaults["default_ccache_name"])
	for _, name := range []string{named, usual} {
		if _, err := os.Stat(strings.TrimPrefix(name, "FILE:")); err == nil {
			return name
		}
	}
	return cmp.Or(named, usual)
}
