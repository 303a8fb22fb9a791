package format

import (
	"bytes"
	"strconv"
	"strings"
)

const openers, closers = "([{", ")]}"

// groupEnd returns the length of the group in brackets that text begins with, or 0. Brackets in quotes do not count.
func groupEnd(text []byte) int {
	if len(text) == 0 || strings.IndexByte(openers, text[0]) < 0 {
		return 0
	}
	for i, depth := 0, 0; i < len(text); i++ {
		switch text[i] {
		case '(', '[', '{':
			depth++
		case ')', ']', '}':
			if depth--; depth == 0 {
				return i + 1
			}
		case '"', '\'':
			i += max(0, quoteEnd(text, i)-1)
		}
	}
	return 0
}

// quoteEnd returns the length of the string in quotes at a place, or 0. The apostrophe of O'Neil begins none.
func quoteEnd(text []byte, at int) int {
	if at > 0 && strings.IndexByte("([{,:=> \t", text[at-1]) < 0 {
		return 0
	}
	for i := at + 1; i < len(text); i++ {
		switch text[i] {
		case '\\':
			i++
		case text[at]:
			return i + 1 - at
		}
	}
	return 0
}

// inside returns the opening bracket and the content of a value that is one group.
// The group may follow the name of a type, as in Edge(1,2) or WrappedArray(1, 2).
func inside(value []byte) (opener byte, content []byte) {
	if len(value) < 2 || strings.IndexByte(closers, value[len(value)-1]) < 0 {
		return 0, nil
	}
	start := 0
	for c := value[0] | 0x20; c >= 'a' && c <= 'z' && isWordByte(value[start]); {
		start++
	}
	if start > 0 && value[start] != '(' || groupEnd(value[start:]) != len(value)-start {
		return 0, nil
	}
	return value[start], trim(value[start+1 : len(value)-1])
}

func isWordByte(c byte) bool {
	return c|0x20 >= 'a' && c|0x20 <= 'z' || c-'0' <= 9 || c == '_' || c == '.'
}

// isGroup reports whether a field stands in brackets.
func isGroup(field []byte) bool { return len(field) > 1 && groupEnd(field) == len(field) }

// indexOutside returns where one of some marks first stands outside brackets and quotes, or the text's length.
func indexOutside(text []byte, marks string) int {
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case strings.IndexByte(marks, c) >= 0:
			return i
		case c == '"' || c == '\'':
			i += max(0, quoteEnd(text, i)-1)
		case c == '(' || c == '[' || c == '{':
			closed := groupEnd(text[i:])
			if closed == 0 {
				return len(text)
			}
			i += closed - 1
		}
	}
	return len(text)
}

// appendMembers appends what stands between the commas of a group's content.
func appendMembers(members [][]byte, content []byte, marks string) [][]byte {
	for len(content) > 0 {
		end := indexOutside(content, marks)
		if member := trim(content[:end]); len(member) > 0 || marks == "," {
			members = append(members, member)
		}
		content = content[min(end+1, len(content)):]
	}
	return members
}

// unquoteMember takes off the quotes of Python or JSON.
func unquoteMember(member []byte) []byte {
	last := len(member) - 1
	if last < 1 || member[0] != member[last] || member[0] != '"' && member[0] != '\'' {
		return member
	}
	content := member[1:last]
	if bytes.IndexByte(content, '\\') < 0 {
		return content
	}
	if member[0] == '"' {
		return unquoteJSON(member)
	}
	if text, err := strconv.Unquote(`"` + strings.NewReplacer(`\\`, `\\`, `\'`, `'`, `"`, `\"`).Replace(string(content)) + `"`); err == nil {
		return []byte(text)
	}
	return content
}

// cutEntry parts "key: value", "key=value" or Spark's "key -> value".
func cutEntry(member []byte) (key, value []byte, found bool) {
	at := indexOutside(member, ":=>")
	if at == 0 || at == len(member) || member[at] == '>' && member[at-1] != '-' {
		return member, nil, false
	}
	key = member[:at]
	if member[at] == '>' {
		key = key[:at-1]
	}
	return unquoteMember(trim(key)), trim(member[at+1:]), true
}

func isDictionary(field []byte) bool {
	if opener, content := inside(field); opener == '{' {
		_, _, found := cutEntry(content[:indexOutside(content, ",")])
		return found || len(content) == 0
	}
	return false
}

// lookUp returns the value that a dictionary has under a key, or nil. NumPy's np.float64(0.5) comes as 0.5.
func lookUp(dictionary []byte, key string) []byte {
	for _, content := inside(dictionary); len(content) > 0; {
		end := indexOutside(content, ",")
		if name, value, found := cutEntry(trim(content[:end])); found && strings.EqualFold(string(name), key) {
			if opener, number := inside(value); opener == '(' {
				value = number
			}
			return unquoteMember(value)
		}
		content = content[min(end+1, len(content)):]
	}
	return nil
}
