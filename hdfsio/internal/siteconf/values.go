package siteconf

import (
	"cmp"
	"fmt"
	"os"
	"os/user"
	"regexp"
	"strconv"
	"strings"
)

// variable matches an innermost ${name}, so that names can be built from variables.
var variable = regexp.MustCompile(`\$\{[^${}\s]+\}`)

const maxSubstitutions = 20 // as in Hadoop

// Get returns a setting, or "". A variable without a value is left as it stands.
func (c *Conf) Get(key string) string {
	value := c.values[key]
	for range maxSubstitutions {
		expanded := variable.ReplaceAllStringFunc(value, c.expand)
		if expanded == value {
			break
		}
		value = expanded
	}
	return value
}

func (c *Conf) expand(reference string) string {
	name := reference[2 : len(reference)-1]
	if name, ok := strings.CutPrefix(name, "env."); ok {
		return expandEnvironment(name, reference)
	}
	switch name {
	case "user.name":
		return cmp.Or(loginName(), reference)
	case "user.home":
		return cmp.Or(os.Getenv("HOME"), reference)
	}
	if value, ok := c.values[name]; ok {
		return value
	}
	return reference
}

// expandEnvironment knows NAME, NAME-default and NAME:-default, as a shell does.
func expandEnvironment(name, unbound string) string {
	if name, fallback, ok := strings.Cut(name, ":-"); ok {
		return cmp.Or(os.Getenv(name), fallback)
	}
	name, fallback, hasFallback := strings.Cut(name, "-")
	if value, ok := os.LookupEnv(name); ok {
		return value
	}
	if hasFallback {
		return fallback
	}
	return unbound
}

// Is reports whether a setting has the given value, in any case.
func (c *Conf) Is(key, value string) bool { return strings.EqualFold(c.Get(key), value) }

// List returns the items of a comma-separated setting.
func (c *Conf) List(key string) []string {
	return strings.Fields(strings.ReplaceAll(c.Get(key), ",", " "))
}

// Number returns a setting such as 3 or 128m, or 0 if it is unset or negative.
func (c *Conf) Number(key string) (int64, error) {
	digits, shift := strings.ToLower(cmp.Or(c.Get(key), "0")), 0
	if unit := strings.IndexByte("kmgt", digits[len(digits)-1]); unit >= 0 {
		digits, shift = digits[:len(digits)-1], 10*(unit+1)
	}
	number, err := strconv.ParseInt(digits, 10, 64-shift)
	if err != nil {
		return 0, fmt.Errorf("%s in %s is %q, which is not a number", key, c.Dir, c.Get(key))
	}
	return max(number, 0) << shift, nil
}

// Umask returns the permissions that new files and directories go without.
func (c *Conf) Umask() (os.FileMode, error) {
	const key = "fs.permissions.umask-mode"
	text := cmp.Or(c.Get(key), "022")
	if mask, err := strconv.ParseUint(text, 8, 12); err == nil {
		return os.FileMode(mask) & os.ModePerm, nil
	}
	mask := os.ModePerm
	for clause := range strings.SplitSeq(text, ",") { // u=rwx,g=rx,o=
		who, what, ok := strings.Cut(clause, "=")
		if !ok || strings.Trim(who, "ugoa") != "" || strings.Trim(what, "rwx-") != "" {
			return 0, fmt.Errorf("%s in %s is %q, which is neither like 022 nor like u=rwx,g=rx,o=", key, c.Dir, text)
		}
		mask &^= modeBits(who) & modeBits(what)
	}
	return mask, nil
}

func modeBits(letters string) (bits os.FileMode) {
	for _, letter := range letters {
		bits |= map[rune]os.FileMode{'u': 0o700, 'g': 0o070, 'o': 0o007, 'a': 0o777, 'r': 0o444, 'w': 0o222, 'x': 0o111}[letter]
	}
	return bits
}

// User returns the name to act under on a cluster without Kerberos. A task acts
// as its job's submitter, although its process may belong to YARN.
func (c *Conf) User() string {
	if submitter := c.Get("mapreduce.job.user.name"); submitter != "" && InStreamingTask() {
		return submitter
	}
	return cmp.Or(os.Getenv("HADOOP_USER_NAME"), loginName())
}

func loginName() string {
	current, err := user.Current()
	if err != nil {
		return os.Getenv("USER")
	}
	return current.Username[strings.LastIndexByte(current.Username, '\\')+1:] // without a Windows domain
}

// Select returns some settings, with their variables expanded.
func (c *Conf) Select(keys ...string) map[string]string {
	selected := map[string]string{}
	for _, key := range keys {
		selected[key] = strings.Join(c.List(key), ",")
	}
	return selected
}

// Matching returns the settings that have a value, and whose keys match.
func (c *Conf) Matching(match func(key string) bool) map[string]string {
	found := map[string]string{}
	for key := range c.values {
		if match(key) && c.Get(key) != "" {
			found[key] = c.Get(key)
		}
	}
	return found
}
