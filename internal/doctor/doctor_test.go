package doctor

import (
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"

	"kerf/internal/testkit/hadooptest"
	"kerf/internal/testkit/s3test"
)

func wantFailures(t *testing.T, location, phrase string, failures ...string) {
	t.Helper()
	report := Examine(t.Context(), Options{Location: location})
	if !slices.Equal(report.Failures(), failures) || !strings.Contains(report.String(), phrase) {
		t.Errorf("want %q and the failures %v in\n%s", phrase, failures, report)
	}
}

func TestS3(t *testing.T) {
	server := s3test.Start(t)
	wantFailures(t, server.URL()+"/parts", "by conditional writes")
	if left, _ := os.ReadDir(server.Dir + "/parts"); len(left) > 0 {
		t.Errorf("%v is left", left)
	}
	wantFailures(t, "s3://absent/parts", "no such bucket", "login")

	server.Intercept(t, func(w http.ResponseWriter, r *http.Request, server http.Handler) {
		if r.Header.Get("If-None-Match") == "" || r.ContentLength > 0 { // the late write is empty
			server.ServeHTTP(w, r)
		}
	})
	wantFailures(t, server.URL()+"/parts", "two runs could both win", "committing")
}

func TestHDFS(t *testing.T) {
	cluster := hadooptest.Shared(t)
	dir := cluster.TempDir(t)
	cluster.Do(t, "dfs", "-mkdir", dir)
	wantFailures(t, cluster.URL+dir, "by renames")
	t.Setenv("HADOOP_USER_NAME", "alice")
	wantFailures(t, cluster.URL+dir, "remedy: ask the owner", "writing")
}
