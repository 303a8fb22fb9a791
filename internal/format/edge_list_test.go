package format

import (
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"pgregory.net/rapid"
)

var detect Options

func TestDelimitersAndLineEnds(t *testing.T) {
	const want = "1>2 2>30"
	checkReads(t, []readCase{
		{"blanks", " 1   2\n2 \t30 \n", detect, want},
		{"tabs", "1\t2\n2\t30", detect, want},
		{"tabs and spaces", "1\t2\n2 30\n", detect, want},
		{"commas", "1, 2\n2 ,30,,\n", detect, want},
		{"semicolons", "1;2;0,5\n2;30;1,5\n", detect, want},
		{"pipes", "1|2|\n2|30|\n", detect, want},
		{"Hive", "1\x012\x01a,b\n2\x0130\x01c,d\n", detect, want},
		{"given", "1:2\n2:30\n", Options{Delimiter: ":"}, want},
		{"CRLF", "1 2\r\n\r\n2 30\r\n", detect, want},
		{"CR", "1 2\r2 30\r", detect, want},
		{"mixed ends", "1 2\r\r\n2 30\n\x1a", detect, want},
		{"comments", "# a b\n1 2 # first\n% c\n// d e\n2 30\n", detect, want},
		{"quoted integers", "\"1\",\"2\"\n\"2\",\"30\"\n", detect, want},
		{"empty rows", ",\n1,2\n,\n2,30\n", detect, want},
		{"empty first column", ",1,2\n,2,30\n", detect, want},
		{"Excel's hint", "sep=;\n1;2\n2;30\n", detect, want},
		{"psql", " src | dst\n-----+-----\n   1 |   2\n   2 |  30\n(2 rows)\n", detect, want},
		{"sqlite", "src  dst\n---  ---\n1    2\n2    30\n", detect, want},
		{"Markdown", "| src | dst |\n|---|---|\n| 1 | 2 |\n| 2 | 30 |\n", detect, want},
		{"Spark's show", "+---+---+\n|src|dst|\n+---+---+\n|  1|  2|\n|  2| 30|\n+---+---+\n", detect, want},
		{"Spark's pairs", "(1,2)\n(2,30)\n", detect, want},
		{"nested pairs", "((1,2),0.5)\n((2,30),1.5)\n", detect, want},
		{"Python's pairs", "('a', 'b (c)')\n(\"d'\", 'a')\n", detect, "a>b (c) d'>a"},
		{"brackets in ids", "(a),(b)\n(b),(c)\n", detect, "(a)>(b) (b)>(c)"},
		{"decimal commas after blanks", "a b 0,5\nb c 1,5\n", detect, "a>b b>c"},
		{"arrows", "1 -> 2\n2 -> 30\n", detect, want},
		{"a column of floats", "1,2.0\n2,30.0\n", detect, want},
		{"NetworkX", "a b {'x': 1, 'y': 2}\nb c {}\n", detect, "a>b b>c"},
	})
}

func TestIDsComeBackAsWritten(t *testing.T) {
	checkReads(t, []readCase{
		{"zeros", "7 007\n-0 +1\n0 0\n", detect, "7>007 -0>+1 0>0"},
		{"wide", "1 2\n-9223372036854775808 9223372036854775807\n", detect, "1>2 -9223372036854775808>9223372036854775807"},
		{"too wide", "1 2\n3 9223372036854775808\n", detect, "1>2 3>9223372036854775808"},
		{"spaces", "New York\tSan Jose\nSan Jose\tRome\n", detect, "New York>San Jose San Jose>Rome"},
		{"house numbers", "1 2 Elm St,3 4 Oak St\n", detect, "1 2 Elm St>3 4 Oak St"},
		{"quotes", `"a, b","say ""c"""` + "\n" + `" d",e"f`, detect, `a, b>say "c"  d>e"f`},
		{"Spark's quotes", `"say \"c\"",d` + "\nd,\"c:\\\"\n", detect, `say "c">d d>c:\`},
		{"quotes between blanks", `"New York" Rome`, detect, "New York>Rome"},
		{"bare quotes between tabs", "\"Weird Al\" Y\tb\n", detect, `"Weird Al" Y>b`},
		{"line end in quotes", "\"a\r\n#b\",c\nc,d\n", detect, "a\r\n#b>c c>d"},
		{"hashtags", "#go,#c\n#c,x\n", Options{Comments: "none"}, "#go>#c #c>x"},
		{"Namibia", "NA,ZA\nZA,null\n", detect, "NA>ZA ZA>null"},
	})
}

func TestHeadersAndColumns(t *testing.T) {
	checkReads(t, []readCase{
		{"known names", "Target,SOURCE\na,b\n", detect, "b>a"},
		{"with endings", "when,to_id,from_id\nnow,a,b\n", detect, "b>a"},
		{"id before name", "src_name,src_id,dst_name,dst_id\na,1,b,2\n", detect, "1>2"},
		{"Neo4j", ":START_ID(Person)|:END_ID(Person)\na|b\n", detect, "a>b"},
		{"text above numbers", "left,right\n1,2\n", detect, "1>2"},
		{"text above a third column", "x,y,n\na,b,5\n", detect, "a>b"},
		{"text above text", "left,right\na,b\n", detect, "left>right a>b"},
		{"an id above numbers", "a,b\n1,a\n", detect, "a>b 1>a"},
		{"vertices called node1", "node1,node2,5\nnode2,node3,6\n", detect, "node1>node2 node2>node3"},
		{"header said", "left,right\na,b\n", Options{Header: HeaderPresent}, "a>b"},
		{"header denied", "src,dst\n1,2\n", Options{Header: HeaderAbsent}, "src>dst 1>2"},
		{"title", "Friends, 2024\nExported today\n\nsrc,dst\n1,2\n", detect, "1>2"},
		{"title over names", "My friends,,\nsrc;dst\na;b\n", detect, "a>b"},
		{"title as wide as the names", "Friends, 2024\n\nsrc,dst\na,b\n", detect, "a>b"},
		{"title of two words", "Friend list\nuser friend\nann bob\n", detect, "ann>bob"},
		{"known names among edges", "go home\nfrom to\nhome town\n", detect, "go>home from>to home>town"},
		{"known names as an edge", "a b\nfrom to\n", detect, "a>b from>to"},
		{"joined parts", "src,dst\n1,2\n\ufeffsrc,dst\n2,3\n", detect, "1>2 2>3"},
		{"data frame", ",x,y\n0,a,b\n1,b,c\n", detect, "a>b b>c"},
		{"data frame saved twice", "Unnamed: 0,x,y\n0,5,6\n1,6,7\n", detect, "5>6 6>7"},
		{"R's row names", "\"from\" \"to\"\n\"1\" \"a\" \"b\"\n\"2\" \"b\" \"c\"\n", detect, "a>b b>c"},
		{"words above names", "user_id,friend_id\nann,bob\n", detect, "ann>bob"},
		{"numbered words above names", "node1,node2\nann,bob\n", detect, "ann>bob"},
		{"words above words", "user_a,user_b\nuser_1,user_2\n", detect, "user_a>user_b user_1>user_2"},
		{"words above numbered ids", "user1,user2\nuser33,user47\n", detect, "user1>user2 user33>user47"},
		{"letters above letters", "u v\na b\n", detect, "u>v a>b"},
		{"Hive's table name", "e.weight\te.src\te.dst\n5\t1\t2\n", detect, "1>2=5"},
		{"typed names", "~id,~from,~to,weight:Double\ne1,a,b,0.5\n", detect, "a>b=0.5"},
		{"triples", "head\trelation\ttail\na\tlikes\tb\n", detect, "a>b"},
		{"in a comment", "# a graph\n#weight,src,dst\n5,a,b\n", detect, "a>b=5"},
		{"a sentence in a comment", "# from here to\n1 2 3\n1 3 4\n", detect, "1>2 1>3"},
		{"ratings are no triples", "1,tea,2\n2,rice,1\n2,salt,2\n", detect, "1>tea 2>rice 2>salt"},
		{"dates first", "when,x,y\n2024-01-31 10:00:00,1,2\n", detect, "1>2"},
		{"given names", "p,q,r\na,b,c\n", Options{SourceColumn: "R", TargetColumn: "p"}, "c>a"},
		{"given numbers", "9 1 2 5\n", Options{SourceColumn: "2", TargetColumn: "3", WeightColumn: "4"}, "1>2=5"},
	})
}

func TestWeights(t *testing.T) {
	checkReads(t, []readCase{
		{"by name", "Weight,src,dst\n0.5,1,2\n1e3,2,3\n0,3,4\n", detect, "1>2=0.5 2>3=1000 3>4=0"},
		{"not by position", "1 2 1700000000\n1 3 1700000001\n", detect, "1>2 1>3"},
		{"not by another name", "src,dst,count\n1,2,5\n", detect, "1>2"},
		{"ignored", "src,dst,weight\n1,2,-5\n", Options{WeightColumn: "none"}, "1>2"},
		{"decimal commas", "src;dst;weight\n1;2;0,5\n2;3;1,234\n3;4;1.234,5\n", detect, "1>2=0.5 2>3=1.234 3>4=1234.5"},
		{"thousands", "src,dst,weight\n1,2,\"1,234.5\"\n2,3,1\u00a0000\n", detect, "1>2=1234.5 2>3=1000"},
		{"point said", "src;dst;weight\n1;2;1,234\n", Options{Decimal: "point"}, "1>2=1234"},
		{"comma said", "src;dst;weight\n1;2;1,234\n2;3;1.234\n", Options{Decimal: "comma"}, "1>2=1.234 2>3=1234"},
	})
}

func TestEncodings(t *testing.T) {
	const text, want = "source,target\r\nZoë,Björn\r\n", "Zoë>Björn"
	in := func(e encoding.Encoding) string {
		encoded, err := e.NewEncoder().String(text)
		must(t, err)
		return encoded
	}
	checkReads(t, []readCase{
		{"UTF-8 with a mark", in(unicode.UTF8BOM), detect, want},
		{"UTF-16LE", in(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)), detect, want},
		{"UTF-16BE without a mark", in(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)), detect, want},
		{"UTF-32", in(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)), detect, want},
		{"code page", in(charmap.Windows1252), Options{Encoding: "cp1252"}, want},
		{"code page said of UTF-8", text, Options{Encoding: "cp1252"}, want},
		{"code page in a comment", "# caf\xe9\n1 2\n", detect, "1>2"},
	})
}

func TestBadEdgeListsNameTheLineAndTheCause(t *testing.T) {
	checkRefusals(t, []readCase{
		{"one field", "1 2\n\n3\n4 5\n", detect, ":3: an edge needs 2 fields"},
		{"a title and no header", "My report\nann\tbob\nbob\tcy\n", detect, ":1: an edge needs 2 fields"},
		{"a sentence", "1 2\n2 3\nsomething went wrong\n3 4\n", detect, ":3: "},
		{"unquoted comma", "src,dst\na,b\nSmith, John,c\n", detect, ":3: \"Smith,John,c\" has 3 fields"},
		{"unquoted blank", "a b\nb c\nNew York c\n", detect, ":3: "},
		{"empty id", "1\t2\t5\n3\t\t5\n", detect, ":2: an id is empty"},
		{"Hive's null", "1\x012\n\\N\x013\n", detect, ":2: an id is null"},
		{"lost integer", "1,2\n2,NaN\n", detect, ":2: among integer ids"},
		{"rounded integer", "1,2\n2,4.39805E+12\n", detect, ":2: among integer ids"},
		{"all rounded", "4.39805E+12,4.39806E+12\n", detect, ":1: among integer ids"},
		{"dense matrix", "0 1 0 0 1\n1 0 1 0 0\n0 1 0 1 0\n0 0 1 0 1\n1 0 0 1 0\n", detect, "adjacency matrix"},
		{"double colons", "1::2::5\n2::3::4\n", detect, ":1: an edge needs 2 fields"},
		{"formula's error", "1,2\n#REF!,3\n", detect, ":2: among integer ids"},
		{"open quote", "a,b\n\"c,d\ne,f\n", detect, ":2: a quoted field is never closed"},
		{"negative weight", "src,dst,weight\n1,2,-1\n", detect, ":2: the weight -1 is negative"},
		{"infinite weight", "src,dst,weight\n1,2,inf\n", detect, "not a finite number"},
		{"missing weight", "src,dst,weight\n1,2,\n", detect, "the weight is missing"},
		{"doubtful comma", "src;dst;weight\n1;2;1,234\n", detect, "--decimal"},
		{"doubtful point", "src;dst;weight\n1;2;0,5\n2;3;1.234\n", detect, ":3: "},
		{"doubtful comment", "src,dst\n#go,a\nb,c\n", detect, "--comments none"},
		{"code page", "a,b\nZo\xeb,b\n", detect, ":2: the id \"Zo\\xeb\" is not UTF-8; name the file's encoding"},
		{"no such column", "src,dst\n1,2\n", Options{WeightColumn: "cost"}, `["src" "dst"]`},
		{"no column is left", ",,weight\n0,1,2\n", detect, ":2: an edge needs"},
		{"long id", "a " + strings.Repeat("b", MaxIDBytes+1), detect, "longer than the limit of 64 KiB"},
		{"long line", "1 2\n1 3\n1 4\n" + strings.Repeat("7", MaxLineBytes+9), detect, ":4: the line is longer"},
		{"binary", strings.Repeat("\x7fELF\x02\x00\x00\x00\x10\x11\x05", 9), detect, "neither text nor"},
	})
}

func TestSkippedLinesAreCountedAcrossSplits(t *testing.T) {
	path := writeFile(t, t.TempDir(), "edges", "a,b\nbad\nb,c\n\"open,d\nc,d\nd,e\nworse\n")
	for _, splitBytes := range []int64{3, 7, unsplit} {
		got, err := readInput(path, Options{SkipBadLines: 3}, splitBytes)
		must(t, err)
		var lines []int64
		for _, bad := range got.tally.Skipped {
			lines = append(lines, bad.Line)
		}
		if got.String() != "a>b b>c c>d d>e" || fmt.Sprint(lines) != "[2 4 7]" {
			t.Errorf("splits of %d: got %q, skipping %v", splitBytes, got, lines)
		}
		_, err = readInput(path, Options{SkipBadLines: 2}, splitBytes)
		checkRefused(t, err, "edges:7:", "--skip-bad-lines 2")
	}
}

// Whatever AppendField writes comes back, wherever the splits fall.
func TestFieldsSurviveAnySplit(t *testing.T) {
	dir := t.TempDir()
	ids := rapid.OneOf(rapid.StringMatching(`[0-9]{1,10}`), rapid.StringMatching(`[a "#,;\t\r\n\\é]{1,5}`),
		rapid.SampledFrom([]string{"---", "sep=", "(a", "b)"}))
	rapid.Check(t, func(r *rapid.T) {
		delimiter := rapid.SampledFrom([]byte(",\t;")).Draw(r, "delimiter")
		var text []byte
		var want []string
		for range rapid.IntRange(1, 12).Draw(r, "edges") {
			u, v := ids.Draw(r, "u"), ids.Draw(r, "v")
			text = AppendField(append(AppendField(text, u, delimiter), delimiter), v, delimiter)
			text = append(text, rapid.SampledFrom([]string{"\n", "\r\n", "\r"}).Draw(r, "end")...)
			want = append(want, u+">"+v)
		}
		opts := Options{Format: EdgeList, Header: HeaderAbsent, Delimiter: string(delimiter)}
		got, err := readInput(writeFile(t, dir, "edges", string(text)), opts, rapid.Int64Range(1, 60).Draw(r, "split"))
		if err != nil || got.String() != strings.Join(want, " ") {
			r.Fatalf("%q: got %q, %v", text, got, err)
		}
	})
}

func TestLargeFileInSplitsKeepsOrderAndLineNumbers(t *testing.T) {
	text, want := ring(80_000)
	for _, end := range []string{"\n", "\r\n", "\r"} {
		path := writeFile(t, t.TempDir(), "ring", strings.ReplaceAll(text+"oops\n", "\n", end))
		got, err := readInput(path, Options{SkipBadLines: 1}, 300_001)
		must(t, err)
		if got.String() != want || got.tally.Skipped[0].Line != 80_001 {
			t.Errorf("lines ending in %q: %d edges, skipping %v", end, len(got.edges), got.tally.Skipped)
		}
	}
}
