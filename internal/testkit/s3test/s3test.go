// Package s3test gives tests a real S3 server on loopback: versitygw, which scripts/test builds.
package s3test

import (
	"bytes"
	"crypto/rand"
	"net"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"kerf/internal/testkit/needs"
)

// A Server has one empty bucket.
type Server struct {
	Endpoint, Bucket     string
	AccessKey, SecretKey string
	Dir                  string // holds the bucket's objects as files
}

// Start starts a server for this test alone, and points the environment at it, so the test cannot be parallel.
func Start(t testing.TB) *Server {
	t.Helper()
	program, root := needs.Command(t, "versitygw"), t.TempDir()
	s := &Server{Bucket: "b" + strings.ToLower(rand.Text()[:8]), AccessKey: rand.Text(), SecretKey: rand.Text()}
	s.Dir = filepath.Join(root, s.Bucket)
	if err := os.Mkdir(s.Dir, 0o777); err != nil {
		t.Fatal(err)
	}
	for attempt := 1; ; attempt++ { // another process may take the port first
		output, started := s.serve(t, program, root)
		if started {
			break
		}
		if attempt == 3 {
			t.Fatalf("versitygw did not start:\n%s", output)
		}
	}
	Isolate(t)
	t.Setenv("AWS_ENDPOINT_URL", s.Endpoint)
	t.Setenv("AWS_REGION", "us-east-1")
	t.Setenv("AWS_ACCESS_KEY_ID", s.AccessKey)
	t.Setenv("AWS_SECRET_ACCESS_KEY", s.SecretKey)
	return s
}

// Isolate hides the user's AWS settings from the SDK, and keeps it from the instance metadata service.
func Isolate(t testing.TB) {
	for _, entry := range os.Environ() {
		if name, _, _ := strings.Cut(entry, "="); strings.HasPrefix(name, "AWS_") {
			t.Setenv(name, "") // so that it is restored
			_ = os.Unsetenv(name)
		}
	}
	t.Setenv("AWS_CONFIG_FILE", os.DevNull)
	t.Setenv("AWS_SHARED_CREDENTIALS_FILE", os.DevNull)
	t.Setenv("AWS_EC2_METADATA_DISABLED", "true")
}

func (s *Server) serve(t testing.TB, program, root string) (output string, started bool) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	address := listener.Addr().String()
	_ = listener.Close()
	var log bytes.Buffer
	server := exec.Command(program, "--quiet", "--port", address, "posix", root)
	server.Env, server.Stdout, server.Stderr = []string{"ROOT_ACCESS_KEY=" + s.AccessKey, "ROOT_SECRET_KEY=" + s.SecretKey}, &log, &log
	if err := server.Start(); err != nil {
		t.Fatal(err)
	}
	ended := make(chan error, 1)
	go func() { ended <- server.Wait(); close(ended) }()
	t.Cleanup(func() { _ = server.Process.Kill(); <-ended })
	for s.Endpoint = "http://" + address; ; {
		select {
		case <-ended:
			return log.String(), false
		case <-time.After(5 * time.Millisecond):
		}
		if conn, err := net.Dial("tcp", address); err == nil {
			_ = conn.Close()
			return "", true
		}
	}
}

// URL returns the location of the bucket.
func (s *Server) URL() string { return "s3://" + s.Bucket }

// Intercept points the environment at a proxy, which hands each request to handle along with the server.
func (s *Server) Intercept(t testing.TB, handle func(w http.ResponseWriter, r *http.Request, server http.Handler)) {
	server := httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: strings.TrimPrefix(s.Endpoint, "http://")})
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { handle(w, r, server) }))
	t.Cleanup(proxy.Close)
	t.Setenv("AWS_ENDPOINT_URL", proxy.URL)
}
