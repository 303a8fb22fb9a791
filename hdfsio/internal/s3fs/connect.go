package s3fs

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/aws/ratelimit"
	"github.com/aws/aws-sdk-go-v2/aws/retry"
	awshttp "github.com/aws/aws-sdk-go-v2/aws/transport/http"
	"github.com/aws/aws-sdk-go-v2/config"
	"github.com/aws/aws-sdk-go-v2/credentials"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/smithy-go/logging"

	"kerf/hdfsio/internal/siteconf"
	"kerf/internal/fault"
)

const (
	attempts      = 12 // of one request; the pauses between them add up to about 40 s
	firstAttempts = 3  // of the first, so that a wrong endpoint is reported soon
	longestPause  = 15 * time.Second
	dialTimeout   = 10 * time.Second
	idleTimeout   = time.Minute
)

// connections holds one for each bucket. Tasks resolve their locations afresh, and should share
// sockets and credentials.
var connections = struct {
	sync.Mutex
	byBucket map[string]*connection
}{byBucket: map[string]*connection{}}

type connection struct {
	settings
	environment []string
	client      *s3.Client
}

// Open returns a bucket, once it has answered a first request. Messages name it with the given scheme.
func Open(conf *siteconf.Conf, scheme, bucket string) (*FS, error) {
	if strings.Contains(bucket, ":") || strings.Contains(bucket, "@") || bucket == "" {
		return nil, fault.BadInput("write a location as %s://bucket/path, and give keys and the endpoint by AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY and AWS_ENDPOINT_URL", scheme)
	}
	s, err := readSettings(conf, bucket)
	if err != nil {
		return nil, fault.BadInput("%w", err)
	}
	f := &FS{scheme: scheme, bucket: bucket, limits: defaultLimits}
	environment := slices.DeleteFunc(os.Environ(), func(entry string) bool { return !strings.HasPrefix(entry, "AWS_") })
	connections.Lock()
	defer connections.Unlock()
	if f.connection = connections.byBucket[bucket]; f.connection != nil && f.settings == s && slices.Equal(f.environment, environment) {
		return f, nil
	}
	f.connection = &connection{settings: s, environment: environment}
	if err := f.connect(); err != nil {
		return nil, fmt.Errorf("%s://%s: %w", scheme, bucket, err)
	}
	connections.byBucket[bucket] = f.connection
	return f, nil
}

func (f *FS) connect() error {
	ctx := context.Background()
	options := []func(*config.LoadOptions) error{config.WithRegion(f.region), config.WithHTTPClient(httpClient()), config.WithLogger(logging.Nop{})}
	switch {
	case f.anonymous:
		options = append(options, config.WithCredentialsProvider(aws.AnonymousCredentials{}))
	case f.accessKey != "":
		options = append(options, config.WithCredentialsProvider(credentials.NewStaticCredentialsProvider(f.accessKey, f.secretKey, f.sessionToken)))
	}
	shared, err := config.LoadDefaultConfig(ctx, options...)
	if err != nil {
		return fault.BadInput("cannot read the AWS configuration: %w", err)
	}
	if !f.anonymous {
		if _, err := shared.Credentials.Retrieve(ctx); err != nil {
			return fault.BadInput("no credentials for S3; set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, AWS_PROFILE, or fs.s3a.access.key and fs.s3a.secret.key (%w)", err)
		}
	}
	f.client = s3.NewFromConfig(shared, f.configure)
	return f.findBucket(ctx)
}

func (f *FS) configure(o *s3.Options) {
	if f.endpoint != "" {
		o.BaseEndpoint = &f.endpoint
	}
	o.Region = cmp.Or(o.Region, "us-east-1")
	o.UsePathStyle = f.usesPathStyle(aws.ToString(o.BaseEndpoint))
	// Many stores reject the SDK's trailing checksums, and kerf keeps its own.
	o.RequestChecksumCalculation = aws.RequestChecksumCalculationWhenRequired
	o.ResponseChecksumValidation = aws.ResponseChecksumValidationWhenRequired
	o.Retryer = retry.NewStandard(func(r *retry.StandardOptions) {
		r.MaxAttempts, r.RateLimiter = attempts, ratelimit.None
		r.Backoff = retry.BackoffDelayerFunc(func(attempt int, _ error) (time.Duration, error) { return pause(attempt), nil })
		r.Retryables = append(r.Retryables,
			retry.RetryableHTTPStatusCode{Codes: map[int]struct{}{http.StatusTooManyRequests: {}}},
			retry.RetryableErrorCode{Codes: map[string]struct{}{"ConditionalRequestConflict": {}}})
	})
}

func pause(attempt int) time.Duration {
	longest := min(25*time.Millisecond<<min(attempt, 16), longestPause)
	return longest/2 + rand.N(longest/2)
}

// findBucket moves the client to the bucket's region. A denial is no error yet, as a policy may
// open only some of the bucket, and nor is throttling.
func (f *FS) findBucket(ctx context.Context) error {
	// Unlike HeadBucket, a listing says why it fails.
	_, err := f.client.ListObjectsV2(ctx, &s3.ListObjectsV2Input{Bucket: &f.bucket, Delimiter: new("/"), MaxKeys: new(int32(1))}, func(o *s3.Options) { o.RetryMaxAttempts = firstAttempts })
	if response, ok := errors.AsType[*awshttp.ResponseError](err); ok && response.Response != nil && response.Response.Response != nil {
		if region := response.Response.Header.Get("X-Amz-Bucket-Region"); region != "" && region != f.client.Options().Region {
			f.client = s3.New(f.client.Options(), func(o *s3.Options) { o.Region = region })
			return nil
		}
	}
	switch status := statusOf(err); {
	case codeOf(err) == "NoSuchBucket":
		return fault.BadInput("there is no such bucket at %s", f.address())
	case refusesKeys(err):
		return fault.BadInput("%w", f.explain(err))
	case err == nil || status == http.StatusForbidden || status == http.StatusTooManyRequests || status >= http.StatusInternalServerError:
		return nil
	case status == http.StatusNotFound:
		return fault.BadInput("%s does not answer as S3 does (%s); check the endpoint", f.address(), codeOf(err))
	}
	return f.explain(err)
}

// Login says where the keys come from.
func (f *FS) Login() string {
	source := "no keys"
	if f.accessKey != "" {
		source = "the keys in the site files"
	} else if !f.anonymous {
		keys, _ := f.client.Options().Credentials.Retrieve(context.Background()) // connect has them
		source = "keys from the SDK's " + keys.Source
	}
	return fmt.Sprintf("at %s, with %s", f.address(), source)
}

// address names the store in messages.
func (f *FS) address() string {
	return cmp.Or(aws.ToString(f.client.Options().BaseEndpoint), "Amazon S3 in "+f.client.Options().Region)
}

func httpClient() *awshttp.BuildableClient {
	return awshttp.NewBuildableClient().WithTransportOptions(func(transport *http.Transport) {
		transport.MaxIdleConnsPerHost = 4 * parallelRequests
		transport.DialContext = func(ctx context.Context, network, address string) (net.Conn, error) {
			conn, err := (&net.Dialer{Timeout: dialTimeout}).DialContext(ctx, network, address)
			if err != nil {
				return nil, err
			}
			return idleConn{conn}, nil
		}
	})
}

// An idleConn fails once nothing has moved in either direction for idleTimeout. The SDK would wait for ever.
type idleConn struct{ net.Conn }

func (c idleConn) Read(p []byte) (int, error) {
	_ = c.SetDeadline(time.Now().Add(idleTimeout)) // on a closed socket Read fails as well
	return c.Conn.Read(p)
}

func (c idleConn) Write(p []byte) (int, error) {
	_ = c.SetDeadline(time.Now().Add(idleTimeout))
	return c.Conn.Write(p)
}

// WorkerSettings returns the settings of Hadoop, keys included, with which another machine reaches
// the buckets that this process has opened. Keys that the SDK renews are left out, since they may
// expire during a run: the other machine then needs a role of its own.
func WorkerSettings() map[string]string {
	connections.Lock()
	defer connections.Unlock()
	all := map[string]string{}
	for bucket, c := range connections.byBucket {
		options := c.client.Options()
		set := func(name, value string) { all[bucketPrefix(bucket)+name] = value }
		set("endpoint", aws.ToString(options.BaseEndpoint))
		set("endpoint.region", options.Region)
		set("path.style.access", strconv.FormatBool(options.UsePathStyle))
		if c.anonymous {
			set("aws.credentials.provider", anonymousProvider)
		} else if keys, err := options.Credentials.Retrieve(context.Background()); err == nil && !keys.CanExpire {
			set("access.key", keys.AccessKeyID)
			set("secret.key", keys.SecretAccessKey)
			set("session.token", keys.SessionToken)
		}
	}
	return all
}
