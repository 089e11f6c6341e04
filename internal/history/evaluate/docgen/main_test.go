package main

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/winnow/winnow/embedders/tfidf"
	"github.com/winnow/winnow/internal/history/evaluate"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/internal/testbed/plugintest"
	"github.com/winnow/winnow/plugins/host"
)

func TestMain(m *testing.M) {
	log.SetOutput(io.Discard)
	denseEmbedders = []string{"minilm"}
	plugintest.Main(m, tfidf.Embedder(), plugintest.Thesaurus("minilm"))
}

const tests = 10

// writeCorpus makes one up in which every test finds the only fault.
func writeCorpus(t *testing.T, dir string) {
	suite, faults := "id,title,steps,requirements\n", "test,fault\n"
	for n := range tests {
		suite += fmt.Sprintf("T%d,check lamp%d,switch it %d times,R\n", n, n, n%3)
		faults += fmt.Sprintf("T%d,F\n", n)
	}
	testbed.WriteFile(t, filepath.Join(dir, "tests.csv"), suite)
	testbed.WriteFile(t, filepath.Join(dir, "faults.csv"), faults)
}

// writeHistory makes one up in which each release changes the lamp of one test, and that test fails.
func writeHistory(t *testing.T, dir string) {
	var edits, releases string
	for n := range tests {
		edits += fmt.Sprintf(`{"release": 0, "id": "T%d", "title": "check lamp%d", "requirements": ["R"]}`, n, n)
	}
	for n := range 3 {
		releases += fmt.Sprintf(`{"release": %[1]d, "changes": [{"id": "c%[1]d", "text": "fix lamp%[1]d"}],
			"faults": [{"id": "c%[1]d", "kind": "failed", "tests": ["T%[1]d"]}]}`, n)
	}
	for name, lines := range map[string]string{"tests.jsonl.gz": edits, "releases.jsonl.gz": releases} {
		var packed bytes.Buffer
		w := gzip.NewWriter(&packed)
		_, _ = w.Write([]byte(lines)) // it writes to memory
		testbed.Must(t, w.Close())
		testbed.WriteFile(t, filepath.Join(dir, name), packed.String())
	}
}

var table = regexp.MustCompile(`(?s)(<!-- \w+ -->\n).*?(<!-- end -->)`)

// newGenerator has a copy of the evaluation's page, with its tables empty.
func newGenerator(t *testing.T) *generator {
	g := &generator{runner: evaluate.Runner{Plugins: plugintest.Host(t, host.Config{}), Seeds: 2}, root: t.TempDir(), docs: t.TempDir()}
	page, err := os.ReadFile(filepath.Join(testbed.Root(), "docs", "evaluation.md"))
	testbed.Must(t, err)
	testbed.WriteFile(t, filepath.Join(g.docs, "evaluation.md"), table.ReplaceAllString(string(page), "$1$2"))
	return g
}

func TestEveryTableOfThePageIsMeasured(t *testing.T) {
	g := newGenerator(t)
	for _, name := range []string{"north", "south"} {
		writeCorpus(t, filepath.Join(g.root, "corpora", name))
		writeHistory(t, filepath.Join(g.root, "histories", name))
		writeHistory(t, filepath.Join(g.root, "seeded", name))
	}
	testbed.Must(t, g.run(t.Context(), nil))
	page, err := os.ReadFile(filepath.Join(g.docs, "evaluation.md"))
	testbed.Must(t, err)
	for _, block := range table.FindAllString(string(page), -1) {
		if !strings.Contains(block, "|---|") {
			t.Errorf("this table is empty: %s", block)
		}
	}
	for _, want := range []string{"| `random` | 100.0 | 100.0 | **100.0** |", "| One change: as shipped | 100.0 | 100.0 | **100.0** |"} {
		if !strings.Contains(string(page), want) {
			t.Errorf("the page lacks %q:\n%s", want, page)
		}
	}
}

func TestMissingDataIsNamed(t *testing.T) {
	g := newGenerator(t)
	if err := g.run(t.Context(), nil); err == nil || !strings.Contains(err.Error(), "no corpora") {
		t.Errorf("with no corpora: %v", err)
	}
	writeCorpus(t, filepath.Join(g.root, "corpora", "north"))
	if err := g.run(t.Context(), []string{"histories"}); err == nil || !strings.Contains(err.Error(), "at least two histories") {
		t.Errorf("with no histories: %v", err)
	}
}
