package source

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode/utf32"

	"kerf/internal/fault"
)

// ByteOrderMark begins some UTF-8 files, and is no part of their text.
const ByteOrderMark = "\ufeff"

// detectEncoding trusts a byte-order mark, then the zero bytes of UTF-16, then the user.
// A code page is never guessed: an id that is not UTF-8 is refused where it is met.
func detectEncoding(head []byte, given string) string {
	for _, mark := range [][2]string{
		{ByteOrderMark, ""},
		{"\xff\xfe\x00\x00", "utf-32le"},
		{"\x00\x00\xfe\xff", "utf-32be"},
		{"\xff\xfe", "utf-16le"},
		{"\xfe\xff", "utf-16be"},
	} {
		if bytes.HasPrefix(head, []byte(mark[0])) {
			return mark[1]
		}
	}
	if wide := guessWideEncoding(head); wide != "" {
		return wide
	}
	if given = strings.ToLower(given); given == "utf-8" || given == "utf8" || isCodePage(given) && hasUTF8Letters(head) {
		return ""
	}
	return given
}

func isCodePage(name string) bool {
	found, _ := lookUpEncoding(name)
	_, is := found.(*charmap.Charmap)
	return is
}

// hasUTF8Letters reports whether text goes beyond ASCII and is valid UTF-8, which a code page's never is in practice.
// One --encoding can then serve a run whose graph is UTF-8 and whose weights a spreadsheet saved.
func hasUTF8Letters(head []byte) bool {
	lines := head[:bytes.LastIndexAny(head, "\r\n")+1]
	return utf8.Valid(lines) && utf8.RuneCount(lines) < len(lines)
}

// guessWideEncoding looks for the zero bytes that digits, delimiters and line ends have in UTF-16.
func guessWideEncoding(head []byte) string {
	var zeros [2]int
	head = head[:min(len(head), 4096)]
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
	}
	switch enough := max(2, len(head)/8); {
	case zeros[1] > max(enough, 8*zeros[0]):
		return "utf-16le"
	case zeros[0] > max(enough, 8*zeros[1]):
		return "utf-16be"
	}
	return ""
}

// CheckEncoding refuses a name that is no known encoding.
func CheckEncoding(name string) error {
	_, err := lookUpEncoding(name)
	return err
}

// lookUpEncoding returns nil for UTF-8, which needs no decoding.
func lookUpEncoding(name string) (encoding.Encoding, error) {
	switch name = strings.ToLower(name); name {
	case "":
		return nil, nil
	case "utf-32le":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), nil
	case "utf-32be":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), nil
	case "latin-1":
		name = "latin1"
	case "macroman", "mac-roman", "mac_roman":
		name = "macintosh"
	}
	if found, err := htmlindex.Get(name); err == nil {
		return found, nil
	}
	if found, err := ianaindex.IANA.Encoding(name); err == nil && found != nil {
		return found, nil
	}
	return nil, fault.BadInput("--encoding %q is unknown; try a name such as windows-1252, latin1, shift_jis or utf-16le", name)
}

// IsText reports whether text is nearly free of the control characters that binary files are full of.
func IsText(text []byte) bool {
	controls := 0
	for _, c := range text {
		if c < ' ' && (c < '\t' || c > '\r') && (c < 1 || c > 3) { // 1 to 3 are Hive's delimiters
			controls++
		}
	}
	return controls <= 1+len(text)/32
}
