package s3fs

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"syscall"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/s3"
)

// A reader asks for short ranges first, as many want only a header or one batch.
const (
	firstRangeBytes   = 256 << 10
	rangeGrowth       = 8
	longestRangeBytes = 128 << 20
)

var errReplaced = fmt.Errorf("%w: the file was replaced while it was being read", fs.ErrNotExist)

type reader struct {
	fsys       *FS
	name       string
	etag       *string // of the first reply, so that all ranges are of one object
	offset     int64
	size       int64
	body       io.ReadCloser // nil between ranges
	bodyEnd    int64
	rangeBytes int64
}

// Open reads an object range by range, and resumes where a connection broke.
func (f *FS) Open(name string, offset int64) (io.ReadCloser, error) {
	if keyOf(name) == "" {
		return nil, f.pathError("open", name, syscall.EISDIR)
	}
	r := &reader{fsys: f, name: name, offset: offset, rangeBytes: firstRangeBytes}
	switch err := r.request(); {
	case statusOf(err) == http.StatusRequestedRangeNotSatisfiable:
	case statusOf(err) == http.StatusNotFound:
		return nil, f.pathError("open", name, f.notAFile(name))
	case err != nil:
		return nil, f.pathError("open", name, err)
	}
	return r, nil
}

func (r *reader) request() error {
	reply, err := r.fsys.client.GetObject(context.Background(), &s3.GetObjectInput{
		Bucket: &r.fsys.bucket, Key: new(keyOf(r.name)), Range: new(byteRange(r.offset, r.offset+r.rangeBytes)),
	})
	if err != nil {
		return err
	}
	first, last, size := int64(0), aws.ToInt64(reply.ContentLength)-1, aws.ToInt64(reply.ContentLength)
	if given := aws.ToString(reply.ContentRange); given != "" {
		_, err = fmt.Sscanf(given, "bytes %d-%d/%d", &first, &last, &size)
	}
	switch {
	case r.etag != nil && (*r.etag != aws.ToString(reply.ETag) || size != r.size):
		err = errReplaced
	case err == nil && r.offset >= size:
		return reply.Body.Close()
	case err != nil || first != r.offset:
		err = errors.New("the store did not send the range of bytes that was asked for")
	}
	if err != nil {
		return errors.Join(err, reply.Body.Close())
	}
	r.etag, r.size, r.body, r.bodyEnd = new(aws.ToString(reply.ETag)), size, reply.Body, last+1
	r.rangeBytes = min(rangeGrowth*r.rangeBytes, longestRangeBytes)
	return nil
}

func byteRange(from, to int64) string { return fmt.Sprintf("bytes=%d-%d", from, to-1) }

func (r *reader) Read(p []byte) (int, error) {
	for attempt := 1; r.offset < r.size; attempt++ {
		if r.body == nil {
			if err := r.request(); err != nil {
				return 0, r.fsys.pathError("read", r.name, err)
			}
		}
		n, err := r.body.Read(p)
		if r.offset += int64(n); err != nil || r.offset == r.bodyEnd {
			_ = r.Close()
		}
		if n > 0 || err == nil {
			return n, nil
		}
		if attempt == attempts {
			// Not wrapped: an io.EOF in it would pass for the end of the file.
			return 0, r.fsys.pathError("read", r.name, errors.New("the connection keeps breaking: "+err.Error()))
		}
		time.Sleep(pause(attempt))
	}
	return 0, io.EOF
}

// Close reads a short remainder, which costs less than a new connection.
func (r *reader) Close() error {
	if r.body != nil {
		if r.bodyEnd-r.offset <= firstRangeBytes {
			_, _ = io.Copy(io.Discard, r.body)
		}
		_ = r.body.Close()
		r.body = nil
	}
	return nil
}
