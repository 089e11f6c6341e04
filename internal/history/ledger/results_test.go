package ledger

import (
	"strings"
	"testing"
	"time"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// dated is a result of the test A, with its own time and that of its record.
type dated struct {
	status       string
	time, logged time.Duration
}

// inOrder logs results one after another, an hour after the epoch, and returns the statuses of those that count.
func inOrder(results ...dated) string {
	var headers []Header
	for i, r := range results {
		seq := int64(i + 1)
		headers = append(headers, Header{
			Seq:       seq,
			Type:      schema.ResultRecorded,
			Entity:    "A",
			EventTime: r.time.Microseconds(),
			Position:  Position{Offset: seq, Logged: r.logged.Milliseconds()},
			Received:  time.Hour.Milliseconds() + seq,
		})
	}
	var inputs []*Entry
	for _, h := range Fold(headers).Current().Inputs() {
		inputs = append(inputs, &Entry{Header: *h, Value: suite.Result{Status: results[h.Seq-1].status}})
	}
	var statuses []string
	for _, r := range Assemble(inputs).Results {
		statuses = append(statuses, r.Status)
	}
	return strings.Join(statuses, " ")
}

func TestAResultIsNeverLaterThanWhenItWasLogged(t *testing.T) {
	const m, future = time.Minute, 300_000 * time.Hour
	for _, c := range []struct {
		name    string
		results []dated
		want    string
	}{
		{"true dates beat the order of the log", []dated{{"passed", 5 * m, 10 * m}, {"failed", 4 * m, 11 * m}}, "failed passed"},
		{"a pass from the future hides no later failure", []dated{{"passed", future, 10 * m}, {"failed", 11 * m, 11 * m}}, "passed failed"},
		{"nor one that had begun before it was logged", []dated{{"passed", future, 10 * m}, {"failed", 9 * m, 11 * m}}, "passed failed"},
		{"it still follows an earlier failure", []dated{{"failed", 9 * m, 9 * m}, {"passed", future, 10 * m}}, "failed passed"},
		{"a failure from the future can be cleared", []dated{{"failed", future, 10 * m}, {"passed", 11 * m, 11 * m}}, "failed passed"},
		{"a clock in another zone", []dated{{"passed", 3 * time.Hour, 10 * m}, {"failed", 11 * m, 11 * m}}, "passed failed"},
		{"a producer whose records are from the future too", []dated{{"failed", future, future}, {"passed", 2 * time.Hour, 2 * time.Hour}}, "failed passed"},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := inOrder(c.results...); got != c.want {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
	t.Run("passes from the future push no later failure out", func(t *testing.T) {
		var results []dated
		for range RecentRuns {
			results = append(results, dated{"passed", future, m})
		}
		if got := inOrder(append(results, dated{"failed", 2 * m, 2 * m})...); !strings.HasSuffix(got, "failed") {
			t.Errorf("got %q", got)
		}
	})
}
