// Package embedders_test tries Winnow's own embedders as a user would.
package embedders_test

import (
	"flag"
	"fmt"
	"hash/crc32"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/embedders/fasttext"
	"github.com/winnow/winnow/embedders/glove"
	"github.com/winnow/winnow/embedders/openai"
	"github.com/winnow/winnow/embedders/tfidf"
	"github.com/winnow/winnow/embedders/titan"
	"github.com/winnow/winnow/embedders/vectors"
	"github.com/winnow/winnow/embedders/wego"
	"github.com/winnow/winnow/embedders/word2vec"
	"github.com/winnow/winnow/internal/testbed/plugintest"
	"github.com/winnow/winnow/plugins"
	"github.com/winnow/winnow/plugins/host"
)

func TestMain(m *testing.M) {
	if filepath.Base(os.Args[0]) == "wego" {
		if err := fakeWego(os.Args[1], os.Args[2:]); err != nil {
			fmt.Fprintln(os.Stderr, err)
			os.Exit(1)
		}
		return
	}
	plugintest.Main(m, tfidf.Embedder(), word2vec.Embedder(), glove.Embedder(), fasttext.Embedder(),
		vectors.Embedder(), wego.Embedder(), openai.Embedder(), titan.Embedder())
}

type options = map[string]string

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Fatalf("got %v, want an error with %q", err, part)
	}
}

// configure is what the host would open e with.
func configure(t *testing.T, e plugins.Embedder, set options) plugins.Config {
	t.Helper()
	all, err := host.New(host.Config{Options: set}).Options(e, nil)
	must(t, err)
	return plugins.Config{Options: all, Seed: 1}
}

// open opens a model in this process.
func open(t *testing.T, e plugins.Embedder, config plugins.Config) plugins.Model {
	t.Helper()
	m, err := e.Open(t.Context(), config)
	must(t, err)
	return m
}

func embed(t *testing.T, m plugins.Model, inputs ...string) []plugins.Vector {
	t.Helper()
	found, err := m.Embed(t.Context(), inputs)
	must(t, err)
	return found
}

func cosine(a, b []float32) float64 {
	var ab, aa, bb float64
	for k := range a {
		ab, aa, bb = ab+float64(a[k]*b[k]), aa+float64(a[k]*a[k]), bb+float64(b[k]*b[k])
	}
	return ab / math.Sqrt(aa*bb)
}

// fingerprint is a vector that no other text has.
func fingerprint(text string) (values []float32) {
	for sum := crc32.ChecksumIEEE([]byte(text)); len(values) < 8; sum >>= 4 {
		values = append(values, float32(sum&15)-7.5)
	}
	return values
}

// wegoFile has a line for each word of text, with the space that wego leaves at its end.
func wegoFile(text string) (file []byte) {
	for _, word := range slices.Compact(slices.Sorted(strings.FieldsSeq(text))) {
		file = fmt.Appendf(file, "%s %s \n", word, strings.Trim(fmt.Sprint(fingerprint(word)), "[]"))
	}
	return file
}

// fakeWego takes the flags that wego does, and like it refuses an output that exists.
func fakeWego(algorithm string, arguments []string) error {
	flags := flag.NewFlagSet(algorithm, flag.ContinueOnError)
	in, out, dim := flags.String("i", "", ""), flags.String("o", "", ""), flags.Int("d", 0, "")
	for _, name := range []string{"w", "iter", "min-count", "goroutines"} {
		flags.Int(name, 0, "")
	}
	if flags.Bool("in-memory", false, ""); algorithm == "word2vec" {
		flags.String("model", "", "")
	}
	if err := flags.Parse(arguments); err != nil {
		return err
	}
	if _, err := os.Stat(*out); err == nil || *dim == 13 {
		return fmt.Errorf("%s will not train %d dimensions into that file", algorithm, *dim)
	}
	corpus, err := os.ReadFile(*in)
	if err != nil {
		return err
	}
	return os.WriteFile(*out, wegoFile(string(corpus)), 0o600)
}

// installWego leaves nothing on PATH but the fake.
func installWego(t *testing.T) {
	self, err := os.Executable()
	must(t, err)
	dir := t.TempDir()
	must(t, os.Symlink(self, filepath.Join(dir, "wego")))
	t.Setenv("PATH", dir)
	t.Setenv("GORACE", "atexit_sleep_ms=0")
}

func TestAllConform(t *testing.T) {
	installWego(t)
	file := filepath.Join(t.TempDir(), "words.txt")
	must(t, os.WriteFile(file, wegoFile("battery password the check"), 0o600))
	cases := map[string]options{
		"tfidf": nil, "tfidf phrases": {"features": "phrases"}, "word2vec": nil, "word2vec skipgram": {"model": "skipgram", "epochs": "1"},
		"glove": nil, "fasttext": {"dim": "32"}, "vectors": {"path": file}, "wego": nil, "wego lexvec": {"algorithm": "lexvec"},
	}
	for _, s := range services {
		cases[s.embedder.Name] = s.options(s.serve(t, nil).URL)
	}
	for _, name := range slices.Sorted(maps.Keys(cases)) {
		t.Run(name, func(t *testing.T) {
			config := plugintest.Config(host.Config{Options: cases[name], Env: slices.Collect(maps.Keys(credentials))})
			for _, f := range host.Check(t.Context(), config, strings.Fields(name)[0]) {
				if f.Err != nil {
					t.Errorf("%s: %v", f.Check, f.Err)
				}
			}
		})
	}
}

func TestNoEventCanNameAnEndpointAPathOrAProgram(t *testing.T) {
	for _, c := range []struct {
		embedder plugins.Embedder
		closed   string
	}{
		{vectors.Embedder(), "path"}, {wego.Embedder(), "program"}, {openai.Embedder(), "url model"}, {titan.Embedder(), "region endpoint credentials"},
	} {
		for key := range strings.FieldsSeq(c.closed) {
			_, err := host.New(host.Config{}).Options(c.embedder, options{key: "x"})
			wantError(t, err, "only the operator")
		}
	}
}

func TestOpeningSaysWhatIsWrong(t *testing.T) {
	t.Setenv("AWS_ACCESS_KEY_ID", "")
	ragged := filepath.Join(t.TempDir(), "words.txt")
	must(t, os.WriteFile(ragged, []byte("a 1 2\nb 1\n"), 0o600))
	for _, c := range []struct {
		embedder plugins.Embedder
		set      options
		want     string
	}{
		{vectors.Embedder(), nil, "--option vectors.path=FILE"},
		{vectors.Embedder(), options{"path": ragged}, "words.txt, line 2"},
		{openai.Embedder(), nil, "--option openai.url"},
		{titan.Embedder(), nil, "--option titan.region"},
		{titan.Embedder(), options{"region": "test", "endpoint": "127.0.0.1"}, "--option titan.endpoint"},
		{titan.Embedder(), options{"region": "test"}, "set AWS_ACCESS_KEY_ID"},
		{word2vec.Embedder(), options{"dim": "many"}, "option dim"},
		{fasttext.Embedder(), options{"min_n": "5", "max_n": "4"}, "option max_n"},
		{wego.Embedder(), options{"algorithm": "fasttext"}, "word2vec, glove, lexvec"},
	} {
		_, err := c.embedder.Open(t.Context(), configure(t, c.embedder, c.set))
		wantError(t, err, c.want)
	}
}

func TestWegoSaysWhyItCannotTrain(t *testing.T) {
	installWego(t)
	e := wego.Embedder()
	learn := func(set options) error {
		return open(t, e, configure(t, e, set)).(plugins.Learner).Learn(t.Context(), []string{"a b"}, nil)
	}
	wantError(t, learn(options{"algorithm": "glove", "dim": "13"}), "glove will not train 13 dimensions")
	wantError(t, learn(options{"program": filepath.Join(t.TempDir(), "typo")}), "typo")
	t.Setenv("PATH", t.TempDir())
	wantError(t, learn(nil), "go install github.com/ynqa/wego")
}
