package httpclient

import (
	"net/http"
	"time"

	"github.com/winnow/winnow/internal/support/wait"
)

// Outwaiting makes a client go on after 429 until a limit's whole window has passed. It is for a
// server that does not say how long to wait, where the client's own few seconds are not enough.
func Outwaiting(c *http.Client, window time.Duration) *http.Client {
	outwaiting := *c
	outwaiting.Transport = outwaiter{next: c.Transport, window: window}
	return &outwaiting
}

type outwaiter struct {
	next   http.RoundTripper
	window time.Duration
}

// RoundTrip implements http.RoundTripper.
func (o outwaiter) RoundTrip(request *http.Request) (*http.Response, error) {
	const pauses = 5
	began := time.Now()
	for {
		response, err := o.next.RoundTrip(request)
		if err != nil || response.StatusCode != http.StatusTooManyRequests || request.GetBody == nil || time.Since(began) > o.window {
			return response, err
		}
		_ = response.Body.Close() // it says only that
		if !wait.For(request.Context(), o.window/pauses) {
			return nil, request.Context().Err()
		}
		request = request.Clone(request.Context())
		if request.Body, err = request.GetBody(); err != nil {
			return nil, err
		}
	}
}
