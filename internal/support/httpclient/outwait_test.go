package httpclient

import (
	"io"
	"net/http"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// limited refuses every request until a time, and then answers with what it was sent.
type limited struct{ until time.Time }

func (l limited) RoundTrip(request *http.Request) (*http.Response, error) {
	sent, err := io.ReadAll(request.Body)
	response := &http.Response{StatusCode: http.StatusOK, Body: io.NopCloser(strings.NewReader(string(sent)))}
	if time.Now().Before(l.until) {
		response.StatusCode = http.StatusTooManyRequests
	}
	return response, err
}

func TestOutwaiting(t *testing.T) {
	for _, c := range []struct {
		name  string
		limit time.Duration
		want  int
	}{
		{"a limit that ends with its window", 5 * time.Minute, http.StatusOK},
		{"a limit that does not end", time.Hour, http.StatusTooManyRequests},
	} {
		t.Run(c.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				client := Outwaiting(&http.Client{Transport: limited{time.Now().Add(c.limit)}}, 5*time.Minute)
				response, err := client.Post("http://127.0.0.1/", "text/plain", strings.NewReader("query"))
				if err != nil {
					t.Fatal(err)
				}
				defer response.Body.Close()
				if body, _ := io.ReadAll(response.Body); response.StatusCode != c.want || string(body) != "query" {
					t.Errorf("got %d and %q", response.StatusCode, body)
				}
			})
		})
	}
}
