package format

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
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

func isColumnWord(field []byte) bool {
	return len(field) < 40 && columnWord.MatchString(plainColumnName(string(field)))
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
		if column := slices.Index(plain, want); column != noColumn {
			return column
		}
	}
	best, bestEnding := noColumn, ""
	for column, name := range plain {
		for _, want := range usual {
			ending, found := strings.CutPrefix(name, want)
			if found && idSuffix.MatchString(ending) && (best == noColumn || strings.HasSuffix(bestEnding, "name")) {
				best, bestEnding = column, ending
			}
		}
	}
	return best
}

// usualEnds finds the columns of an edge's ends by name. Either may be missing.
func usualEnds(header []string) (source, target int) {
	var sources, targets []string
	for i, names := range endNames {
		source, target = usualColumn(header, names[0]), usualColumn(header, names[1])
		if source != noColumn && target != noColumn {
			return source, target
		}
		if i < sureEnds {
			sources, targets = append(sources, names[0]), append(targets, names[1])
		}
	}
	return usualColumn(header, sources...), usualColumn(header, targets...)
}

// hasKnownNames reports whether a row is a header by its words alone.
func hasKnownNames(fields [][]byte) bool {
	if len(fields) > maxNamedColumns || !slices.ContainsFunc(fields, isText) {
		return false
	}
	header := row{fields: fields}.texts()
	source, target := usualEnds(header)
	if source != noColumn && target != noColumn {
		// Vertices may well be called node1 and node2.
		return !strings.HasSuffix(header[source], "1") || usualColumn(header, weightNames...) != noColumn
	}
	return usualColumn(header, vertexNames...) != noColumn && len(fields) == 2 &&
		usualColumn(header, slices.Concat(partNames, weightNames)...) != noColumn
}

// MayBeColumnName reports whether a row at the top that begins with this id could be taken for a header.
func MayBeColumnName(id string) bool {
	header := []string{id}
	return id < "0" || isColumnWord([]byte(id)) || usualColumn(header, slices.Concat(vertexNames, partNames, weightNames)...) != noColumn ||
		slices.ContainsFunc(endNames, func(names [2]string) bool { return usualColumn(header, names[:]...) != noColumn })
}

const maxNamedColumns = 1024

// columnNamed finds the very name, or else the name in another case.
func columnNamed(header []string, name string) int {
	if column := slices.Index(header, name); column != noColumn {
		return column
	}
	return slices.IndexFunc(header, func(other string) bool { return strings.EqualFold(strings.TrimSpace(other), name) })
}

// givenColumn resolves the value of a flag, or returns otherwise if the flag is not set.
func (l *Layout) givenColumn(flag, given string, otherwise int) (int, error) {
	if given == "" {
		return otherwise, nil
	}
	if column := columnNamed(l.Header, given); column != noColumn {
		return column, nil
	}
	if number, err := strconv.Atoi(given); err == nil && number >= 1 && (number <= l.Width || l.Ragged) {
		return number - 1, nil
	}
	if l.Header == nil {
		return 0, fmt.Errorf("%s %s: there is no header, and the columns are numbered 1 to %d", flag, given, l.Width)
	}
	return 0, fmt.Errorf("%s %s: there is no such column among %s", flag, given, l.listColumns())
}

func (l *Layout) listColumns() string {
	const most = 20
	list := fmt.Sprintf("%q", l.Header[:min(most, len(l.Header))])
	if len(l.Header) > most {
		list += " and more"
	}
	return list
}

// chooseEdgeColumns takes the columns that the flags give, then those with usual names, then the first
// two that are left. It skips those for which unused is true, such as a data frame's index.
func (l *Layout) chooseEdgeColumns(opts Options, unused func(column int) bool) (err error) {
	source, target := usualEnds(l.Header)
	byName := source != noColumn && target != noColumn
	if l.Source, err = l.givenColumn("--source-column", opts.SourceColumn, source); err != nil {
		return err
	}
	if l.Target, err = l.givenColumn("--target-column", opts.TargetColumn, target); err != nil {
		return err
	}
	if l.Weight = noColumn; opts.WeightColumn != none {
		if l.Weight, err = l.givenColumn("--weight-column", opts.WeightColumn, usualColumn(l.Header, weightNames...)); err != nil {
			return err
		}
	}
	free := l.firstTwoColumns(unused)
	if !byName && (opts.SourceColumn == "" || opts.TargetColumn == "") {
		if err := l.completeEnds(free); err != nil {
			return err
		}
	}
	if l.Source == l.Target || l.Weight == l.Source || l.Weight == l.Target {
		return fmt.Errorf("one column cannot be two of source, target and weight; %s", sayColumns)
	}
	return nil
}

const sayColumns = "choose them with --source-column and --target-column"

func (l *Layout) firstTwoColumns(unused func(column int) bool) []int {
	var free []int
	for column := 0; len(free) < 2; column++ {
		if column != l.Weight && (column >= l.Width || !unused(column)) {
			free = append(free, column)
		}
	}
	return free
}

// completeEnds fills in the ends that have no name, provided that a named one is among the first two.
func (l *Layout) completeEnds(free []int) error {
	switch {
	case l.Source == noColumn && l.Target == noColumn:
		if free[1]+1 < len(l.Header) && free[1]+1 != l.Weight &&
			slices.Contains([]string{"id", "edgeid", "index"}, plainColumnName(l.Header[free[0]])) {
			return fmt.Errorf("cannot tell which of the columns %s are an edge's ends; %s", l.listColumns(), sayColumns)
		}
		l.Source, l.Target = free[0], free[1]
	case l.Target == noColumn && slices.Contains(free, l.Source):
		l.Target = free[0] + free[1] - l.Source
	case l.Source == noColumn && slices.Contains(free, l.Target):
		l.Source = free[0] + free[1] - l.Target
	case l.Source == noColumn || l.Target == noColumn:
		return fmt.Errorf("only one end of an edge is known among the columns; %s", sayColumns)
	}
	return nil
}
