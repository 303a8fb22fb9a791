package s3fs

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/aws/aws-sdk-go-v2/service/s3"

	"kerf/hdfsio/internal/siteconf"
	"kerf/internal/testkit/s3test"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// siteFiles holds the given keys and values, each key after "fs.s3a.".
func siteFiles(t *testing.T, settings ...string) *siteconf.Conf {
	t.Helper()
	site := "<configuration>"
	for i := 0; i < len(settings); i += 2 {
		site += fmt.Sprintf(`<property name="fs.s3a.%s" value="%s"/>`, settings[i], settings[i+1])
	}
	t.Setenv("HADOOP_CONF_DIR", t.TempDir())
	must(t, os.WriteFile(os.Getenv("HADOOP_CONF_DIR")+"/core-site.xml", []byte(site+"</configuration>"), 0o600))
	conf, err := siteconf.Load()
	must(t, err)
	return conf
}

func open(t *testing.T, server *s3test.Server, settings ...string) *FS {
	t.Helper()
	f, err := Open(siteFiles(t, settings...), "s3", server.Bucket)
	must(t, err)
	return f
}

func noise(length int) []byte {
	data := make([]byte, length)
	_, _ = rand.NewChaCha8([32]byte{byte(length)}).Read(data)
	return data
}

func write(f *FS, name string, data []byte) error {
	file, err := f.Create(name)
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	return errors.Join(err, file.Close())
}

func wantContents(t *testing.T, f *FS, name string, want []byte) {
	t.Helper()
	file, err := f.Open(name, 0)
	must(t, err)
	if got, err := io.ReadAll(file); err != nil || !bytes.Equal(got, want) {
		t.Errorf("%s: read %d bytes and %v, want the %d written", name, len(got), err, len(want))
	}
}

func TestListingsArePaged(t *testing.T) {
	f := open(t, s3test.Start(t))
	f.pageKeys = 3
	for i := range 10 {
		must(t, write(f, fmt.Sprint("/d/", i, strings.Repeat("/f", i%2)), nil))
	}
	if entries, err := f.List("/d"); err != nil || len(entries) != 10 || !entries[9].IsDir() {
		t.Errorf("got %v, %v", entries, err)
	}
	must(t, f.Remove("/d"))
	if entries, err := f.List("/"); err != nil || len(entries) != 0 {
		t.Errorf("got %v, %v", entries, err)
	}
}

func TestLargeFilesGoInParts(t *testing.T) {
	f := open(t, s3test.Start(t))
	f.partBytes, f.copyBytes = 5<<20, 5<<20
	data := noise(f.partBytes + 1)
	must(t, write(f, "/d/f", data))
	if err := write(f, "/d/f", noise(len(data)+1)); !errors.Is(err, fs.ErrExist) {
		t.Errorf("a second writer got %v", err)
	}
	must(t, f.Copy("/d/f", "/d/copy"))
	for _, name := range []string{"/d/f", "/d/copy"} {
		wantContents(t, f, name, data)
		if head, err := f.head(name); err != nil || !strings.Contains(*head.ETag, "-2") {
			t.Errorf("%s was not made of two parts (%v)", name, err)
		}
	}

	killed, err := f.Create("/d/killed")
	must(t, err)
	_, err = killed.Write(data)
	must(t, errors.Join(err, f.Remove("/d")))
	if left, err := f.client.ListMultipartUploads(t.Context(), &s3.ListMultipartUploadsInput{Bucket: &f.bucket}); err != nil || len(left.Uploads) > 0 {
		t.Errorf("uploads are left (%v)", err)
	}
}

// Every third request meets the trouble.
func TestPassingTroublesAreRetried(t *testing.T) {
	server := s3test.Start(t)
	for name, trouble := range map[string]func(http.ResponseWriter, *http.Request, http.Handler){
		"throttled": func(w http.ResponseWriter, r *http.Request, _ http.Handler) {
			_, _ = io.Copy(io.Discard, r.Body)
			http.Error(w, "<Error><Code>SlowDown</Code></Error>", http.StatusServiceUnavailable)
		},
		"lost reply": func(_ http.ResponseWriter, r *http.Request, server http.Handler) {
			server.ServeHTTP(httptest.NewRecorder(), r)
			panic(http.ErrAbortHandler)
		},
		"broken read": func(w http.ResponseWriter, r *http.Request, server http.Handler) {
			if r.Header.Get("Range") != "" {
				w = halfWriter{w}
			}
			server.ServeHTTP(w, r)
		},
	} {
		t.Run(name, func(t *testing.T) {
			var requests atomic.Int32
			server.Intercept(t, func(w http.ResponseWriter, r *http.Request, server http.Handler) {
				if requests.Add(1)%3 == 0 {
					trouble(w, r, server)
				} else {
					server.ServeHTTP(w, r)
				}
			})
			f, data := open(t, server), noise(3*firstRangeBytes)
			for i := range 3 {
				path := fmt.Sprint("/", name, "/", i)
				must(t, write(f, path, data))
				wantContents(t, f, path, data)
				must(t, f.Swap(path, data, []byte("new")))
				wantContents(t, f, path, []byte("new"))
			}
		})
	}
}

type halfWriter struct{ http.ResponseWriter }

func (w halfWriter) Write(p []byte) (int, error) {
	_, _ = w.ResponseWriter.Write(p[:len(p)/2])
	w.ResponseWriter.(http.Flusher).Flush()
	panic(http.ErrAbortHandler)
}

func TestAReaderNeverMixesTwoObjects(t *testing.T) {
	f := open(t, s3test.Start(t))
	must(t, errors.Join(write(f, "/f", noise(2*firstRangeBytes)), write(f, "/g", make([]byte, 2*firstRangeBytes))))
	file, err := f.Open("/f", 0)
	must(t, errors.Join(err, f.Rename("/g", "/f")))
	if _, err := io.ReadAll(file); !errors.Is(err, errReplaced) {
		t.Errorf("got %v", err)
	}
}

func TestSiteFilesGiveTheEndpointAndKeys(t *testing.T) {
	server := s3test.Start(t)
	own := "bucket." + server.Bucket + "."
	must(t, write(open(t, server, "access.key", "overruled", "secret.key", "overruled", "endpoint", "127.0.0.1:1"), "/f", nil))
	t.Setenv("AWS_SECRET_ACCESS_KEY", "overruled")
	wantContents(t, open(t, server, own+"access.key", server.AccessKey, own+"secret.key", server.SecretKey), "/f", nil)

	s3test.Isolate(t)
	host := strings.Replace(server.Endpoint, "http://127.0.0.1", "localhost", 1)
	wantContents(t, open(t, server, "endpoint", host, "connection.ssl.enabled", "false", "endpoint.region", "us-east-1",
		"path.style.access", "true", "access.key", server.AccessKey, "secret.key", server.SecretKey), "/f", nil)
}

func TestEncryptionIsAskedFor(t *testing.T) {
	server := s3test.Start(t)
	var asked atomic.Value
	server.Intercept(t, func(_ http.ResponseWriter, r *http.Request, _ http.Handler) {
		asked.Store(r.Header.Get("X-Amz-Server-Side-Encryption") + " " + r.Header.Get("X-Amz-Server-Side-Encryption-Aws-Kms-Key-Id"))
	})
	must(t, write(open(t, server, "encryption.algorithm", "SSE-KMS", "encryption.key", "name"), "/f", nil))
	if asked.Load() != "aws:kms name" {
		t.Errorf("asked for %q", asked.Load())
	}
}

func TestTheBucketsRegionIsFollowed(t *testing.T) {
	server := s3test.Start(t)
	t.Setenv("AWS_REGION", "eu-west-1")
	server.Intercept(t, func(w http.ResponseWriter, r *http.Request, server http.Handler) {
		if strings.Contains(r.Header.Get("Authorization"), "us-east-1") {
			server.ServeHTTP(w, r)
			return
		}
		w.Header().Set("X-Amz-Bucket-Region", "us-east-1")
		w.WriteHeader(http.StatusMovedPermanently)
	})
	must(t, write(open(t, server), "/f", nil))
}

func TestMistakesAreExplainedWithoutTheKeys(t *testing.T) {
	server := s3test.Start(t)
	for _, c := range []struct{ variable, value, bucket, phrase string }{
		{"AWS_REGION", "us-east-1", "absent", "no such bucket"},
		{"AWS_SECRET_ACCESS_KEY", server.SecretKey + "x", server.Bucket, "does not accept these keys"},
		{"AWS_ACCESS_KEY_ID", server.AccessKey + "x", server.Bucket, "does not accept these keys"},
		{"AWS_ACCESS_KEY_ID", "", server.Bucket, "no credentials"},
		{"AWS_ENDPOINT_URL", "http://127.0.0.1:1", server.Bucket, "cannot reach http://127.0.0.1:1"},
	} {
		t.Run(c.phrase, func(t *testing.T) {
			t.Setenv(c.variable, c.value)
			f, err := Open(siteFiles(t), "s3", c.bucket)
			if err == nil {
				_, err = f.List("/")
			}
			if text := fmt.Sprint(err); !strings.Contains(text, c.phrase) || strings.Contains(text, server.AccessKey) || strings.Contains(text, server.SecretKey) {
				t.Errorf("got %v", err)
			}
		})
	}
}
