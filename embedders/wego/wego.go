// Package wego is the embedder that trains through the wego program
// (github.com/ynqa/wego), which the user installs.
package wego

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"

	"github.com/winnow/winnow/embedders/internal/words"
	"github.com/winnow/winnow/internal/formats/wordfile"
	"github.com/winnow/winnow/internal/support/child"
	"github.com/winnow/winnow/plugins"
)

// Embedder returns the plugin. wego takes no seed and cannot go on from a model,
// so it learns once for each state of the suite.
func Embedder() plugins.Embedder {
	return plugins.Embedder{
		Name: "wego", Version: "1", Summary: "Word2Vec, GloVe or LexVec, trained by the wego program",
		Level: plugins.Words, Learning: plugins.Once,
		Options: append(words.Options(10, 15),
			plugins.Option{Name: "algorithm", Default: "word2vec", Help: "word2vec, glove or lexvec", PerRequest: true},
			plugins.Option{Name: "model", Default: "cbow", Help: "for word2vec: cbow or skipgram", PerRequest: true},
			plugins.Option{Name: "program", Default: "wego", Help: "the program's name on PATH, or its path"},
		),
		Open: open,
	}
}

type model struct {
	program   string
	arguments []string
	output    []byte // wego's file, which is the state
	vectors   *wordfile.File
}

func open(_ context.Context, config plugins.Config) (plugins.Model, error) {
	s, err := words.ReadSettings(config)
	algorithm, algorithmErr := config.Choice("algorithm", "word2vec", "glove", "lexvec")
	kind, kindErr := config.Choice("model", "cbow", "skipgram")
	if err := cmp.Or(err, algorithmErr, kindErr); err != nil {
		return nil, err
	}
	m := &model{program: config.Options["program"], vectors: &wordfile.File{}, arguments: []string{
		algorithm, "-d", strconv.Itoa(s.Dim), "-w", strconv.Itoa(s.Window), "--iter", strconv.Itoa(s.Epochs),
		"--min-count", "1", "--goroutines", "1", "--in-memory",
	}}
	if algorithm == "word2vec" {
		m.arguments = append(m.arguments, "--model", kind)
	}
	if len(config.State) > 0 {
		return m, m.load(config.State)
	}
	return m, nil
}

func (m *model) load(output []byte) (err error) {
	m.output = output
	if m.vectors, err = wordfile.Read(bytes.NewReader(output)); err != nil {
		return fmt.Errorf("wego's output, %w", err)
	}
	return nil
}

func (m *model) Learn(ctx context.Context, added, _ []string) error {
	program, err := exec.LookPath(m.program)
	if err != nil && m.program != "wego" {
		return fmt.Errorf("option program: %w", err)
	} else if err != nil {
		return errors.New("there is no wego program on PATH. Install it with `go install github.com/ynqa/wego@latest`, " +
			"name it with --option wego.program=PATH, or use Winnow's own word2vec or glove")
	}
	dir, err := os.MkdirTemp("", "winnow-wego-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	in, out := filepath.Join(dir, "corpus.txt"), filepath.Join(dir, "vectors.txt")
	if err := os.WriteFile(in, []byte(strings.Join(added, "\n")+"\n"), 0o600); err != nil {
		return err
	}

	runtime.LockOSThread() // for child.Bind
	defer runtime.UnlockOSThread()
	cmd := exec.CommandContext(ctx, program, append(m.arguments, "-i", in, "-o", out)...) //nolint:gosec // only the operator names the program
	child.Bind(cmd)
	if said, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("wego failed: %w: %.300s", err, bytes.TrimSpace(said))
	}
	output, err := os.ReadFile(out) //nolint:gosec // in our own folder
	if err != nil {
		return err
	}
	return m.load(output)
}

func (m *model) State() ([]byte, error) { return m.output, nil }

func (m *model) Embed(ctx context.Context, inputs []string) ([]plugins.Vector, error) {
	return m.vectors.Embed(ctx, inputs)
}
