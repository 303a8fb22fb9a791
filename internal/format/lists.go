package format

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
)

// A listStyle says how a column holds a vertex's neighbours.
type listStyle struct {
	Is        bool
	End       int  // 0 if the lists are of sources, 1 if of targets
	Separator byte // between the items of a list without brackets, or 0
	Pairs     pairing
}

// A pairing says what comes with each neighbour in a list.
type pairing byte

const (
	alone       pairing = iota
	withWeights         // (neighbour, weight) or neighbour: weight
	withOthers          // as that, but the second value is not used
	afterKey            // (vertex, neighbour), as Pig's GROUP leaves them
)

type listItem struct{ id, value []byte }

// appendItems appends the items of one list, and reports whether the field is one.
func (s listStyle) appendItems(items []listItem, field []byte) ([]listItem, bool) {
	if s.Separator != 0 {
		for id := range bytes.SplitSeq(field, []byte{s.Separator}) {
			if id = trim(id); len(id) > 0 {
				items = append(items, listItem{id: id})
			}
		}
		return items, true
	}
	opener, content := inside(field)
	if opener == 0 {
		return items, len(field) == 0 || string(field) == hiveNull || isLost(field)
	}
	if _, list := inside(content); len(field) > 0 && field[0] == 'a' && content != nil && isGroup(content) {
		content = list // NumPy's array([1, 2])
	}
	marks := ","
	if indexOutside(content, ",") == len(content) && (len(bytes.Trim(content, "-0123456789. \n")) == 0 || content[0] == '\'') {
		marks = " \n" // as NumPy prints an array
	}
	for len(content) > 0 {
		end := indexOutside(content, marks)
		if member := trim(content[:end]); len(member) > 0 {
			items = append(items, itemOf(member, opener))
		}
		content = content[min(end+1, len(content)):]
	}
	return items, true
}

func itemOf(member []byte, opener byte) listItem {
	if inner, content := inside(member); inner != 0 && (isGroup(member) || bytes.HasPrefix(member, []byte("np."))) {
		members := appendMembers(nil, content, ",")
		value := func(i int) []byte {
			if _, named, found := cutEntry(fieldAt(members, i)); found && inner == '{' {
				return unquoteMember(named)
			}
			return unquoteMember(fieldAt(members, i))
		}
		return listItem{value(0), value(1)}
	}
	if key, value, found := cutEntry(member); found && opener == '{' && (isNumber(value) || isDictionary(value)) {
		if isDictionary(value) {
			value = lookUp(value, "weight")
		}
		return listItem{key, value}
	}
	return listItem{id: unquoteMember(member)}
}

// findLists marks the columns that hold lists, so that their items are what is profiled.
func (t *sampledTable) findLists() {
	t.lists = make([]listStyle, len(t.Columns))
	for column := range t.Columns {
		if !holdsSome(t.rows, column, func(field []byte) bool { return bytes.ContainsAny(field, openers+listSeparators) }) {
			continue
		}
		for _, separator := range []byte("\x00" + listSeparators) {
			style := listStyle{Is: true, Separator: separator}
			if lists, lengths := t.listsOf(column, &style); lengths > 0 && t.areLists(column, lists, separator, lengths) {
				t.lists[column], t.Columns[column].Lists = style, lists
				break
			}
		}
	}
}

const listSeparators = "\x02,;| "

// listsOf returns the ids in each of a column's lists, and of how many lengths they are, which is 0 if
// it holds no such lists. It completes the style.
func (t *sampledTable) listsOf(column int, style *listStyle) ([][]string, int) {
	all := make([][]listItem, len(t.rows))
	lengths := map[int]bool{}
	for i, r := range t.rows {
		var is bool
		if all[i], is = style.appendItems(nil, r.field(column)); !is {
			return nil, 0
		}
		if len(all[i]) > 0 {
			lengths[len(all[i])] = true
		}
	}
	style.Pairs = t.pairingOf(all, slices.Concat(all...))
	lists := make([][]string, len(all))
	for i := range all {
		lists[i] = make([]string, len(all[i]))
		for j, item := range all[i] {
			lists[i][j] = string(item.neighbour(style.Pairs))
		}
	}
	return lists, len(lengths)
}

// areLists tells lists from names that have brackets or blanks in them. Their items are integers
// in lists of many lengths, or are ids that another column has.
func (t *sampledTable) areLists(column int, lists [][]string, separator byte, lengths int) bool {
	ids := slices.Concat(lists...)
	integers := !slices.ContainsFunc(ids, func(id string) bool { return isName([]byte(id)) })
	for other := range min(len(t.Columns), 8) {
		keys, known := valuesOf(t.rows, other), 0
		if other == column || holdsSome(t.rows, column, func(field []byte) bool {
			return bytes.ContainsAny(field, openers+listSeparators) && keys[string(field)]
		}) {
			continue
		}
		for _, id := range ids {
			if keys[id] {
				known++
			}
		}
		isKey := len(keys) == len(t.rows) && !holdsSome(t.rows, other, isGroup)
		switch {
		case separator == 0 && holdsSome(t.rows, column, isCollection) && (known > 0 || !holdsSome(t.rows, other, isCollection)),
			separator == 0 && isKey && (known > 0 || integers && lengths > 1),
			separator != 0 && lengths > 1 && isKey && (separator == 2 || 2*known > len(ids) && !integers),
			separator != 0 && isKey && integers && lengths > 1 && !holdsOnly(t.rows, column, isOneNumber):
			return true
		}
	}
	return false
}

// isCollection knows brackets that no name would stand in, with several items or quoted ones.
func isCollection(field []byte) bool {
	return isGroup(field) && field[0] != '(' && (bytes.ContainsAny(field, `,"'`) || len(bytes.Trim(field[1:len(field)-1], "0123456789 ()")) == 0)
}

// isOneNumber knows 0,5 and 1,234,567, which are no lists.
func isOneNumber(field []byte) bool {
	return len(field) == 0 || isNumber(field) && (bytes.Count(field, []byte(",")) <= 1 || groupedByCommas.Match(field))
}

func (t *sampledTable) pairingOf(all [][]listItem, items []listItem) pairing {
	if !slices.ContainsFunc(items, func(item listItem) bool { return item.value != nil }) {
		return alone
	}
	keyed := true
	for i, list := range all {
		keyed = keyed && !slices.ContainsFunc(list, func(item listItem) bool { return !bytes.Equal(item.id, t.rows[i].field(0)) })
	}
	switch {
	case keyed:
		return afterKey
	case slices.ContainsFunc(items, func(item listItem) bool {
		return len(item.value) > 0 && (!isNumber(item.value) || item.value[0] == '-')
	}):
		return withOthers
	}
	return withWeights
}

func (item listItem) neighbour(pairs pairing) []byte {
	if pairs == afterKey {
		return item.value
	}
	return item.id
}

// hasListColumn knows a table with a header or further columns, whose lines would pass for an adjacency list's.
func hasListColumn(head sample, opts Options) bool {
	if first := head.text[:min(len(head.text), sampleBytes)]; !bytes.ContainsAny(first, openers+"\"\x02;|") && !bytes.Contains(first, []byte(",")) {
		return false
	}
	file := File{Format: EdgeList}
	t, _ := file.sampleTable(head, opts) // only JSON and typed tables can fail
	layout := &file.Layout
	fits := !slices.ContainsFunc(t.rows, func(r row) bool { return len(r.fields) > layout.Width })
	return layout.Tuples.Are || fits && slices.ContainsFunc(t.lists, func(s listStyle) bool {
		return s.Is && (layout.Header != nil || layout.Width > 2 && (s.Separator == 0 || layout.Delimiter != blanks) || s.Pairs != alone ||
			s.Separator == 0 && holdsSome(t.rows, 1, func(field []byte) bool { return len(bytes.Trim(field, "[], 0123456789")) > 0 }))
	})
}

var errListsAtBothEnds = errors.New("the ends hold lists or objects; kerf reads one edge a line, or a vertex and a list of its neighbours")

func isJSONGroup(field []byte) bool { return isGroup(field) && json.Valid(field) }

// takeList notes which end holds lists, if one does. Text in brackets at both ends is two names.
func (f *File) takeList(t *sampledTable, opts Options) error {
	l := &f.Layout
	var styles [2]listStyle
	for end, column := range [2]int{l.Source, l.Target} {
		if column < len(t.lists) {
			styles[end] = t.lists[column]
		}
		if f.Format == JSONLines && !styles[end].Is && holdsOnly(t.rows, column, isJSONGroup) {
			return errListsAtBothEnds
		}
		if styles[end].Is {
			l.List, l.List.End = styles[end], end
		}
	}
	switch {
	case styles[0].Is && styles[1].Is && f.Format != EdgeList:
		return errListsAtBothEnds
	case styles[0].Is && styles[1].Is:
		l.List = listStyle{}
		t.Columns[l.Source].Lists, t.Columns[l.Target].Lists = nil, nil
	case l.List.Pairs == withWeights && opts.WeightColumn != "":
		l.List.Pairs = withOthers
	}
	return nil
}

// addList adds a vertex and its edges, or nothing if one of them is bad.
func (p *parser) addList(source, target, weightText []byte) error {
	style := p.file.Layout.List
	ends := [2][]byte{source, target}
	var is bool
	if p.items, is = style.appendItems(p.items[:0], ends[style.End]); !is {
		return fmt.Errorf("%s is no list, as the other rows have", excerpt(ends[style.End]))
	}
	return p.addItems(ends[1-style.End], p.items, weightText)
}

func (p *parser) addItems(key []byte, items []listItem, weightText []byte) error {
	layout := &p.file.Layout
	style := layout.List
	key, err := p.readID(key, 1-style.End)
	if err != nil {
		return err
	}
	weights, err := layout.itemWeights(items, weightText)
	for i := 0; i < len(items) && err == nil; i++ {
		_, err = p.readID(items[i].neighbour(style.Pairs), style.End)
	}
	if err != nil {
		return err
	}
	if len(items) == 0 {
		p.addVertex(key, 1-style.End)
	}
	for i, item := range items {
		var ends [2][]byte
		ends[1-style.End] = key
		if ends[style.End], _ = p.readID(item.neighbour(style.Pairs), style.End); p.addLoneEnd(ends[0], ends[1]) {
			continue
		}
		if p.addNamedEdge(ends[0], ends[1]); weights != nil {
			p.edges.weigh(weights[i])
		}
		p.edges.endRecord()
	}
	return nil
}

// itemWeights takes the weights from the items, from a list beside theirs, or from one number for them all.
func (l *Layout) itemWeights(items []listItem, weightText []byte) (weights []float64, err error) {
	if l.List.Pairs != withWeights && l.Weight == noColumn {
		return nil, nil
	}
	beside, _ := listStyle{Separator: l.List.Separator}.appendItems(nil, weightText)
	if len(beside) > 1 && len(beside) != len(items) {
		return nil, fmt.Errorf("there are %d weights for %d neighbours", len(beside), len(items))
	}
	weights = make([]float64, len(items))
	for i := 0; i < len(items) && err == nil; i++ {
		switch {
		case l.Weight == noColumn && len(items[i].value) == 0:
			weights[i] = 1
		case l.Weight == noColumn:
			weights[i], err = parseWeight(items[i].value, markPoint)
		case len(beside) == len(items):
			weights[i], err = parseWeight(beside[i].id, markPoint)
		default:
			weights[i], err = l.parseWeight(weightText)
		}
	}
	return weights, err
}
