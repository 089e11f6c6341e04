package system

import (
	"fmt"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/testbed"
)

func TestCancelAndDeleteProject(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	s := c.serve()
	s.until("/readyz", 200, "")
	winnow(t, s.with("send", sample, "--project", "p")...)
	s.send(cloudEvent("import.started", fields{"import": "stuck"}), cloudEvent("release.requested", fields{"release": "1"}))

	fails(t, s.with("cancel", "p", "2"), "no such request")
	contains(t, winnow(t, s.with("cancel", "p", "1")...), "Cancelled 1 request")
	s.until("/v1/projects/p/releases/1", 422, `"cancelled"`)
	contains(t, winnow(t, s.with("cancel", "p", "1")...), "Nothing to cancel")

	if _, stderr, code := try(s.with("delete-project", "p")...); code != 2 || !strings.Contains(stderr, "--force") {
		t.Errorf("without --force it ended with %d: %s", code, stderr)
	}
	fails(t, s.with("delete-project", "nobody", "--force"), "not found")
	contains(t, winnow(t, s.with("delete-project", "p", "--force")...), "Deleted p")
	s.until("/v1/projects", 200, "[]")
	winnow(t, s.with("send", write(t, "suite.csv", twoTests), "--project", "p")...)
	s.stop()

	rebuilt := c.serve("--rebuild", "--database", testbed.Database(t))
	rebuilt.until("/readyz", 200, "")
	rebuilt.until("/v1/projects/p/draft", 200, `"total": 2,`)
	rebuilt.until("/v1/projects/p/releases", 200, "[]")
}

// longTests have so many distinct words that Word Mover's Distance takes long.
func longTests(tests, words int) string {
	suite := []byte("id,title,steps,requirements\n")
	for test := range tests {
		suite = fmt.Appendf(suite, "T%d,,", test)
		for word := range words {
			suite = fmt.Appendf(suite, "t%dw%d ", test, word)
		}
		suite = append(suite, ",R\n"...)
	}
	return string(suite)
}

func TestASignalEndsALongComputation(t *testing.T) {
	t.Parallel()
	s := serve(t, "--database", testbed.Database(t), "--draft-quiet", "1h", "--draft-overdue", "1h")
	winnow(t, s.with("send", write(t, "long.csv", longTests(40, 1900)), "--project", "p")...)
	s.send(cloudEvent("release.requested", fields{"release": "1", "embedder": "word2vec", "options": fields{"dim": 8, "epochs": 1}}))
	eventually(t, "the model is learnt", func() bool { return strings.Contains(s.logged(), "model learnt") })
	s.stop() // which fails on the exit code of an end that had to be forced
}
