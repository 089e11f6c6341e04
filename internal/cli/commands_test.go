package cli_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/cli/clitest"
)

func TestHelpIsInSections(t *testing.T) {
	t.Parallel()
	clitest.Contains(t, clitest.Winnow(t, "--help"), "On files, with no service:", "Releases:", "minimize")
	clitest.Contains(t, clitest.Winnow(t, "minimize", "--help"), "Plugins:", "--plugin-dir DIR", "--budget")
}

func TestPlugins(t *testing.T) {
	t.Parallel()
	clitest.Contains(t, clitest.Winnow(t, "plugins", "list"), "phrases", "test-level", "word-level", "(operator only)")
	clitest.Contains(t, clitest.Winnow(t, "plugins", "check", "tfidf"), "ok ")
	clitest.Fails(t, []string{"plugins", "check", clitest.Write(t, "not-a-program", "text")}, "does not conform")
}

func TestModelsThatAreNotPulledAreListed(t *testing.T) {
	t.Parallel()
	if got := clitest.Winnow(t, "models", "list", "--models-dir", t.TempDir()); !strings.Contains(got, "minilm-multilingual") || strings.Contains(got, "ready") {
		t.Errorf("got %s", got)
	}
}

func TestVectorsHasALineForEachWord(t *testing.T) {
	t.Parallel()
	tests := clitest.Write(t, "tests.csv", "id,title,steps\nA,open door,shut door\nB,open lid,shut lid\n")
	var words []string
	for line := range strings.Lines(clitest.Winnow(t, "vectors", tests, "--option", "dim=4")) {
		if parts := strings.Fields(line); len(parts) == 1+4 {
			words = append(words, parts[0])
		}
	}
	if slices.Sort(words); !slices.Equal(words, []string{"door", "lid", "open", "shut"}) {
		t.Errorf("got %q", words)
	}
}

func TestEvaluateOnOwnResults(t *testing.T) {
	t.Parallel()
	results := clitest.Write(t, "runs.csv", "test,status,defects\nTC-004,failed,D1\n")
	table := clitest.Winnow(t, "evaluate", clitest.Sample, "--results", results, "--seeds", "1", "--budget", "100%", "--format", "csv")
	clitest.Contains(t, table, "winnow", "100")
}

func TestStatusAndDeadLetters(t *testing.T) {
	t.Parallel()
	c := clitest.NewCluster(t)
	s := c.Serve("--draft-quiet", "50ms")
	s.Until("/readyz", 200, "")
	c.Write(c.Upsert("A"), c.Record("B", "test.upserted", fields{"id": "B", "seconds": "soon"}))
	s.Until("/v1/projects/p/draft", 200, "")
	s.Until("/v1/dead-letters", 200, "seconds")
	oneLine := func(args ...string) string {
		return strings.Join(strings.Fields(clitest.Winnow(t, s.With(args...)...)), " ")
	}
	clitest.Contains(t, oneLine("status"), "Dead letters 1", "Releases waiting 0", c.In+"/")
	clitest.Contains(t, oneLine("status", "p"), "Vocabulary of p", "check (1)")
	clitest.Contains(t, oneLine("dead-letters", "list"), "1 "+c.In, "seconds")
	corrected := clitest.Write(t, "corrected.json", string(clitest.Marshal(clitest.CloudEvent("test.upserted", fields{"id": "B"}))))
	clitest.Contains(t, oneLine("dead-letters", "retry", "1", "--file", corrected), "Dead letter 1 was taken")
	s.Until("/v1/projects/p", 200, `"tests": 2`)
}
