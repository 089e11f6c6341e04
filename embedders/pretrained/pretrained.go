// Package pretrained knows the models that Winnow runs itself: their files, where those are kept, and how to fetch them.
package pretrained

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// Model is one set of weights. Its checksums are pinned, so that a name always means the same vectors.
type Model struct {
	// Name is the name of the model's embedder, and Repository its name on the model hub.
	Name       string
	Repository string
	// Revision is the commit of the repository that has the files with these checksums.
	Revision string
	Summary  string

	Weights, Tokenizer File
	// Heads is the number of heads of attention, and Tokens the most of a text that it reads.
	Heads, Tokens int
}

// File is one of the files of a model.
type File struct {
	Name   string
	Size   int64
	SHA256 string
}

// All lists the models. Both are under the licence Apache-2.0.
var All = []Model{
	{
		Name:       "minilm",
		Repository: "sentence-transformers/all-MiniLM-L6-v2",
		Revision:   "1110a243fdf4706b3f48f1d95db1a4f5529b4d41",
		Summary:    "The meaning of English text, by all-MiniLM-L6-v2",
		Weights:    File{"model.safetensors", 90868376, "53aa51172d142c89d9012cce15ae4d6cc0ca6895895114379cacb4fab128d9db"},
		Tokenizer:  File{"tokenizer.json", 466247, "be50c3628f2bf5bb5e3a7f17b1f74611b2561a3a27eeab05e5aa30f411572037"},
		Heads:      12,
		Tokens:     256,
	},
	{
		Name:       "minilm-multilingual",
		Repository: "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2",
		Revision:   "e8f8c211226b894fcb81acc59f3b34ba3efd5f42",
		Summary:    "The meaning of text in 50 languages, by paraphrase-multilingual-MiniLM-L12-v2",
		Weights:    File{"model.safetensors", 470641600, "eaa086f0ffee582aeb45b36e34cdd1fe2d6de2bef61f8a559a1bbc9bd955917b"},
		Tokenizer:  File{"tokenizer.json", 9081518, "2c3387be76557bd40970cec13153b3bbf80407865484b209e655e5e4729076b8"},
		Heads:      12,
		Tokens:     128,
	},
}

// Named returns the model with a name, or nil.
func Named(name string) *Model {
	at := slices.IndexFunc(All, func(m Model) bool { return m.Name == name })
	if at < 0 {
		return nil
	}
	return &All[at]
}

// Files lists the model's, the smallest first.
func (m *Model) Files() []File { return []File{m.Tokenizer, m.Weights} }

// RootVariable is the environment variable that names the folder of all models.
const RootVariable = "WINNOW_MODELS_DIR"

// Folder returns the model's within a root. An empty root is that of RootVariable, or else one in the user's cache.
func (m *Model) Folder(root string) (string, error) {
	if root == "" {
		root = os.Getenv(RootVariable)
	}
	if root != "" {
		return filepath.Join(root, m.Name), nil
	}
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", fmt.Errorf("there is no folder for models: set %s (%w)", RootVariable, err)
	}
	return filepath.Join(cache, "winnow", "models", m.Name), nil
}

// The ways in which a file can be unfit for use.
var (
	ErrMissing = errors.New("is missing")
	ErrDamaged = errors.New("is damaged, or of another model")
)

// Read returns the file's content, if that is what it should be.
func (f File) Read(folder string) ([]byte, error) {
	path := filepath.Join(folder, f.Name)
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("%s %w", path, ErrMissing)
	case err != nil:
		return nil, err
	case info.Size() != f.Size:
		return nil, fmt.Errorf("%s %w: it has %d bytes, not %d", path, ErrDamaged, info.Size(), f.Size)
	}
	content, err := os.ReadFile(path) //nolint:gosec // the operator names the folder
	if err != nil {
		return nil, err
	}
	sum := sha256.Sum256(content)
	if hex.EncodeToString(sum[:]) != f.SHA256 {
		return nil, fmt.Errorf("%s %w: its SHA-256 checksum is not %s", path, ErrDamaged, f.SHA256)
	}
	return content, nil
}

// Check returns the error of the first file that is unfit for use.
func (m *Model) Check(folder string) error {
	for _, f := range m.Files() {
		if _, err := f.Read(folder); err != nil {
			return err
		}
	}
	return nil
}
