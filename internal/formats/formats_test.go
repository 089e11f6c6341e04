package formats_test

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/formattest"
	"github.com/winnow/winnow/internal/formats/parse/limit"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/testbed"
)

func TestFolder(t *testing.T) {
	root := t.TempDir()
	for name, content := range map[string]string{
		"a.csv": formattest.PlainCSV, "deep/b.XML": `<suite><case><id>C1</id><title>Pay</title></case><case><id>C2</id><title>Void</title></case></suite>`, "notes.md": "# Notes", "package.json": `{"title":"x"}`, ".git/c.csv": formattest.TwoTests, "~$a.xlsx": "lock",
	} {
		testbed.WriteFile(t, filepath.Join(root, name), content)
	}
	x, err := formats.Read([]string{root}, nil, document.Options{})
	if err != nil {
		t.Fatal(err)
	}
	formattest.Trial{Want: []string{"T-1|Café|Open/Count|R-1;R-2 90s", "T-2|Close|Lock|R-2", "C1|Pay||", "C2|Void||"}, Warns: []string{"notes.md, " + filepath.Join(root, "package.json")}}.Check(t, x)

	for path, want := range map[string]string{t.TempDir(): "no file that Winnow reads", filepath.Join(root, "absent"): "absent"} {
		if _, err := formats.Read([]string{path}, nil, document.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: the error is %v; want %q", path, err, want)
		}
	}
}

func TestFileTooLarge(t *testing.T) {
	path := testbed.WriteFile(t, filepath.Join(t.TempDir(), "sparse.csv"), formattest.PlainCSV)
	if err := os.Truncate(path, limit.Bytes+1); err != nil {
		t.Fatal(err)
	}
	if _, err := formats.Read([]string{path}, nil, document.Options{}); err == nil || !strings.Contains(err.Error(), "1024 MiB") {
		t.Errorf("the error is %v", err)
	}
}

func TestAccount(t *testing.T) {
	x, err := formats.ReadOne("a.csv", strings.NewReader("Key,Name,Steps,Covers,Owner\nT1,A,a,R-1,x\n,,b,,\nT2,B,,,x\nT1,C,c,R-1,x\n"), document.Options{})
	if err != nil {
		t.Fatal(err)
	}
	const want = "read 4 rows of CSV: 3 tests, 1 requirement, 1 with no steps, 1 with no requirement, 1 repeated ids; columns ignored: Owner"
	if got := x.Summary(); got != want {
		t.Errorf("the summary is %q; want %q", got, want)
	}
	used := map[string][]string{"id": {"Key"}, "title": {"Name"}, "steps": {"Steps"}, "requirements": {"Covers"}}
	if got := x.Files[0].Used; !maps.EqualFunc(got, used, slices.Equal) {
		t.Errorf("the columns used are %q; want %q", got, used)
	}
}

// TestPublicExports checks other projects' files, which their licences keep out of this repository.
func TestPublicExports(t *testing.T) {
	for _, folder := range []string{testbed.Shared(t, "exports"), testbed.Shared(t, "exports", "cases")} {
		expected, err := os.ReadFile(filepath.Join(folder, "expected.tsv"))
		testbed.Must(t, err)
		for _, line := range strings.Split(strings.TrimSpace(string(expected)), "\n")[1:] {
			want := strings.Split(line, "\t")
			t.Run(want[0], func(t *testing.T) {
				testbed.Must(t, checkExport(folder, want[0], want[1:]))
			})
		}
	}
}

func checkExport(folder, names string, want []string) error {
	var paths []string
	for name := range strings.SplitSeq(names, ";") {
		paths = append(paths, filepath.Join(folder, name))
	}
	x, err := formats.Read(paths, nil, document.Options{})
	if err != nil {
		return err
	}
	count, first := len(x.Tests), ""
	if strings.HasPrefix(names, "junit") {
		count, first = len(x.Results), x.Results[0].Test
	} else if count > 0 {
		first = plain.OneLine(x.Tests[0].Title)
	}
	got := []string{strconv.Itoa(count), strconv.Itoa(countLinked(x)), first}
	if !slices.Equal(got, want[:3]) {
		return fmt.Errorf("tests, requirements and first title are %q; want %q", got, want[:3])
	}
	hasText := func(t suite.Test) bool {
		return strings.Contains(t.Text(), want[4]) || want[4] == fmt.Sprint(`"seconds": `, t.Seconds)
	}
	if len(want) > 4 && want[4] != "" && !slices.ContainsFunc(x.Tests, hasText) {
		return fmt.Errorf("no test has the text %q", want[4])
	}
	return nil
}

// countLinked counts the requirements that tests link to, or those of a file with no tests.
func countLinked(x *formats.Import) int {
	if len(x.Tests) == 0 {
		return len(x.Requirements)
	}
	tests := suite.Suite{Tests: x.Tests}
	return len(tests.AllRequirements())
}

func TestMessagesForAPageNameNoFlag(t *testing.T) {
	const form = "under “Layout”"
	onPage := document.Options{Form: form}
	for name, c := range map[string]struct {
		file    string
		options document.Options
		want    string
	}{
		"no header":           {"a,b\n1,2\n", onPage, "Name the columns " + form},
		"no steps":            {"id,title,how\nT-1,Door,Open the door and then wait until the light goes on.\n", onPage, "name it " + form},
		"a guessed encoding":  {"id,title,steps\nT-1,Caf\xE9,Pay\n", onPage, "name its encoding " + form},
		"a wrong encoding":    {"id,title\nT-1,Caf\xE9\n", document.Options{Form: form, Encoding: "utf-8"}, "not in utf-8"},
		"an unknown encoding": {formattest.PlainCSV, document.Options{Form: form, Encoding: "klingon"}, "encoding: "},
		"a missing column":    {formattest.PlainCSV, document.Options{Form: form, Columns: map[string][]string{"steps": {"How"}}}, "steps=How"},
		"unclear dates":       {"test,status,date\nT-1,failed,03/04/2026\nT-1,passed,04/03/2026\n", onPage, "add (dd/mm/yyyy)"},
	} {
		t.Run(name, func(t *testing.T) {
			c.options.ForProject = true
			x, err := formats.ReadOne("file", strings.NewReader(c.file), c.options)
			said := fmt.Sprint(err)
			if err == nil {
				said = strings.Join(x.Warnings, "\n")
			}
			if !strings.Contains(said, c.want) || strings.Contains(said, "--") {
				t.Errorf("it says %q; want %q, and no flag", said, c.want)
			}
		})
	}
}
