package meaning

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// endNames are the usual names of an edge's two ends, the surest first.
var endNames = [][2]string{
	{"src", "dst"}, {"src", "dest"}, {"src", "tgt"}, {"src", "trg"}, {"source", "target"}, {"source", "destination"},
	{"from", "to"}, {"sender", "receiver"}, {"sender", "recipient"}, {"follower", "followee"}, {"caller", "callee"},
	{"origin", "destination"}, {"origin", "dest"}, {"startid", "endid"}, {"startnode", "endnode"},
	{"node1", "node2"}, {"vertex1", "vertex2"}, {"id1", "id2"}, {"user1", "user2"},
	{"head", "tail"}, {"subject", "object"},
}

// sureEnds is how many of endNames may pair across rows, as in "src, target".
const sureEnds = 7

var (
	vertexNames = []string{"vertex", "node", "id", "name", "user"}
	partNames   = []string{"part", "partition", "block"}
	weightNames = []string{"weight"}

	idSuffix = regexp.MustCompile(`^(node|vertex|user|)(id|name|)$`)
	// annotation matches what Neo4j adds to a name, as in :START_ID(Person) and weight:float.
	annotation = regexp.MustCompile(`(?i)\(.*\)$|:(int|long|float|double|string)$`)

	// columnWord matches the plain names that people and tools give a column of ids.
	columnWord = regexp.MustCompile(`^(u|v|v[12]|c[01]|((first|second|left|right|start|end|parent|child|new|old)?` +
		`(id|uid|name|node|vertex|user|username|person|friend|account|customer|member|author|actor|item|product|page|` +
		`url|domain|host|ip|address|email|gene|protein|entity|character|city|airport|station|parent|child|follower|following|` +
		`followed|employee|manager|citing|cited|col|column|field|date|time|timestamp)(id|name)?[ab012]?))$`)
)

// plainColumnName drops case and punctuation: "From Node-ID" becomes "fromnodeid".
func plainColumnName(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, annotation.ReplaceAllString(name, ""))
}

// IsColumnWord reports whether a field is a plain name for a column of ids.
func IsColumnWord(field string) bool {
	return len(field) < 40 && columnWord.MatchString(plainColumnName(field))
}

// unqualified drops the table's name that Hive puts before every column's, as in "edges.src".
func unqualified(header []string) []string {
	if len(header) < 2 {
		return header
	}
	table, _, _ := strings.Cut(header[0], ".")
	names := make([]string, len(header))
	for i, name := range header {
		var found bool
		if names[i], found = strings.CutPrefix(name, table+"."); !found {
			return header
		}
	}
	return names
}

// usualColumn finds the first of some usual names, as it is or else with an ending such as "_id".
func usualColumn(header []string, usual ...string) int {
	plain := make([]string, len(header))
	for i, name := range unqualified(header) {
		plain[i] = plainColumnName(name)
	}
	for _, want := range usual {
		if column := slices.Index(plain, want); column != None {
			return column
		}
	}
	best, bestEnding := None, ""
	for column, name := range plain {
		for _, want := range usual {
			ending, found := strings.CutPrefix(name, want)
			if found && idSuffix.MatchString(ending) && (best == None || strings.HasSuffix(bestEnding, "name")) {
				best, bestEnding = column, ending
			}
		}
	}
	return best
}

// UsualEnds finds the columns of an edge's ends by name. Either may be missing.
func UsualEnds(header []string) (source, target int) {
	var sources, targets []string
	for i, names := range endNames {
		source, target = usualColumn(header, names[0]), usualColumn(header, names[1])
		if source != None && target != None {
			return source, target
		}
		if i < sureEnds {
			sources, targets = append(sources, names[0]), append(targets, names[1])
		}
	}
	return usualColumn(header, sources...), usualColumn(header, targets...)
}

// UsualWeight finds the column of weights by its name.
func UsualWeight(header []string) int { return usualColumn(header, weightNames...) }

// UsualPart finds the column of parts by its name.
func UsualPart(header []string) int { return usualColumn(header, partNames...) }

// IsPartName reports whether a word above a column of labels is its name, and not one of them.
func IsPartName(word string) bool {
	return UsualPart([]string{word}) != None || attributes[plainColumnName(word)]
}

// AreUsualNames reports whether a row is a header by its words alone.
func AreUsualNames(header []string) bool {
	source, target := UsualEnds(header)
	if source != None && target != None {
		// Vertices may well be called node1 and node2.
		return !strings.HasSuffix(header[source], "1") || UsualWeight(header) != None
	}
	return usualColumn(header, vertexNames...) != None && len(header) == 2 &&
		usualColumn(header, slices.Concat(partNames, weightNames)...) != None
}

// MayBeColumnName reports whether a row at the top that begins with this id could be taken for a header.
func MayBeColumnName(id string) bool {
	header := []string{id}
	return id < "0" || IsColumnWord(id) || usualColumn(header, slices.Concat(vertexNames, partNames, weightNames)...) != None ||
		slices.ContainsFunc(endNames, func(names [2]string) bool { return usualColumn(header, names[:]...) != None })
}

// Named finds the very name, or else the name in another case.
func Named(header []string, name string) int {
	if column := slices.Index(header, name); column != None {
		return column
	}
	return slices.IndexFunc(header, func(other string) bool { return strings.EqualFold(strings.TrimSpace(other), name) })
}
