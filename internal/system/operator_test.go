package system

import (
	"fmt"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/cli/clitest"
	"github.com/winnow/winnow/internal/testbed"
)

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
	s := clitest.Serve(t, "--database", testbed.Database(t), "--draft-quiet", "1h", "--draft-overdue", "1h")
	clitest.Winnow(t, s.With("send", clitest.Write(t, "long.csv", longTests(40, 1900)), "--project", "p")...)
	s.Send(clitest.CloudEvent("release.requested", fields{"release": "1", "embedder": "word2vec", "options": fields{"dim": 8, "epochs": 1}}))
	testbed.Eventually(t, "the model is learnt", func() bool { return strings.Contains(s.Logged(), "model learnt") })
	s.Stop() // which fails on the exit code of an end that had to be forced
}
