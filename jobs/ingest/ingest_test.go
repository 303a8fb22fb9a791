package ingest

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"kerf/internal/format"
	"kerf/internal/graph"
	"kerf/internal/testkit/graphtest"
	"kerf/mr"
)

const weighted = "src,dst,weight\n"

func TestCleaning(t *testing.T) {
	for _, c := range []struct {
		name, content  string
		opts           Options
		want           string
		repeats, loops int64
		scale          float64
	}{
		{"repeats and loops", "1 2\n2 1\n1 2\n5 5\n2 3\n", Options{}, "1: 2|2: 1 3|3: 2|5:", 2, 1, 1},
		{"directed", "1 2\n2 1\n1 2\n3 1\n", Options{Directed: true}, "1: 2|2: 1|3: 1", 1, 0, 1},
		{"only loops", "7 7\n", Options{}, "7:", 0, 1, 1},
		{"integers sort by value", "10 9\n-3 9\n", Options{}, "-3: 9|9: -3 10|10: 9", 0, 0, 1},
		{"strings sort by bytes", "10 9\n9 009\n", Options{}, "009: 9|10: 9|9: 009 10", 0, 0, 1},
		{
			"the ends of int64", "-9223372036854775808 9223372036854775807\n", Options{},
			"-9223372036854775808: 9223372036854775807|9223372036854775807: -9223372036854775808", 0, 0, 1,
		},
		{"largest weight", weighted + "1,2,3\n2,1,5\n1,2,0.125\n2,3,0\n", Options{}, "1: 2=5|2: 1=5 3=0|3: 2=0", 2, 0, 1},
		{"fractions", weighted + "1,2,0.25\n2,3,4\n", Options{}, "1: 2=25|2: 1=25 3=400|3: 2=400", 0, 0, 100},
		{"past 32 bits", weighted + "1,2,5000000000\n", Options{}, "1: 2=5000000000|2: 1=5000000000", 0, 0, 1},
		{"sum of weights", weighted + "1,2,0.1\n2,1,0.2\n", Options{SumRepeats: true}, "1: 2=3|2: 1=3", 1, 0, 10},
		{"sum of lines", "1 2\n2 1\n1 2\n2 3\n", Options{SumRepeats: true}, "1: 2=3|2: 1=3 3|3: 2", 2, 0, 1},
		{"METIS has no repeats", "4 1 1\n2 5\n1 5\n\n\n", Options{SumRepeats: true}, "1: 2=5|2: 1=5|3:|4:", 0, 0, 1},
	} {
		t.Run(c.name, func(t *testing.T) {
			rt, result := ingestText(t, c.opts, c.content)
			got, report := strings.Join(rowsOf(t, rt, result), "|"), result.Report
			if got != c.want || report.Repeats != c.repeats || report.SelfLoops != c.loops || report.WeightScale != c.scale {
				t.Errorf("got %s with %d repeats, %d loops, scale %v", got, report.Repeats, report.SelfLoops, report.WeightScale)
			}
		})
	}
}

func TestWeightsOfAnySizeKeepTheirRatioAndAnExactTotal(t *testing.T) {
	for _, unit := range []float64{1e-200, 1e-30, 1 / 3.0, 1e15, 1e300} {
		rt, result := ingestText(t, Options{}, fmt.Sprintf("%s1,2,%v\n1,3,%v\n1,4,%v\n", weighted, unit, 3*unit, unit/1e40))
		weights := shardsOf(t, rt, result.Graph)[0].Weights
		ratio, total := float64(weights[1])/float64(weights[0]), 2*(weights[0]+weights[1]+weights[2])
		if math.Abs(ratio-3) > 1e-9 || weights[2] != 1 || total > mostTotal {
			t.Errorf("units of %v became %v", unit, weights[:3])
		}
	}
}

func TestFingerprintFollowsTheCleanGraph(t *testing.T) {
	seen := map[string]int{}
	for graph, spellings := range [][]string{
		{"1 2\n2 3\n", "3,2\n2,1\n1,2\n2,2\n", weighted + "1,2,1\n2,3,1.0\n2,3,0.5\n", "3 2\n2\n1 3\n2\n"},
		{"1 2\n1 3\n"},
		{"1 2\n2 4\n"},
		{"1 2\n2 3\n4 4\n"},
		{"a b\nb c\n"},
		{"a bb\nbb c\n"},
		{weighted + "1,2,2\n2,3,1\n"},
		{weighted + "1,2,1\n2,3,2\n"},
		{weighted + "1,2,0.1\n2,3,0.2\n"},
	} {
		for _, content := range spellings {
			_, result := ingestText(t, Options{}, content)
			seen[result.Fingerprint] = graph
		}
		if len(seen) != graph+1 {
			t.Fatalf("%q make %d fingerprints of %d graphs", spellings, len(seen), graph+1)
		}
	}
}

func TestNotesSayWhatWasDecided(t *testing.T) {
	part := "when;Target;Source;weight\n0;1;2;0,5\n0;2\n0;2;x3;1\n"
	_, result := ingestText(t, Options{Format: format.Options{SkipBadLines: 2}}, part, part)
	notes := strings.Join(result.Report.Notes(), "\n")
	for _, want := range []string{
		`part-0 and 1 more as an edge list (semicolons, header on line 1): source "Source", target "Target", weight "weight".`,
		`strings, since "x3"`, "scaled by 10 ", "part-0:3: an edge needs", "part-1:3: an edge needs",
	} {
		if !strings.Contains(notes, want) {
			t.Errorf("the notes lack %s:\n%s", want, notes)
		}
	}
}

func TestStandardInput(t *testing.T) {
	rt := graphtest.Runtime(t)
	result, err := Run(rt, Options{Inputs: []string{"-"}, Stdin: strings.NewReader("a b\n")})
	check(t, err)
	if got := rowsOf(t, rt, result); !slices.Equal(got, []string{"a: b", "b: a"}) {
		t.Errorf("got %q", got)
	}
	_, err = Run(rt, Options{Inputs: []string{"-"}, Stdin: strings.NewReader("1 2\n3\n")})
	checkRefused(t, err, "standard input:2:")
	_, err = Run(rt, Options{Inputs: []string{"-"}, Stdin: strings.NewReader("# nothing\n")})
	checkRefused(t, err, "no vertices")
}

func pathOf(edges int, id func(v int) string) string {
	var text strings.Builder
	for v := range edges {
		text.WriteString(id(v) + "," + id(v+1) + "\n")
	}
	return text.String()
}

func TestFirstBadLineIsReportedWhicheverSplitEndsFirst(t *testing.T) {
	lines := pathOf(20_000, strconv.Itoa)
	_, err := Run(graphtest.Runtime(t), Options{Inputs: writeFiles(t, lines, lines+"bad\n"+lines+"worse\n"), grain: 1000})
	checkRefused(t, err, "part-1:20001:")
}

func TestLineEndsInQuotesFarIntoASplitFile(t *testing.T) {
	long := strings.Repeat("1,2\n", 10_000)
	_, result := ingestText(t, Options{grain: 1000}, pathOf(20_000, strconv.Itoa)+`0,"`+long+"\"\n")
	if _, found := result.IDs.FindText([]byte(long)); !found || result.Report.Edges != 20_001 || result.Report.Repeats != 0 {
		t.Errorf("found the id: %v; %+v", found, result.Report)
	}
}

func TestBudgetTooSmallNamesOneThatWouldDo(t *testing.T) {
	for _, prefix := range []string{"", "user"} {
		for _, needs := range []int64{0, 200 << 20} {
			var star strings.Builder
			for leaf := range 50_000 {
				fmt.Fprintf(&star, "%s0 %[1]s%d\n", prefix, leaf+1)
			}
			opts := Options{Inputs: writeFiles(t, star.String()), Needs: func(size graph.Size) int64 {
				if size.Vertices != 50_001 || size.Arcs != 100_000 || size.LargestDegree != 50_000 {
					t.Errorf("the size is %+v", size)
				}
				return needs
			}}
			_, err := Read(startRuntime(t, mr.Options{Memory: mr.MemoryFor(100 << 10)}), opts)
			checkRefused(t, err, "too small for 50,001 vertices")
			mebibytes, _ := strconv.ParseInt(regexp.MustCompile(`(\d+)MiB would do`).FindStringSubmatch(err.Error())[1], 10, 64)
			_, err = Read(startRuntime(t, mr.Options{Memory: mebibytes << 20}), opts)
			check(t, err)
		}
	}
}

// Stored results hold these, and --previous compares them.
func TestFingerprintsAreThoseOfFormatVersion1(t *testing.T) {
	for content, want := range map[string]string{
		"1 2\n2 3\n":                  "060d1ef40dbebada9251470cb1a43d04",
		"5 70\n-3 70\n":               "1c925f6b72d922bb76687bd5165a0ea0",
		"5 70000000000\n-3 5\n":       "a4b60e47cf100bf028bea2401f7bea6e",
		"ann bob\nbob 7\n\u00e9 7\n":  "419bb66ed331018df8eb61ae25f77977",
		weighted + "a,b,0.5\nb,c,2\n": "e9308ee838c96abe57cf26d8fa522dcb",
	} {
		if _, result := ingestText(t, Options{}, content); result.Fingerprint != want {
			t.Errorf("%q: got %s, want %s", content, result.Fingerprint, want)
		}
	}
}
