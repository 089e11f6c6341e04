package httpclient

import (
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

// serve answers with each status in turn, and then with the last one always.
func serve(t *testing.T, header http.Header, statuses ...int) (address string, calls *atomic.Int32) {
	calls = new(atomic.Int32)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if body, err := io.ReadAll(r.Body); err == nil && string(body) != "body" {
			t.Errorf("the body is %q", body)
		}
		for name, values := range header {
			w.Header()[name] = values
		}
		w.WriteHeader(statuses[min(int(calls.Add(1)), len(statuses))-1])
	}))
	t.Cleanup(server.Close)
	return server.URL, calls
}

func post(ctx context.Context, c *http.Client, address string) (int, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, address, strings.NewReader("body"))
	if err != nil {
		return 0, err
	}
	response, err := c.Do(request)
	if err != nil {
		return 0, err
	}
	return response.StatusCode, response.Body.Close()
}

func TestWhatIsRepeated(t *testing.T) {
	for _, c := range []struct {
		name        string
		repeatable  bool
		statuses    []int
		want, calls int
	}{
		{"throttling", false, []int{429, 429, 200}, 200, 3},
		{"endless throttling", true, []int{429}, 429, 7},
		{"an outage", true, []int{503, 200}, 200, 2},
		{"an endless outage", true, []int{503}, 503, 7},
		{"an outage, when unsafe", false, []int{503, 200}, 503, 1},
		{"a given status", true, []int{409, 200}, 200, 2},
		{"a given status, when unsafe", false, []int{409, 200}, 409, 1},
		{"a refusal", true, []int{400, 200}, 400, 1},
		{"a redirect within the origin", false, []int{307, 200}, 200, 2},
	} {
		t.Run(c.name, func(t *testing.T) {
			address, calls := serve(t, http.Header{"Retry-After": {"0"}, "Location": {"/moved"}}, c.statuses...)
			got, err := post(t.Context(), Client(c.repeatable, http.StatusConflict), address)
			if err != nil || got != c.want || int(calls.Load()) != c.calls {
				t.Errorf("%d, %v after %d calls; want %d after %d", got, err, calls.Load(), c.want, c.calls)
			}
		})
	}
}

func TestItWaitsAsLongAsItIsToldOrUntilCancelled(t *testing.T) {
	address, calls := serve(t, http.Header{"Retry-After": {"3600"}}, 429, 200)
	ctx, cancel := context.WithTimeout(t.Context(), 500*time.Millisecond)
	defer cancel()
	if _, err := post(ctx, Client(true), address); !errors.Is(err, context.DeadlineExceeded) || calls.Load() > 1 {
		t.Errorf("%v after %d calls", err, calls.Load())
	}
}

func TestRedirectsThatAreRefused(t *testing.T) {
	other, strays := serve(t, nil, 200)
	for location, want := range map[string]int32{other: 1, "/loop": 6} {
		address, calls := serve(t, http.Header{"Location": {location}}, 307)
		if _, err := post(t.Context(), Client(true), address); !errors.Is(err, errRedirect) || calls.Load() != want || strays.Load() != 0 {
			t.Errorf("to %s: %v after %d calls, and %d elsewhere", location, err, calls.Load(), strays.Load())
		}
	}
}

func TestSameOrigin(t *testing.T) {
	base := &url.URL{Scheme: "https", Host: "a.example"}
	for address, want := range map[string]bool{
		"https://a.example/x": true, "https://A.example:443": true,
		"http://a.example": false, "http://a.example:443": false, "https://a.example:8443": false, "https://b.a.example": false,
	} {
		if u, err := ParseURL(address); err != nil || SameOrigin(base, u) != want {
			t.Errorf("%s: %v, want %v", address, err, want)
		}
	}
}

func TestParseURLNeverQuotesWhatItRefuses(t *testing.T) {
	for _, address := range []string{"", "hush.example", "ftp://hush.example", "https://me:hush@a.example", "https://a.example?key=hush", "http://hush%zz"} {
		if _, err := ParseURL(address); err == nil || strings.Contains(err.Error(), "hush") {
			t.Errorf("%q: %v", address, err)
		}
	}
}
