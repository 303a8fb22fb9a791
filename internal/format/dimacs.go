package format

import (
	"errors"
	"fmt"
)

// dimacsComments has the "c" of DIMACS, and the marks that people add.
const dimacsComments = "c%#"

// dimacsProblem reads "p kind vertices edges" from the first line that is no comment.
func dimacsProblem(text []byte) (header Declared, line int64, ok bool) {
	problem, line := firstContentLine(text, dimacsComments)
	words := blankSeparators.first(problem, 5)
	if len(words) != 4 || string(words[0]) != "p" {
		return header, line, false
	}
	counts, ok := parseCounts(words[2:])
	if !ok {
		return header, line, false
	}
	kind := string(words[1])
	arcs := kind == "sp" || kind == "max" || kind == "min" || kind == "asn"
	return Declared{Vertices: counts[0], Entries: counts[1], Values: true, Symmetric: !arcs}, line, kind != "cnf"
}

func inspectDIMACS(file *File, head sample, opts Options) error {
	header, line, ok := dimacsProblem(head.text)
	if !ok {
		return file.at(line, errors.New(`expected DIMACS's "p kind vertices edges"`))
	}
	file.Declared = header
	return file.declareEntries(line, dimacsComments, opts)
}

// readDIMACS takes arcs ("a"), edges ("e") and the bare pairs of PACE. It passes over lines about one vertex.
func readDIMACS(p *parser) error {
	p.readEntries(func(fields [][]byte) ([][]byte, error) {
		switch kind := fields[0]; {
		case isInteger(kind):
			return fields, nil
		case string(kind) == "n" || string(kind) == "v":
			return nil, nil
		case len(fields) > 1 && (string(kind) == "a" || string(kind) == "e"):
			return fields[1:], nil
		}
		return nil, fmt.Errorf(`%s is not "a" or "e" and two vertices`, p.file.Layout.show(fields))
	})
	return nil
}
