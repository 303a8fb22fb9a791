package s3fs

import (
	"cmp"
	"fmt"
	"net/url"
	"os"
	"strings"

	"github.com/aws/aws-sdk-go-v2/service/s3/types"

	"kerf/hdfsio/internal/siteconf"
)

// settings is what Hadoop's site files add to the SDK's own configuration.
type settings struct {
	endpoint, region                   string
	pathStyle                          string // "true", "false" or ""
	accessKey, secretKey, sessionToken string
	anonymous                          bool
	encryption                         types.ServerSideEncryption
	kmsKey                             string
}

const (
	generalPrefix     = "fs.s3a."
	anonymousProvider = "AnonymousAWSCredentialsProvider"
)

func bucketPrefix(bucket string) string { return generalPrefix + "bucket." + bucket + "." }

// readSettings gives a bucket's own settings precedence over the environment, and the environment
// over the general ones. What it leaves empty, the SDK finds for itself.
func readSettings(conf *siteconf.Conf, bucket string) (settings, error) {
	get := func(name string, variables ...string) string {
		if own := conf.Get(bucketPrefix(bucket) + name); own != "" {
			return own
		}
		for _, variable := range variables {
			if os.Getenv(variable) != "" {
				return ""
			}
		}
		return conf.Get(generalPrefix + name)
	}
	loginVariables := []string{"AWS_ACCESS_KEY_ID", "AWS_PROFILE"}
	s := settings{
		endpoint:  get("endpoint", "AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL"),
		region:    get("endpoint.region", "AWS_REGION", "AWS_DEFAULT_REGION"),
		pathStyle: strings.ToLower(get("path.style.access")),
		accessKey: get("access.key", loginVariables...),
		anonymous: strings.HasSuffix(strings.Split(get("aws.credentials.provider", loginVariables...), ",")[0], anonymousProvider),
		kmsKey:    cmp.Or(get("encryption.key"), get("server-side-encryption.key")),
	}
	if s.accessKey != "" {
		s.secretKey, s.sessionToken = get("secret.key"), get("session.token")
		if conf.Get(bucketPrefix(bucket)+"access.key") != "" { // a token belongs to its own key
			s.sessionToken = conf.Get(bucketPrefix(bucket) + "session.token")
		}
		if s.secretKey == "" {
			return s, fmt.Errorf("the site files in %s have fs.s3a.access.key without fs.s3a.secret.key; kerf reads no credential store, so set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY", conf.Dir)
		}
	}
	if s.endpoint == "s3.amazonaws.com" { // Hadoop's old default, which stands for any region
		s.endpoint = ""
	}
	if s.endpoint != "" && !strings.Contains(s.endpoint, "://") {
		scheme := "https://"
		if strings.EqualFold(get("connection.ssl.enabled"), "false") {
			scheme = "http://"
		}
		s.endpoint = scheme + s.endpoint
	}
	algorithm := cmp.Or(get("encryption.algorithm"), get("server-side-encryption-algorithm"))
	var known bool
	if s.encryption, known = encryptions[algorithm]; !known {
		return s, fmt.Errorf("fs.s3a.encryption.algorithm in %s is %s; kerf knows AES256, SSE-KMS and DSSE-KMS", conf.Dir, algorithm)
	}
	if !strings.HasSuffix(algorithm, "KMS") {
		s.kmsKey = ""
	}
	return s, nil
}

var encryptions = map[string]types.ServerSideEncryption{
	"":         "",
	"AES256":   types.ServerSideEncryptionAes256,
	"SSE-KMS":  types.ServerSideEncryptionAwsKms,
	"DSSE-KMS": types.ServerSideEncryptionAwsKmsDsse,
}

// usesPathStyle defaults to true for a store that is not Amazon's, as few have a host name for each bucket.
func (s settings) usesPathStyle(endpoint string) bool {
	if s.pathStyle != "" {
		return s.pathStyle == "true"
	}
	address, err := url.Parse(endpoint)
	return endpoint != "" && (err != nil || !strings.Contains(address.Hostname(), ".amazonaws.com"))
}

// IsSecret reports whether a setting of Hadoop holds a key to S3.
func IsSecret(key string) bool {
	if !strings.HasPrefix(key, generalPrefix) {
		return false
	}
	return strings.HasSuffix(key, ".access.key") || strings.HasSuffix(key, ".secret.key") || strings.HasSuffix(key, ".session.token")
}
