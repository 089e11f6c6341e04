// Package httpclient is the HTTP client for other people's services. It waits when
// told to, and takes credentials nowhere but where they were meant to go.
package httpclient

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/hashicorp/go-retryablehttp"
)

// Client returns a client that honours 429 and Retry-After, and follows redirects
// only within one origin. If its requests are safe to repeat it also retries
// outages, and the given statuses.
func Client(repeatable bool, statuses ...int) *http.Client {
	return client(2*time.Minute, repeatable, statuses)
}

// Unhurried is Client for requests that are not repeated, and may take as long as their context allows.
func Unhurried() *http.Client { return client(0, false, nil) }

func client(timeout time.Duration, repeatable bool, statuses []int) *http.Client {
	c := retryablehttp.NewClient()
	c.Logger, c.RetryMax, c.RetryWaitMin, c.RetryWaitMax = nil, 6, 250*time.Millisecond, 30*time.Second
	c.ErrorHandler = func(last *http.Response, err error, _ int) (*http.Response, error) {
		if err == nil {
			return last, nil // the caller words the status
		}
		if last != nil { // net/http logs a complaint if it gets both
			_ = last.Body.Close()
		}
		return nil, err
	}
	c.HTTPClient.Timeout = timeout
	c.HTTPClient.CheckRedirect = func(next *http.Request, via []*http.Request) error {
		if !SameOrigin(next.URL, via[0].URL) || len(via) > 5 {
			return fmt.Errorf("%w to %s://%s", errRedirect, next.URL.Scheme, next.URL.Host)
		}
		return nil
	}
	c.CheckRetry = func(ctx context.Context, response *http.Response, err error) (bool, error) {
		switch {
		case ctx.Err() != nil:
			return false, ctx.Err()
		case err == nil && (response.StatusCode == http.StatusTooManyRequests || repeatable && slices.Contains(statuses, response.StatusCode)):
			return true, nil
		case !repeatable || errors.Is(err, errRedirect):
			return false, nil
		}
		return retryablehttp.DefaultRetryPolicy(ctx, response, err)
	}
	outer := c.StandardClient()
	outer.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return outer
}

var errRedirect = errors.New("refused to follow a redirect")

// SameOrigin reports whether two URLs have the same scheme, host and port.
func SameOrigin(a, b *url.URL) bool {
	usual := map[string]string{"http": "80", "https": "443"}[a.Scheme]
	return a.Scheme == b.Scheme && strings.EqualFold(a.Hostname(), b.Hostname()) && cmp.Or(a.Port(), usual) == cmp.Or(b.Port(), usual)
}

// ParseURL reads a service's address. Its errors never quote it, and it refuses
// one with a password, which would end up in messages.
func ParseURL(address string) (*url.URL, error) {
	u, err := url.Parse(address)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" || u.User != nil || u.RawQuery != "" {
		return nil, errors.New("must be an http:// or https:// address, with no user, password or query")
	}
	return u, nil
}
