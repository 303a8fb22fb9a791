package meaning

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// A name is a column's name as words: "fromUserID" is from, user, id.
type name struct {
	words []string
	space string // of its ids, if the name declares one
}

// declaration matches Neo4j's way to mark a column of ids, as in personId:START_ID(Person).
var declaration = regexp.MustCompile(`(?i):((?:START_|END_)?ID)(?:\((.*)\))?$`)

func parseName(written string) name {
	var n name
	if found := declaration.FindStringSubmatch(written); found != nil {
		written, n.space = found[1], found[2]
	}
	for _, word := range splitWords(annotation.ReplaceAllString(written, "")) {
		n.words = append(n.words, splitGlued(strings.ToLower(word))...)
	}
	return n
}

// splitWords cuts at punctuation, between letters and digits, and before a capital that follows a small letter.
func splitWords(written string) []string {
	var spaced []rune
	var last rune
	for _, r := range written {
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) {
			r = ' '
		} else if unicode.IsDigit(r) != unicode.IsDigit(last) || unicode.IsUpper(r) && unicode.IsLower(last) {
			spaced = append(spaced, ' ')
		}
		spaced, last = append(spaced, r), r
	}
	return strings.Fields(string(spaced))
}

var gluedWords = regexp.MustCompile(`^(src|dst|source|target|dest|from|to|start|end)(ip|addr|address|port|host|node|vertex|user|account|airport|station)?(id)?$|^(.{3,})(id)$`)

// splitGlued parts "srcip" and "movieid".
func splitGlued(word string) []string {
	if found := gluedWords.FindStringSubmatch(word); found != nil {
		return slices.DeleteFunc(found[1:], func(piece string) bool { return piece == "" })
	}
	return []string{word}
}

func (n name) has(words vocabulary) bool { return slices.ContainsFunc(n.words, words.has) }

func (n name) last() string {
	if len(n.words) == 0 {
		return ""
	}
	return n.words[len(n.words)-1]
}

func (n name) isKey() bool { return n.has(keyWords) }

// isBareKey knows "id" and "node_id", which name a table's own rows.
func (n name) isBareKey() bool {
	return len(n.words) > 0 && !slices.ContainsFunc(n.words, func(word string) bool { return !keyWords[word] && !vertexWords[word] })
}

func (n name) isMeasure() bool {
	return !n.isKey() && (measures.has(n.last()) || len(n.words) > 1 && measures[n.words[0]] && n.words[0] != "second")
}

// noun returns what the ids are of: the last word that is neither a key word nor a number.
func (n name) noun() string {
	for _, word := range slices.Backward(n.words) {
		if !keyWords.has(word) && !isDigits(word) && word != "name" {
			return word
		}
	}
	return ""
}

// A kinship is how much two names say that their columns are the ends of one edge.
type kinship int

const (
	unrelated kinship = iota
	bothKeys          // user_id and shop_id
	related           // user and friend; paper and cited_paper; sender and to_account
	paired            // person1 and person2; mentor and mentee
	opposed           // src_ip and dst_ip
)

func kinshipOf(a, b name) kinship {
	if len(a.words) == 0 || len(b.words) == 0 {
		return unrelated
	}
	if x, y, _, differ := oneDifference(a, b); differ {
		switch {
		case sourceWords[x] && targetWords[y], sourceWords[y] && targetWords[x]:
			return opposed
		case counterparts[x+"/"+y], counterparts[y+"/"+x], shareVerb(x, y):
			return paired
		}
	}
	directed := func(n name) bool { return n.has(sourceWords) || n.has(targetWords) }
	switch {
	case a.has(sourceWords) && b.has(targetWords), a.has(targetWords) && b.has(sourceWords),
		a.has(roles) || b.has(roles),
		(directed(a) || directed(b)) && a.isKey() && b.isKey() && !a.isBareKey() && !b.isBareKey(),
		a.noun() != "" && a.noun() == b.noun() && a.last() == b.last() && !a.isMeasure():
		return related
	case a.isKey() && b.isKey():
		return bothKeys
	}
	return unrelated
}

// oneDifference returns the one word in which two names differ, and the words that they share.
func oneDifference(a, b name) (x, y string, rest []string, found bool) {
	if len(a.words) != len(b.words) {
		return "", "", nil, false
	}
	for i, word := range a.words {
		switch {
		case word == b.words[i]:
			rest = append(rest, word)
		case found:
			return "", "", nil, false
		default:
			x, y, found = word, b.words[i], true
		}
	}
	return x, y, rest, found
}

var (
	verbEnding  = regexp.MustCompile(`(er|or|ee|ed|ing)$`)
	agentEnding = regexp.MustCompile(`...(er|or|ist|ant|ian)$`)
)

// shareVerb knows the two sides of one action, as payer and payee or citing and cited are.
func shareVerb(x, y string) bool {
	stem := verbEnding.ReplaceAllString(x, "")
	return len(stem) >= 3 && stem != x && stem != y && stem == verbEnding.ReplaceAllString(y, "")
}

// areNumbered reports whether a header only numbers its columns, as _c0, _c1, _c2 or V1, V2, V3 do.
func areNumbered(header []string) bool {
	var stems []string
	for _, written := range header {
		n := parseName(written)
		if !isDigits(n.last()) {
			return false
		}
		stems = append(stems, strings.Join(n.words[:len(n.words)-1], " "))
	}
	return len(header) > 2 && len(slices.Compact(stems)) == 1
}
