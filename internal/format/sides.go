package format

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"kerf/internal/fault"
	"kerf/internal/format/meaning"
)

// The values of Options.IDSpaces.
const (
	oneSpace  = "one"
	twoSpaces = "two"
)

// unnamedSides are the prefixes of two spaces that the input does not name.
var unnamedSides = [2]string{"source:", "target:"}

// declaredSides returns the prefixes of the spaces that the header names, or "".
func (f *File) declaredSides() (sides [2]string) {
	for end, column := range [2]int{f.Layout.Source, f.Layout.Target} {
		if space := meaning.DeclaredSpace(f.Layout.name(column)); space != "" {
			sides[end] = space + ":"
		}
	}
	return sides
}

// fitSpaces settles whether a table's ends are of one space of ids. Spaces that its header declares are left to
// Reconcile, since ids need no prefix unless the run has more than one.
func (f *File) fitSpaces(t *sampledTable, opts Options) {
	declared := f.declaredSides()
	switch {
	case opts.IDSpaces == oneSpace, declared[0] != declared[1] && declared[0] != "" && declared[1] != "":
	case opts.IDSpaces == twoSpaces, f.Evidence.Bipartite:
		f.Layout.Sides = unnamedSides
	case declared == [2]string{} && f.Evidence.Subject != meaning.AboutVertices:
		guess, err := t.CheckOneSpace(f.Layout.Source, f.Layout.Target)
		if f.guessIf(guess); err != nil && f.Evidence.Refusal == "" {
			f.Evidence.Refusal = err.Error()
		}
	}
}

// declaresBipartite knows KONECT's first line, "% bip unweighted".
func declaresBipartite(text []byte) bool {
	top, _ := firstContentLine(text, "")
	words := bytes.Fields(top[:min(len(top), 20)])
	return len(words) >= 2 && string(words[0]) == "%" && string(words[1]) == "bip"
}

// chooseSides is for the formats that are no tables.
func (f *File) chooseSides(opts Options) error {
	switch {
	case f.Declared.Columns > 0:
	case opts.IDSpaces != twoSpaces:
		return nil
	case f.Format == METIS || f.Format == DIMACS:
		return errors.New("this format numbers all its vertices in one space; leave out --id-spaces two")
	}
	f.Layout.Sides = unnamedSides
	return nil
}

// ReconcileSides gives declared spaces their prefixes if a run has several, and refuses ids that then have no side.
func ReconcileSides(files []File, opts Options) error {
	var spaces []string
	for i := range files {
		for _, side := range files[i].declaredSides() {
			if side != "" && !files[i].VerticesOnly && opts.IDSpaces != oneSpace && !slices.Contains(spaces, side) {
				spaces = append(spaces, side)
			}
		}
	}
	var sides []string
	for i := range files {
		f := &files[i]
		if declared := f.declaredSides(); len(spaces) > 1 && declared[0] != "" && (declared[1] != "" || f.VerticesOnly) && f.Layout.Sides[0] == "" && !f.Checked {
			f.Layout.Sides = declared
		}
		if f.Layout.Sides[0] != "" {
			sides = append(sides, f.Layout.Sides[:]...)
		}
	}
	for i := range files {
		f := &files[i]
		hasSide := func(side string) bool { return side != "" && strings.HasPrefix(f.Evidence.FirstID, side) }
		switch {
		case len(sides) == 0 || f.Layout.Sides[0] != "" || f.Format.isTable() && f.Evidence.Rows == 0:
		case f.Range != [2]int64{}:
			return fault.BadInput("--vertices N numbers one space of ids, and this graph has two; list the vertices in a file, as %s7", sides[0])
		case !f.VerticesOnly:
			return fault.BadInput("%s does not say of which space its ids are, as other inputs do; say --id-spaces one or --id-spaces two", f.Name)
		case f.Evidence.FirstID != "" && !slices.ContainsFunc(sides, hasSide):
			return f.explain(fmt.Errorf("the graph has two spaces of ids, so each vertex must say its side, as in %q or %q",
				sides[0]+f.Evidence.FirstID, sides[1]+f.Evidence.FirstID))
		}
	}
	return nil
}

// withSides puts each end's prefix before its ids on their way to emit.
func withSides(emit func(*Records) error, sides [2]string) func(*Records) error {
	if sides == [2]string{} {
		return emit
	}
	return func(batch *Records) error {
		tagged := &Records{Vertices: batch.Vertices, Weights: batch.Weights, Ends: make([]uint32, batch.IDs())}
		for i := range tagged.Ends {
			tagged.Text = batch.AppendID(append(tagged.Text, sides[i%2]...), i)
			tagged.Ends[i] = uint32(len(tagged.Text))
		}
		return emit(tagged)
	}
}
