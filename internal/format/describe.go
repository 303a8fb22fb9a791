package format

import (
	"fmt"
	"strings"
)

// Describe says how an inspected file is read, in words that follow "read as". It is "" for an empty file.
func (f *File) Describe() string {
	layout := &f.Layout
	if f.Format == EdgeList && layout.Width == 0 {
		return ""
	}
	text := readers[f.Format].title
	var details []string
	for _, detail := range []string{f.Compression, f.Encoding, delimiterNames[layout.Delimiter]} {
		if detail != "" {
			details = append(details, detail)
		}
	}
	if layout.HeaderLine > 0 {
		details = append(details, fmt.Sprintf("header on line %d", layout.HeaderLine))
	}
	if details != nil {
		text += " (" + strings.Join(details, ", ") + ")"
	}
	if layout.Header == nil && layout.Width <= 2 {
		return text
	}
	text += fmt.Sprintf(": source %s, target %s, ", layout.describeColumn(layout.Source), layout.describeColumn(layout.Target))
	if layout.Weight == noColumn {
		return text + "no weights"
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
