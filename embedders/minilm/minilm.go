// Package minilm is the embedder that runs a pretrained MiniLM, with no Python.
package minilm

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"

	"github.com/winnow/winnow/embedders/internal/bert"
	"github.com/winnow/winnow/embedders/pretrained"
	"github.com/winnow/winnow/internal/support/kernel"
	"github.com/winnow/winnow/plugins"
)

// Embedder returns the plugin of a model.
func Embedder(spec *pretrained.Model) plugins.Embedder {
	l := &loader{spec: spec}
	return plugins.Embedder{
		Name:    spec.Name,
		Version: "1",
		Summary: spec.Summary,
		Options: []plugins.Option{{Name: "path", Help: "the model's folder, if it is not where `winnow models pull` puts it"}},
		Open:    l.open,
	}
}

// loader keeps the last model, since the service opens one for each job.
type loader struct {
	spec *pretrained.Model
	last *model
	// stamp changes with the folder of that model, and with its files.
	stamp string
}

func (l *loader) open(_ context.Context, config plugins.Config) (_ plugins.Model, err error) {
	folder := config.Options["path"]
	if folder == "" {
		if folder, err = l.spec.Folder(""); err != nil {
			return nil, err
		}
	}
	stamp := l.stampOf(folder)
	if l.last != nil && l.stamp == stamp {
		return l.last, nil
	}
	l.stamp = stamp
	if l.last, err = load(l.spec, folder); err != nil {
		return nil, fmt.Errorf("%w; run `winnow models pull %s`, or name a copy with --option %[2]s.path=FOLDER", err, l.spec.Name)
	}
	return l.last, nil
}

func (l *loader) stampOf(folder string) string {
	stamp := folder
	for _, f := range l.spec.Files() {
		if info, err := os.Stat(filepath.Join(folder, f.Name)); err == nil {
			stamp += fmt.Sprint(" ", info.Size(), info.ModTime())
		}
	}
	return stamp
}

type model struct {
	spec      *pretrained.Model
	tokenizer *bert.Tokenizer
	encoder   *bert.Model
}

func load(spec *pretrained.Model, folder string) (*model, error) {
	weights, err := spec.Weights.Read(folder)
	if err != nil {
		return nil, err
	}
	tokens, err := spec.Tokenizer.Read(folder)
	if err != nil {
		return nil, err
	}
	m := &model{spec: spec}
	if m.tokenizer, err = bert.LoadTokenizer(tokens); err != nil {
		return nil, fmt.Errorf("%s: %w", spec.Tokenizer.Name, err)
	}
	if m.encoder, err = bert.Load(weights, spec.Heads); err != nil {
		return nil, fmt.Errorf("%s: %w", spec.Weights.Name, err)
	}
	return m, nil
}

func (m *model) Weights() string { return m.spec.Repository + "@sha256:" + m.spec.Weights.SHA256[:16] }

// Embed reads only the start of a long text, as the model's authors do. A text with no token has no vector.
func (m *model) Embed(ctx context.Context, inputs []string) ([]plugins.Vector, error) {
	var texts [][]int32
	var places []int
	for i, input := range inputs {
		tokens := m.tokenizer.Tokens(input, m.spec.Tokens)
		if tokens != nil {
			texts = append(texts, tokens)
			places = append(places, i)
		}
	}
	means, err := m.encoder.Encode(ctx, texts)
	if err != nil {
		return nil, err
	}
	vectors := make([]plugins.Vector, len(inputs))
	for i, mean := range means {
		length := float32(math.Sqrt(float64(kernel.Dot(mean, mean))))
		for k := range mean {
			mean[k] /= length
		}
		vectors[places[i]].Values = mean
	}
	return vectors, nil
}
