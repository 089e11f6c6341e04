package pretrained

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/internal/testbed"
)

var contents = map[string]string{"model.safetensors": "the weights", "tokenizer.json": "the tokens"}

func tinyModel() *Model {
	file := func(name string) File {
		return File{name, int64(len(contents[name])), fmt.Sprintf("%x", sha256.Sum256([]byte(contents[name])))}
	}
	return &Model{Name: "tiny", Repository: "maker/tiny", Revision: "c0ffee", Weights: file("model.safetensors"), Tokenizer: file("tokenizer.json")}
}

// puller has a hub that serves only the main branch, as a mirror may. It sends the tokenizer as it should be, and leaves the weights to a handler.
func puller(t *testing.T, weights http.HandlerFunc) Puller {
	mux := http.NewServeMux()
	mux.HandleFunc("/maker/tiny/resolve/main/tokenizer.json", sendRight)
	mux.HandleFunc("/maker/tiny/resolve/main/model.safetensors", weights)
	mux.HandleFunc("/elsewhere/", sendRight)
	hub := httptest.NewServer(mux)
	t.Cleanup(hub.Close)
	address, err := url.Parse(hub.URL)
	testbed.Must(t, err)
	return Puller{Hub: address, Silence: time.Minute, Progress: func(string, int, int) {}}
}

func sendRight(w http.ResponseWriter, r *http.Request) {
	fmt.Fprint(w, contents[path.Base(r.URL.Path)])
}

func TestPullFetchesWhatIsMissingOrDamaged(t *testing.T) {
	model := tinyModel()
	folder := filepath.Join(t.TempDir(), "new")
	p := puller(t, func(w http.ResponseWriter, r *http.Request) {
		http.Redirect(w, r, "/elsewhere/model.safetensors", http.StatusFound)
	})
	shown := map[string]bool{}
	p.Progress = func(file string, done, total int) { shown[file] = done == total }
	for _, step := range []struct {
		name, weights string
		before        error
		fetched       int64
	}{
		{"at first", "", ErrMissing, model.Weights.Size + model.Tokenizer.Size},
		{"again", "", nil, 0},
		{"with a letter changed", "the weighTs", ErrDamaged, model.Weights.Size},
		{"cut short", "the", ErrDamaged, model.Weights.Size},
	} {
		t.Run(step.name, func(t *testing.T) {
			if step.weights != "" {
				testbed.Must(t, os.WriteFile(filepath.Join(folder, model.Weights.Name), []byte(step.weights), 0o644))
			}
			if err := model.Check(folder); !errors.Is(err, step.before) {
				t.Errorf("before, it gave %v, want %v", err, step.before)
			}
			fetched, err := p.Pull(t.Context(), model, folder)
			testbed.Must(t, errors.Join(err, model.Check(folder)))
			if fetched != step.fetched || !shown[model.Weights.Name] {
				t.Errorf("it fetched %d bytes, want %d; it showed %v", fetched, step.fetched, shown)
			}
		})
	}
}

func TestABadDownloadLeavesNoFile(t *testing.T) {
	for want, weights := range map[string]http.HandlerFunc{
		"checksum is":         func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "THE WEIGHTS") },
		"ended after 3 of 11": func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "the") },
		"404 Not Found":       http.NotFound,
		"nothing came":        func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() },
	} {
		t.Run(want, func(t *testing.T) {
			folder := t.TempDir()
			p := puller(t, weights)
			if want == "nothing came" {
				p.Silence = time.Second
			}
			_, err := p.Pull(t.Context(), tinyModel(), folder)
			if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "model.safetensors") {
				t.Errorf("got %v", err)
			}
			if left, _ := filepath.Glob(filepath.Join(folder, "model*")); len(left) > 0 {
				t.Errorf("it left %v", left)
			}
		})
	}
}

func TestPullTakesThePinnedRevisionWhereMainHasMovedOn(t *testing.T) {
	mux := http.NewServeMux()
	mux.HandleFunc("/maker/tiny/resolve/c0ffee/", sendRight)
	mux.HandleFunc("/maker/tiny/resolve/main/", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "newer files") })
	hub := httptest.NewServer(mux)
	defer hub.Close()
	address, err := url.Parse(hub.URL)
	testbed.Must(t, err)
	_, err = Puller{Hub: address, Silence: time.Minute, Progress: func(string, int, int) {}}.Pull(t.Context(), tinyModel(), t.TempDir())
	testbed.Must(t, err)
}

func TestSettingsKnowsEveryModel(t *testing.T) {
	var names []string
	for _, m := range All {
		names = append(names, m.Name)
	}
	if !slices.Equal(names, settings.MiniLMs) {
		t.Errorf("the models are %q, and settings has %q", names, settings.MiniLMs)
	}
}
