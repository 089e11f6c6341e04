// Command docgen reruns the evaluation, and rewrites the figures and plots of
// docs/evaluation.md. Each table stands between <!-- NAME --> and <!-- end -->.
//
//	docgen SHARED DOCS [PART...]
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/winnow/winnow/embedders/pretrained"
	"github.com/winnow/winnow/internal/history/evaluate"
	"github.com/winnow/winnow/plugins/host"
)

type generator struct {
	runner  evaluate.Runner
	corpora []*evaluate.Corpus
	root    string
	docs    string
	past    *chronicle
}

func main() {
	debug.SetGCPercent(20) // it holds the vectors of every release of every history, which are many gigabytes
	if log.SetFlags(0); len(os.Args) < 3 {
		log.Fatal("usage: docgen SHARED DOCS [PART...]")
	}
	if err := run(context.Background(), os.Args[1], os.Args[2], os.Args[3:]); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, root, docs string, only []string) error {
	g := &generator{root: root, docs: docs}
	found, _ := filepath.Glob(filepath.Join(root, "corpora", "*", "faults.csv"))
	if len(found) == 0 {
		return fmt.Errorf("there are no corpora with faults in %s; name its parent folder with SHARED=", filepath.Join(root, "corpora"))
	}
	for _, path := range found {
		c, err := evaluate.Load(filepath.Dir(path))
		if err != nil {
			return err
		}
		g.corpora = append(g.corpora, c)
	}
	config := host.Config{Builtin: map[string][]string{}, Env: []string{pretrained.RootVariable}}
	for _, name := range []string{"tfidf", "word2vec", "glove", "fasttext", "minilm"} {
		config.Builtin[name] = []string{"bin/winnow", "serve-embedder", name}
	}
	g.runner.Plugins = host.New(config)
	defer g.runner.Plugins.Close()

	for _, part := range []struct {
		name string
		make func(context.Context) error
	}{
		{"histories", g.histories}, {"meanings", g.meanings}, {"budgets", g.budgets}, {"embedders", g.embedders},
		{"variations", g.variations}, {"constants", g.constants},
		{"configurations", g.configurations}, {"redundancy", g.redundancy}, {"times", g.times},
	} {
		if len(only) == 0 || slices.Contains(only, part.name) {
			log.Print("measuring: ", part.name)
			if err := part.make(ctx); err != nil {
				return err
			}
		}
	}
	return nil
}

// table replaces one table of the page. Its first line is the header.
func (g *generator) table(name string, lines ...[]string) error {
	var b strings.Builder
	for i, line := range lines {
		if b.WriteString("| " + strings.Join(line, " | ") + " |\n"); i == 0 {
			b.WriteString("|---" + strings.Repeat("|--:", len(line)-1) + "|\n")
		}
	}
	path := filepath.Join(g.docs, "evaluation.md")
	page, err := os.ReadFile(path) //nolint:gosec // the developer names the folder
	block := regexp.MustCompile(`(?s)<!-- ` + name + ` -->\n.*?<!-- end -->`)
	if err != nil || !block.Match(page) {
		return fmt.Errorf("%s must exist and have a block named %s", path, name)
	}
	return os.WriteFile(path, block.ReplaceAllLiteral(page, []byte("<!-- "+name+" -->\n"+b.String()+"<!-- end -->")), 0o644)
}

func (g *generator) plot(name string, result *evaluate.Result) error {
	figures, err := result.Figures()
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(g.docs, "evaluation-"+name+".svg"), []byte(figures[0].SVG), 0o644)
}
