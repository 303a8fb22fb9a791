package pipeline

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"kerf/internal/testkit/graphtest"
	"kerf/internal/testkit/needs"
)

// A view is what testdata/inspect_reports.html finds in one page at one width.
type view struct {
	Page                                 string
	Narrow, Dark                         bool
	Overflow, Spilling, Foreign, Colours int
	Titles                               []string
	Text                                 string
}

// viewInChromium shows the reports of these results in a real browser. Any other request fails the test.
func viewInChromium(t *testing.T, chromium string, reports map[string][]string) (views []view) {
	pages, query := map[string]string{}, url.Values{}
	for name, results := range reports {
		var page strings.Builder
		_, err := Report(t.Context(), ReportOptions{Results: results, Writer: &page})
		graphtest.Check(t, err)
		pages["/"+name] = page.String()
		query.Add("page", name)
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if page, known := pages[r.URL.Path]; known {
			_, _ = fmt.Fprint(w, page)
		} else if r.URL.Path == "/" {
			http.ServeFile(w, r, "testdata/inspect_reports.html")
		} else if r.URL.Path != "/favicon.ico" {
			t.Errorf("a page asked for %s", r.URL)
		}
	}))
	defer server.Close()
	profile, err := os.MkdirTemp("", "chromium")
	graphtest.Check(t, err)
	defer func() { _ = os.RemoveAll(profile) }() // its helpers may still be writing, which t.TempDir would not forgive
	dom, err := exec.CommandContext(t.Context(), chromium, "--headless", "--no-sandbox", "--disable-gpu", "--user-data-dir="+profile,
		"--disable-background-networking", "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
		"--dump-dom", server.URL+"/?"+query.Encode()).Output()
	graphtest.Check(t, err)
	seen, err := url.PathUnescape(append(strings.Split(string(dom), "SEEN"), "")[1])
	if err != nil || json.Unmarshal([]byte(seen), &views) != nil || len(views) != 2*len(reports) {
		t.Fatalf("the browser showed:\n%s", dom)
	}
	return views
}

func TestReportsInABrowser(t *testing.T) {
	chromium, dir := needs.Command(t, "chromium", "chromium-browser", "google-chrome"), t.TempDir()
	hostile := `<img src=x onerror="alert(1)">&amp;` + strings.Repeat("W", 80)
	lines := cliqueRing(1000, 4)
	inputs := []string{putFile(t, dir+"/"+hostile+".txt", lines)}
	two, many, edges, root := dir+"/"+hostile, dir+"/many", dir+"/edges", dir+"/root"
	for output, k := range map[string]int{two: 2, many: 1000} {
		_, err := Partition(t.Context(), PartitionOptions{Inputs: inputs, K: k, Output: output, Preset: presetFast})
		graphtest.Check(t, err)
	}
	_, err := EdgePartition(t.Context(), EdgePartitionOptions{Inputs: inputs, K: 12, Output: edges, Algorithm: "hdrf"})
	graphtest.Check(t, err)
	for night := 1; night <= 3; night++ {
		putFile(t, fmt.Sprintf("%s/dumps/2026-03-0%d", dir, night), cliqueRing(8+night, 5))
		_, err := Nightly(t.Context(), NightlyOptions{
			Dumps: dir + "/dumps", Root: root, Settle: new(time.Duration(0)), Partition: PartitionOptions{K: 3, Moves: MoveOptions{Auto: true}},
		})
		graphtest.Check(t, err)
	}

	wants := map[string]struct {
		results []string
		colours int // at least
		title   string
		text    string
	}{
		"two":    {[]string{two}, 2, two, hostile + ".txt"},
		"many":   {[]string{many}, 500, "Traffic between parts", "4,000 vertices and 7,000 edges in 1,000 parts"},
		"edges":  {[]string{edges}, 12, "Copies of vertices by part", "Replication"},
		"nights": {[]string{root}, 3, "Moves, night by night", "2026-03-01"},
		"all":    {[]string{two, edges, root}, 12, "3 results side by side", "not all of the same graph"},
	}
	reports := map[string][]string{}
	for name, want := range wants {
		reports[name] = want.results
	}
	for _, v := range viewInChromium(t, chromium, reports) {
		want := wants[v.Page]
		if v.Dark != v.Narrow || v.Overflow > 0 || v.Spilling > 0 || v.Foreign > 0 || v.Colours < want.colours ||
			!slices.Contains(v.Titles, want.title) || !strings.Contains(v.Text, want.text) || strings.Contains(v.Text, "NaN") {
			t.Errorf("%+v", v)
		}
	}
}
