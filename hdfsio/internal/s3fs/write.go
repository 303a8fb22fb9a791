package s3fs

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/url"
	"strings"
	"syscall"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/aws-sdk-go-v2/service/s3/types"
)

// writeIDField holds a random name for the write that made an object. When the reply to a
// conditional write is lost, its repetition is refused, and only this tells it from a rival's.
const writeIDField = "kerf-write"

// partsPerSize is how many parts go up before their size doubles. S3 takes 10,000.
const partsPerSize = 1000

func optional(text string) *string {
	if text == "" {
		return nil
	}
	return &text
}

func (f *FS) putInput(key string, data []byte) *s3.PutObjectInput {
	return &s3.PutObjectInput{
		Bucket: &f.bucket, Key: &key, Body: bytes.NewReader(data),
		ServerSideEncryption: f.encryption, SSEKMSKeyId: optional(f.kmsKey),
	}
}

// putIf writes an object if its ETag is the given one, or with nil if there is none.
func (f *FS) putIf(name string, etag *string, data []byte) error {
	input, id := f.putInput(keyOf(name), data), rand.Text()
	input.Metadata, input.IfMatch = map[string]string{writeIDField: id}, etag
	if etag == nil {
		input.IfNoneMatch = new("*")
	}
	_, err := f.client.PutObject(context.Background(), input)
	return f.judgeConditional(name, id, err)
}

// judgeConditional returns nil if the write took effect after all, and fs.ErrExist if it lost.
func (f *FS) judgeConditional(name, id string, err error) error {
	if status := statusOf(err); status != http.StatusPreconditionFailed && status != http.StatusNotFound {
		return err
	}
	head, headErr := f.head(name)
	switch {
	case headErr == nil && head.Metadata[writeIDField] == id:
		return nil
	case headErr != nil && statusOf(headErr) != http.StatusNotFound:
		return headErr
	case codeOf(err) == "NoSuchUpload" || codeOf(err) == "NoSuchBucket":
		return err
	}
	return fs.ErrExist
}

// Swap replaces a small file if it holds old, or makes it if old is nil and there is none.
func (f *FS) Swap(name string, old, data []byte) error {
	var etag *string
	if old != nil {
		reply, err := f.client.GetObject(context.Background(), &s3.GetObjectInput{Bucket: &f.bucket, Key: new(keyOf(name))})
		if statusOf(err) == http.StatusNotFound {
			err = fs.ErrExist
		}
		if err != nil {
			return f.pathError("replace", name, err)
		}
		found, err := io.ReadAll(io.LimitReader(reply.Body, int64(len(old))+1))
		if _ = reply.Body.Close(); err != nil || !bytes.Equal(found, old) {
			return f.pathError("replace", name, cmp.Or(err, fs.ErrExist))
		}
		etag = new(aws.ToString(reply.ETag))
	}
	return f.pathError("replace", name, f.putIf(name, etag, data))
}

// Copy makes or replaces a file in one step, inside the store.
func (f *FS) Copy(from, to string) error {
	head, err := f.head(from)
	if statusOf(err) == http.StatusNotFound {
		if err = f.notAFile(from); errors.Is(err, syscall.EISDIR) {
			err = fmt.Errorf("%w: S3 cannot move a directory", errors.ErrUnsupported)
		}
	}
	if err != nil || keyOf(from) == keyOf(to) {
		return f.pathError("copy", from, err)
	}
	source := strings.NewReplacer("%2F", "/", "+", "%20").Replace(url.QueryEscape(f.bucket + "/" + keyOf(from)))
	if size := aws.ToInt64(head.ContentLength); size > f.copyBytes {
		return f.pathError("copy", from, f.copyInParts(source, size, to))
	}
	_, err = f.client.CopyObject(context.Background(), &s3.CopyObjectInput{
		Bucket: &f.bucket, Key: new(keyOf(to)), CopySource: &source,
		ServerSideEncryption: f.encryption, SSEKMSKeyId: optional(f.kmsKey),
	})
	return f.pathError("copy", from, err)
}

func (f *FS) copyInParts(source string, size int64, to string) error {
	u, err := f.startUpload(to)
	if err != nil {
		return err
	}
	for at := int64(0); at < size; at += f.copyBytes {
		reply, err := f.client.UploadPartCopy(context.Background(), &s3.UploadPartCopyInput{
			Bucket: &f.bucket, Key: &u.key, UploadId: u.uploadID, PartNumber: u.nextPart(),
			CopySource: &source, CopySourceRange: new(byteRange(at, min(at+f.copyBytes, size))),
		})
		if err != nil {
			u.abort()
			return err
		}
		u.add(reply.CopyPartResult.ETag)
	}
	return u.complete(nil)
}

// An upload makes one object from several parts. Nobody sees any of it before it is complete.
type upload struct {
	fsys     *FS
	key      string
	writeID  string
	uploadID *string
	parts    []types.CompletedPart
}

func (f *FS) startUpload(name string) (*upload, error) {
	u := &upload{fsys: f, key: keyOf(name), writeID: rand.Text()}
	reply, err := f.client.CreateMultipartUpload(context.Background(), &s3.CreateMultipartUploadInput{
		Bucket: &f.bucket, Key: &u.key, Metadata: map[string]string{writeIDField: u.writeID},
		ServerSideEncryption: f.encryption, SSEKMSKeyId: optional(f.kmsKey),
	})
	if err != nil {
		return nil, err
	}
	u.uploadID = reply.UploadId
	return u, nil
}

func (u *upload) nextPart() *int32 { return new(int32(len(u.parts) + 1)) }

func (u *upload) add(etag *string) {
	u.parts = append(u.parts, types.CompletedPart{ETag: etag, PartNumber: u.nextPart()})
}

func (u *upload) complete(ifNoneMatch *string) error {
	_, err := u.fsys.client.CompleteMultipartUpload(context.Background(), &s3.CompleteMultipartUploadInput{
		Bucket: &u.fsys.bucket, Key: &u.key, UploadId: u.uploadID, IfNoneMatch: ifNoneMatch,
		MultipartUpload: &types.CompletedMultipartUpload{Parts: u.parts},
	})
	if err = u.fsys.judgeConditional(u.key, u.writeID, err); err != nil {
		u.abort()
	}
	return err
}

// abort may fail: the upload then goes when its directory is removed.
func (u *upload) abort() {
	_, _ = u.fsys.client.AbortMultipartUpload(context.Background(), &s3.AbortMultipartUploadInput{
		Bucket: &u.fsys.bucket, Key: &u.key, UploadId: u.uploadID,
	})
}

// abortUploads frees the parts in a directory, which no listing shows but the store charges for.
func (f *FS) abortUploads(dir string) {
	input := &s3.ListMultipartUploadsInput{Bucket: &f.bucket, Prefix: new(prefixOf(dir))}
	for pages := s3.NewListMultipartUploadsPaginator(f.client, input); pages.HasMorePages(); {
		page, err := pages.NextPage(context.Background())
		if err != nil {
			return // it takes a permission of its own
		}
		for _, found := range page.Uploads {
			if key := aws.ToString(found.Key); strings.HasPrefix(key, prefixOf(dir)) {
				(&upload{fsys: f, key: key, uploadID: found.UploadId}).abort()
			}
		}
	}
}

// A writer holds one part in memory. A file of one part takes a single request.
type writer struct {
	fsys   *FS
	name   string
	buffer []byte
	upload *upload
	err    error
}

// Create sends nothing yet. The file appears whole at Close, which fails if the name is taken.
func (f *FS) Create(name string) (io.WriteCloser, error) {
	if keyOf(name) == "" {
		return nil, f.pathError("create", name, fs.ErrExist)
	}
	return &writer{fsys: f, name: name}, nil
}

func (w *writer) Write(p []byte) (written int, err error) {
	for written < len(p) && w.err == nil {
		room := w.fsys.partBytes
		if w.upload != nil {
			room <<= len(w.upload.parts) / partsPerSize
		}
		if room -= len(w.buffer); room == 0 {
			w.err = w.fsys.pathError("write", w.name, w.sendPart())
			continue
		}
		piece := p[written:min(len(p), written+room)]
		w.buffer, written = append(w.buffer, piece...), written+len(piece)
	}
	return written, w.err
}

func (w *writer) sendPart() (err error) {
	if w.upload == nil {
		if w.upload, err = w.fsys.startUpload(w.name); err != nil {
			return err
		}
	}
	reply, err := w.fsys.client.UploadPart(context.Background(), &s3.UploadPartInput{
		Bucket: &w.fsys.bucket, Key: &w.upload.key, UploadId: w.upload.uploadID, PartNumber: w.upload.nextPart(),
		Body: bytes.NewReader(w.buffer),
	})
	if err != nil {
		w.upload.abort()
		return err
	}
	w.upload.add(reply.ETag)
	w.buffer = w.buffer[:0]
	return nil
}

func (w *writer) Close() (err error) {
	if w.err != nil {
		return w.err
	}
	if w.upload == nil {
		err = w.fsys.putIf(w.name, nil, w.buffer)
	} else if err = w.sendPart(); err == nil {
		err = w.upload.complete(new("*"))
	}
	w.buffer, w.err = nil, w.fsys.pathError("write", w.name, fs.ErrClosed)
	return w.fsys.pathError("create", w.name, err)
}
