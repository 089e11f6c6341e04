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
	"slices"
	"strings"

	"github.com/winnow/winnow/embedders/pretrained"
	"github.com/winnow/winnow/internal/history/evaluate"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/plugins/host"
)

type generator struct {
	runner  evaluate.Runner
	corpora []*evaluate.Corpus
	root    string
	docs    string
}

func main() {
	log.SetFlags(0)
	if len(os.Args) < 3 {
		log.Fatal("usage: docgen SHARED DOCS [PART...]")
	}
	config := host.Config{Builtin: map[string][]string{}, Env: []string{pretrained.RootVariable}}
	for _, name := range append([]string{settings.DefaultEmbedder}, denseEmbedders...) {
		config.Builtin[name] = []string{"bin/winnow", "serve-embedder", name}
	}
	g := &generator{runner: evaluate.Runner{Plugins: host.New(config)}, root: os.Args[1], docs: os.Args[2]}
	err := g.run(context.Background(), os.Args[3:])
	g.runner.Plugins.Close()
	if err != nil {
		log.Fatal(err)
	}
}

// run measures the named parts, or all if none is named.
func (g *generator) run(ctx context.Context, only []string) error {
	found, _ := filepath.Glob(filepath.Join(g.root, "corpora", "*", "faults.csv"))
	if len(found) == 0 {
		return fmt.Errorf("there are no corpora with faults in %s; name its parent folder with SHARED=", filepath.Join(g.root, "corpora"))
	}
	for _, path := range found {
		c, err := evaluate.Load(filepath.Dir(path))
		if err != nil {
			return err
		}
		g.corpora = append(g.corpora, c)
	}
	for _, part := range []struct {
		name string
		make func(context.Context) error
	}{
		{"histories", g.histories}, {"meanings", g.meanings}, {"budgets", g.budgets}, {"embedders", g.embedders},
		{"variations", g.variations}, {"constants", g.constants}, {"redundancy", g.redundancy}, {"times", g.times},
		{"standins", g.standIns},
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
