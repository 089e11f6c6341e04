package cli_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/winnow/winnow/internal/cli/clitest"
	"github.com/winnow/winnow/internal/testbed"
)

func TestANameThatPromisesAnotherFormatIsRefused(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		file string
		args []string
		code int
	}{
		"a PDF":                    {"x.pdf", []string{"minimize"}, 2},
		"an old workbook":          {"x.XLS", []string{"minimize"}, 2},
		"a workbook of an account": {"x.xlsx", []string{"inspect"}, 2},
		"unless --format is given": {"x.pdf", []string{"minimize", "--format", "ids"}, 0},
		"a workbook":               {"x.xlsx", []string{"minimize"}, 0},
		"any other name":           {"x.log", []string{"minimize"}, 0},
	} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), c.file)
			_, stderr, code := clitest.Try(append(c.args, clitest.Sample, "-o", path)...)
			_, err := os.Stat(path)
			if code != c.code || (err == nil) != (c.code == 0) {
				t.Errorf("it ended with %d, and the file gives %v: %s", code, err, stderr)
			}
		})
	}
}

func TestASendDeletesTheTestsThatWereRetired(t *testing.T) {
	t.Parallel()
	s := clitest.Serve(t, "--database", testbed.Database(t), "--draft-quiet", "50ms")
	const header = "Key,Name,Steps,Covers,Status\nA,Pay,Insert,R-1,Ready\n"
	clitest.Winnow(t, s.With("send", clitest.Write(t, "before.csv", header+"B,Void,Press,R-2,Ready\n"), "--project", "p")...)
	clitest.Winnow(t, s.With("send", clitest.Write(t, "after.csv", header+"B,Void,Press,R-2,Obsolete\n"), "--project", "p")...)
	clitest.Contains(t, clitest.Winnow(t, s.With("release", "p", "1", "--budget", "100%")...), "1 of 1 test", "R-2")
}
