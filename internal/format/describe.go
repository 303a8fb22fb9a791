package format

import (
	"fmt"
	"strings"
)

// Describe says how an inspected file is read, in words that follow "read as". It is "" for an empty file.
func (f *File) Describe() string {
	layout := &f.Layout
	if f.Format == EdgeList && layout.Width == 0 || f.Range != [2]int64{} {
		return ""
	}
	text := readers[f.Format].title
	if f.VerticesOnly {
		text = readers[VertexList].title
	}
	var details []string
	var delimiter string
	if f.Format == EdgeList {
		delimiter = delimiterNames[layout.Delimiter]
	}
	for _, detail := range []string{f.Compression, f.Encoding, delimiter} {
		if detail != "" {
			details = append(details, detail)
		}
	}
	if layout.HeaderLine > 0 {
		details = append(details, fmt.Sprintf("header on line %d", layout.HeaderLine))
	} else if f.Format == EdgeList && layout.Header == nil && !layout.Integers {
		details = append(details, "no header") // which among names can only be guessed
	}
	if layout.Counts.Line > 0 {
		details = append(details, fmt.Sprintf("counts on line %d", layout.Counts.Line))
	}
	if layout.FloatIDs {
		details = append(details, "integers written as floats")
	}
	if details != nil {
		text += " (" + strings.Join(details, ", ") + ")"
	}
	if text += f.describeValues(); layout.Sides[0] != "" && !f.VerticesOnly {
		text += fmt.Sprintf("; two spaces of ids, written %sID and %sID", layout.Sides[0], layout.Sides[1])
	}
	return text
}

func (f *File) describeValues() string {
	layout, declared := &f.Layout, &f.Declared
	switch {
	case declared.VertexWeights > 1:
		return fmt.Sprintf(", without its %d weights a vertex, since a partition is balanced by one", declared.VertexWeights)
	case declared.Vertices > 0 && layout.Weight != noColumn:
		return " with edge weights"
	case f.Format == MatrixMarket && declared.Values, f.Format == DIMACS && !declared.Symmetric:
		return ", without its values (--weight-column 3 takes them as weights)"
	case f.VerticesOnly && layout.Width > 1:
		return ": their ids are " + layout.describeColumn(layout.Source)
	case f.VerticesOnly || layout.Header == nil && layout.Width <= 2 && !layout.List.Is:
		return ""
	}
	text := fmt.Sprintf(": source %s, target %s, ", layout.describeColumn(layout.Source), layout.describeColumn(layout.Target))
	if layout.List.Is {
		text += "one edge for each item of a list, "
	}
	switch {
	case layout.List.Pairs == withWeights:
		return text + "weights in the lists"
	case layout.Weight == noColumn:
		return text + "no weights"
	case layout.WeightKey != "":
		return fmt.Sprintf("%sweight %q in %s", text, layout.WeightKey, layout.describeColumn(layout.Weight))
	}
	return text + "weight " + layout.describeColumn(layout.Weight)
}

var delimiterNames = map[byte]string{'\t': "tabs", ',': "commas", ';': "semicolons", '|': "pipes", ctrlA: "Ctrl-A"}

func (l *Layout) describeColumn(column int) string {
	if column < len(l.Header) && l.Header[column] != "" {
		return fmt.Sprintf("%.60q", l.Header[column])
	}
	return fmt.Sprintf("column %d", column+1)
}
