package system

import (
	"bytes"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/testbed"
)

// layers has the project's packages from the top down, each by the start of its path, as docs/architecture.md has them.
// A package is in the layer with the longest start that it has, and imports only from its own layer and those below.
var layers = [][]string{
	{"cmd", "bench", "internal/testbed", "internal/service/servicetest", "internal/cli/clitest", "internal/formats/formattest", "internal/history/historytest", "internal/history/evaluate/docgen"},
	{"internal/cli"},
	{"internal/web", "internal/connect", "consumer"},
	{"internal/service", "internal/web/client"},
	{"store", "internal/web/api", "internal/history/replay", "internal/history/evaluate"},
	{"internal/formats", "internal/report", "embedders"},
	{"internal/history"},
	{"internal/engine", "internal/formats/wordfile"},
	{"internal/suite", "plugins"},
	{"schema", "internal/support"},
}

// apart has imports that the layers would allow, and that must not come about even through other packages.
var apart = map[string][]string{
	"consumer":                {"internal/service"},
	"store":                   {"internal/web/api"},
	"internal/connect/tms":    {"internal/engine", "internal/service", "store"},
	"internal/service":        {"embedders/pretrained", "consumer"},
	"internal/history/ledger": {"internal/engine", "internal/history/event"},
	"internal/history/event":  {"internal/engine"},
	"internal/history":        {"internal/history/event"},
}

func layerOf(path string) (layer int) {
	longest := ""
	layer = -1
	for i, starts := range layers {
		for _, start := range starts {
			if strings.HasPrefix(path+"/", start+"/") && len(start) > len(longest) {
				longest, layer = start, i
			}
		}
	}
	return layer
}

func TestImportsPointOneWay(t *testing.T) {
	t.Parallel()
	const module = "github.com/winnow/winnow/"
	out, err := exec.Command("go", "list", "-f", "{{if .GoFiles}}{{.ImportPath}}{{range .Deps}} {{.}}{{end}}{{end}}", module+"...").Output()
	testbed.Must(t, err)
	unseen := maps.Clone(apart)
	for line := range strings.Lines(string(out)) {
		paths := strings.Fields(line)
		own := strings.TrimPrefix(paths[0], module)
		delete(unseen, own)
		if layerOf(own) < 0 {
			t.Errorf("%s is in no layer", own)
		}
		for _, path := range paths[1:] {
			other, isOurs := strings.CutPrefix(path, module)
			if isOurs && (layerOf(other) < layerOf(own) || slices.Contains(apart[own], other)) {
				t.Errorf("%s depends on %s", own, other)
			}
		}
	}
	if len(unseen) > 0 {
		t.Errorf("there are rules for packages that do not exist: %v", unseen)
	}
}

// testFiles returns those of the service, its consumer, the commands and the system.
func testFiles() (files []string, err error) {
	for _, folder := range []string{"consumer", "internal/service/*", "internal/cli", "internal/system"} {
		found, err := filepath.Glob(filepath.Join(testbed.Root(), folder, "*_test.go"))
		if err != nil {
			return nil, err
		}
		files = append(files, found...)
	}
	return files, nil
}

func TestEachGuaranteeNamesATestThatExists(t *testing.T) {
	t.Parallel()
	page, err := os.ReadFile(filepath.Join(testbed.Root(), "docs", "operations.md"))
	testbed.Must(t, err)
	_, section, _ := strings.Cut(string(page), "## Guarantees")
	section, _, _ = strings.Cut(section, "\n## ")
	files, err := testFiles()
	testbed.Must(t, err)
	var sources []byte
	for _, file := range files {
		source, err := os.ReadFile(file)
		testbed.Must(t, err)
		if !bytes.HasPrefix(source, []byte("//go:build real")) {
			sources = append(sources, source...)
		}
	}
	const headerRows = 2
	for _, row := range regexp.MustCompile(`(?m)^\|.*`).FindAllString(section, -1)[headerRows:] {
		name := regexp.MustCompile(`Test\w+`).FindString(row)
		if name == "" || !bytes.Contains(sources, []byte("func "+name+"(")) {
			t.Errorf("no test of make test is named in: %s", row)
		}
	}
}
