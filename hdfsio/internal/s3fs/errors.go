package s3fs

import (
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/http"
	"slices"

	awshttp "github.com/aws/aws-sdk-go-v2/aws/transport/http"
	"github.com/aws/smithy-go"
)

// statusOf returns the HTTP status behind an error, or 0 if there was no reply.
func statusOf(err error) int {
	if response, ok := errors.AsType[*awshttp.ResponseError](err); ok && response.Response != nil && response.Response.Response != nil {
		return response.HTTPStatusCode()
	}
	return 0
}

func codeOf(err error) string {
	if refusal, ok := errors.AsType[smithy.APIError](err); ok {
		return refusal.ErrorCode()
	}
	return ""
}

func refusesKeys(err error) bool {
	const unknownToVersitygw = "XAdminUserNotFound"
	return slices.Contains([]string{"InvalidAccessKeyId", "SignatureDoesNotMatch", "ExpiredToken", "InvalidToken", unknownToVersitygw}, codeOf(err))
}

func (f *FS) pathError(op, name string, err error) error {
	if err == nil {
		return nil
	}
	return &fs.PathError{Op: op, Path: f.scheme + "://" + f.bucket + "/" + keyOf(name), Err: f.explain(err)}
}

// explain turns an error of the SDK into a cause and a remedy. Of a refusal it gives only the code,
// since some stores quote the access key in the text.
func (f *FS) explain(err error) error {
	status, code := statusOf(err), codeOf(err)
	switch {
	case refusesKeys(err):
		return fmt.Errorf("%w: %s does not accept these keys (%s); check AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or fs.s3a.access.key and fs.s3a.secret.key",
			fs.ErrPermission, f.address(), code)
	case status == http.StatusForbidden:
		return fmt.Errorf("%w (%s); check the keys, the clock and the bucket's policy", fs.ErrPermission, code)
	case status == http.StatusNotFound && code != "NoSuchUpload":
		return fs.ErrNotExist
	case status == http.StatusServiceUnavailable || status == http.StatusTooManyRequests:
		return fmt.Errorf("%s is overloaded, and refused %d attempts (%s)", f.address(), attempts, code)
	case status == http.StatusNotImplemented:
		return fmt.Errorf("%s lacks a feature that kerf needs, such as conditional writes (%s)", f.address(), code)
	case status == http.StatusMovedPermanently || code == "AuthorizationHeaderMalformed":
		return fmt.Errorf("the bucket is not in the region %s (%s); set AWS_REGION", f.client.Options().Region, code)
	}
	if refusal, ok := errors.AsType[smithy.APIError](err); ok {
		return fmt.Errorf("%s (%s)", refusal.ErrorMessage(), code)
	}
	if network, ok := errors.AsType[*net.OpError](err); ok {
		return fmt.Errorf("cannot reach %s: %w; check AWS_ENDPOINT_URL or fs.s3a.endpoint", f.address(), network.Err)
	}
	return err
}
