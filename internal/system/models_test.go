package system

import (
	"net/http"
	"net/http/httptest"
	"os"
	"path"
	"path/filepath"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/cli/clitest"
	"github.com/winnow/winnow/internal/testbed"
)

func TestMaintainedModelsFollowEdits(t *testing.T) {
	t.Parallel()
	s := clitest.Serve(t, "--database", testbed.Database(t), "--maintain", "glove", "--draft-quiet", "50ms")
	clitest.Winnow(t, s.With("send", clitest.Write(t, "suite.csv", clitest.TwoTests), "--project", "p")...)
	status := func() string { return clitest.Winnow(t, s.With("status", "p", "--wait", "1m")...) }

	t.Run("the operator's default", func(t *testing.T) {
		clitest.Contains(t, status(), "Vocabulary of p", "glove", "current")
	})
	t.Run("the project's own list", func(t *testing.T) {
		clitest.Contains(t, clitest.Winnow(t, s.With("configure", "p", "--maintain", "word2vec,fasttext")...), `"maintain":["word2vec","fasttext"]`)
		clitest.Winnow(t, s.With("configure", "p", "--update", "--budget", "1")...)
		got := status()
		clitest.Contains(t, got, "word2vec", "fasttext")
		if strings.Contains(got, "glove") {
			t.Errorf("the default is still maintained: %s", got)
		}
	})
	t.Run("the words of a requirement are exported", func(t *testing.T) {
		s.Send(clitest.CloudEvent("requirement.upserted", fields{"id": "R", "title": "Defrost the windscreen"}))
		status()
		clitest.Contains(t, clitest.Winnow(t, s.With("vectors", "--project", "p", "--embedder", "fasttext")...), "\nwindscreen ", "\nfile ")
	})
	t.Run("a model that is not maintained", func(t *testing.T) {
		clitest.Fails(t, s.With("vectors", "--project", "p", "--embedder", "glove"), "glove")
	})
	t.Run("none", func(t *testing.T) {
		clitest.Winnow(t, s.With("configure", "p", "--maintain", "none")...)
		s.Until("/v1/projects/p/models", 200, "[]")
	})
}

func TestAModelThatIsUnfitIsAClearError(t *testing.T) {
	minimize := func(folder string) []string {
		return []string{"minimize", clitest.Sample, "--embedder", "minilm", "--option", "minilm.path=" + folder}
	}
	t.Run("missing", func(t *testing.T) {
		clitest.Fails(t, minimize(t.TempDir()), "is missing", "winnow models pull minilm")
	})
	t.Run("damaged", func(t *testing.T) {
		root := t.TempDir()
		testbed.WriteFile(t, filepath.Join(root, "minilm", "tokenizer.json"), "{}")
		testbed.WriteFile(t, filepath.Join(root, "minilm", "model.safetensors"), "cut short")
		clitest.Fails(t, minimize(filepath.Join(root, "minilm")), "is damaged", "winnow models pull minilm")
		clitest.Contains(t, clitest.Winnow(t, "models", "list", "--models-dir", root), "is damaged", "not pulled")
	})
	t.Run("a mirror is asked for the pinned revision, and then for main", func(t *testing.T) {
		asked := make(chan string, 2)
		hub := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			asked <- path.Base(path.Dir(r.URL.Path))
			http.NotFound(w, r)
		}))
		defer hub.Close()
		t.Setenv("HF_ENDPOINT", hub.URL)
		clitest.Fails(t, []string{"models", "pull", "minilm", "--models-dir", t.TempDir()}, "404")
		close(asked)
		if first, second := <-asked, <-asked; len(first) != 40 || second != "main" {
			t.Errorf("it asked for %q and %q", first, second)
		}
	})
	t.Run("a hub that serves something else", func(t *testing.T) {
		hub := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			_, _ = w.Write([]byte("<html>Sign in</html>"))
		}))
		defer hub.Close()
		root := t.TempDir()
		clitest.Fails(t, []string{"models", "pull", "minilm", "--hub", hub.URL, "--models-dir", root}, "tokenizer.json", "With no network")
		left, _ := os.ReadDir(filepath.Join(root, "minilm"))
		if len(left) > 0 {
			t.Errorf("it left %v", left)
		}
	})
}
