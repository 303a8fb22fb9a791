// Package s3fs shows a bucket of S3 as a file system, with the methods of hdfsio.ObjectStore.
//
// A directory is a prefix that some key has. As in Hadoop's S3A, an empty one is kept by a marker:
// an empty object whose key ends in a slash.
package s3fs

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"path"
	"slices"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/aws-sdk-go-v2/service/s3/types"
	"golang.org/x/sync/errgroup"
)

const parallelRequests = 16

// limits are the sizes at which work is split into several requests.
type limits struct {
	pageKeys  int32
	partBytes int   // of an upload
	copyBytes int64 // of a copy
}

var defaultLimits = limits{pageKeys: 1000, partBytes: 8 << 20, copyBytes: 1 << 30}

// FS is one bucket.
type FS struct {
	*connection
	limits
	scheme, bucket string
}

func keyOf(name string) string { return path.Clean("/" + name)[1:] }

// prefixOf returns what the keys in a directory start with.
func prefixOf(name string) string { return strings.TrimPrefix(keyOf(name)+"/", "/") }

// Stat describes an object, or else a directory.
func (f *FS) Stat(name string) (fs.FileInfo, error) {
	if keyOf(name) == "" {
		return f.directory(name), nil
	}
	head, err := f.head(name)
	if err == nil {
		return object(name, head.ContentLength, head.LastModified), nil
	}
	if statusOf(err) == http.StatusNotFound {
		if err = f.findDirectory(name); err == nil {
			return f.directory(name), nil
		}
	}
	return nil, f.pathError("stat", name, err)
}

func (f *FS) head(name string) (*s3.HeadObjectOutput, error) {
	return f.client.HeadObject(context.Background(), &s3.HeadObjectInput{Bucket: &f.bucket, Key: new(keyOf(name))})
}

// findDirectory returns nil if there is one of this name.
func (f *FS) findDirectory(name string) error {
	input := &s3.ListObjectsV2Input{Bucket: &f.bucket, Prefix: new(prefixOf(name)), MaxKeys: new(int32(1))}
	for pages := s3.NewListObjectsV2Paginator(f.client, input); pages.HasMorePages(); { // a page can be empty
		if page, err := pages.NextPage(context.Background()); err != nil || len(page.Contents) > 0 {
			return err
		}
	}
	return fs.ErrNotExist
}

// scan lists the keys in a directory: all of them, or with the delimiter "/" its own and its subdirectories.
func (f *FS) scan(name string, delimiter *string) (objects []types.Object, prefixes []types.CommonPrefix, err error) {
	input := &s3.ListObjectsV2Input{Bucket: &f.bucket, Prefix: new(prefixOf(name)), Delimiter: delimiter, MaxKeys: &f.pageKeys}
	for pages := s3.NewListObjectsV2Paginator(f.client, input); pages.HasMorePages(); {
		page, err := pages.NextPage(context.Background())
		if err != nil {
			return nil, nil, err
		}
		objects, prefixes = append(objects, page.Contents...), append(prefixes, page.CommonPrefixes...)
	}
	return objects, prefixes, nil
}

// List leaves out the markers of directories, which older tools wrote as NAME or NAME_$folder$.
func (f *FS) List(name string) ([]fs.FileInfo, error) {
	objects, prefixes, err := f.scan(name, new("/"))
	if err == nil && len(objects)+len(prefixes) == 0 && keyOf(name) != "" {
		if _, err = f.head(name); err == nil {
			err = syscall.ENOTDIR
		}
	}
	if err != nil {
		return nil, f.pathError("list", name, err)
	}
	var entries []fs.FileInfo
	isDirectory := map[string]bool{prefixOf(name): true}
	for _, prefix := range prefixes {
		if key := aws.ToString(prefix.Prefix); key == prefixOf(key) { // a path cannot name "a//" or "a/../"
			entries, isDirectory[key] = append(entries, f.directory(key)), true
		}
	}
	for _, o := range objects {
		key := aws.ToString(o.Key)
		marker := isDirectory[key] || isDirectory[key+"/"] || strings.HasSuffix(key, "_$folder$")
		if !marker || aws.ToInt64(o.Size) > 0 && !isDirectory[key] {
			entries = append(entries, object(key, o.Size, o.LastModified))
		}
	}
	slices.SortStableFunc(entries, func(a, b fs.FileInfo) int { return cmp.Compare(a.Name(), b.Name()) })
	return entries, nil
}

// Mkdir writes a marker.
func (f *FS) Mkdir(name string) error {
	if keyOf(name) == "" {
		return nil
	}
	_, err := f.client.PutObject(context.Background(), f.putInput(prefixOf(name), nil))
	return f.pathError("mkdir", name, err)
}

// Rename copies a file and deletes it.
func (f *FS) Rename(from, to string) error {
	if err := f.Copy(from, to); err != nil || keyOf(from) == keyOf(to) {
		return err
	}
	return f.pathError("rename", from, f.deleteKey(keyOf(from)))
}

// Remove deletes objects in no particular order, and drops the uploads that killed writers left among them.
func (f *FS) Remove(name string) error {
	if keyOf(name) == "" {
		return f.pathError("remove", name, fs.ErrInvalid)
	}
	objects, _, err := f.scan(name, nil)
	if err != nil || len(objects) == 0 {
		return f.pathError("remove", name, cmp.Or(err, f.deleteKey(keyOf(name))))
	}
	f.abortUploads(name)
	var markers []string
	var files errgroup.Group
	files.SetLimit(parallelRequests)
	for _, o := range objects {
		if key := aws.ToString(o.Key); strings.HasSuffix(key, "/") {
			markers = append(markers, key)
		} else {
			files.Go(func() error { return f.deleteKey(key) })
		}
	}
	err = files.Wait()
	slices.Sort(markers)
	for _, key := range slices.Backward(markers) { // a store that has real directories deletes only empty ones
		err = cmp.Or(err, f.deleteKey(key))
	}
	return f.pathError("remove", name, err)
}

func (f *FS) deleteKey(key string) error {
	_, err := f.client.DeleteObject(context.Background(), &s3.DeleteObjectInput{Bucket: &f.bucket, Key: &key})
	if statusOf(err) == http.StatusNotFound {
		return nil
	}
	return err
}

// Close keeps the connections, which the whole process shares.
func (f *FS) Close() error { return nil }

// notAFile says why there is no object of this name.
func (f *FS) notAFile(name string) error {
	err := f.findDirectory(name)
	if err == nil {
		return syscall.EISDIR
	}
	if !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%w (%w)", fs.ErrNotExist, f.explain(err))
	}
	return err
}

// fileInfo calls everything private, since only the bucket's policy says who else may read it.
type fileInfo struct {
	name    string
	size    int64
	mode    fs.FileMode
	modTime func() time.Time
}

func object(name string, size *int64, modified *time.Time) fs.FileInfo {
	return fileInfo{path.Base(name), aws.ToInt64(size), 0o600, func() time.Time { return aws.ToTime(modified) }}
}

// directory has the time of the newest object below it, which is looked up only if asked for. Old
// directories get swept away, so in doubt it is new.
func (f *FS) directory(name string) fs.FileInfo {
	return fileInfo{path.Base("/" + name), 0, fs.ModeDir | 0o700, sync.OnceValue(func() time.Time {
		objects, _, _ := f.scan(name, nil)
		if len(objects) == 0 {
			return time.Now()
		}
		return aws.ToTime(slices.MaxFunc(objects, func(a, b types.Object) int {
			return aws.ToTime(a.LastModified).Compare(aws.ToTime(b.LastModified))
		}).LastModified)
	})}
}

func (i fileInfo) Name() string       { return i.name }
func (i fileInfo) Size() int64        { return i.size }
func (i fileInfo) Mode() fs.FileMode  { return i.mode }
func (i fileInfo) ModTime() time.Time { return i.modTime() }
func (i fileInfo) IsDir() bool        { return i.mode.IsDir() }
func (i fileInfo) Sys() any           { return nil }
