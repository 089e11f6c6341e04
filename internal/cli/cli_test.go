package cli_test

import (
	"encoding/csv"
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/cli"
	"github.com/winnow/winnow/internal/cli/clitest"
	"github.com/winnow/winnow/internal/testbed"
)

func TestExitCodesAndMessages(t *testing.T) {
	t.Parallel()
	bad := clitest.Write(t, "bad.csv", "id,title,steps,requirements,seconds\nA,a,b,R,1\nB,a,b,R,soon\n")
	for _, c := range []struct {
		code int
		want string
		args []string
	}{
		{2, `budget: "half"`, []string{"minimize", clitest.Sample, "--budget", "half"}},
		{2, "must be one of", []string{"minimize", clitest.Sample, "--format", "pdf"}},
		{2, "requires at least 1 arg", []string{"minimize"}},
		{2, "would write over the input", []string{"minimize", bad, "-o", bad}},
		{2, "needs --token", []string{"serve", "--listen", "0.0.0.0:0"}},
		{2, "no command has a flag --budgit", []string{"minimize", clitest.Sample, "--config", clitest.Write(t, "c.yaml", "budgit: 3")}},
		{1, "bad.csv: row 3: seconds", []string{"minimize", bad}},
		{1, "no such test: TC-999", []string{"minimize", clitest.Sample, "--pin", "TC-999"}},
		{1, "no test has a known fault", []string{"evaluate", clitest.Sample}},
	} {
		if stdout, stderr, code := clitest.Try(c.args...); code != c.code || stdout != "" || !strings.Contains(stderr, c.want) {
			t.Errorf("%q ended with %d: %s", c.args, code, stderr)
		}
	}
}

func TestAFlagBeatsTheEnvironmentWhichBeatsTheFile(t *testing.T) {
	t.Parallel()
	args := []string{"minimize", clitest.Sample, "--config", clitest.Write(t, "c.yaml", "budget: 30\nformat: ids\npin: [TC-002]\noption: {features: words}")}
	for want, more := range map[int][2]string{30: {}, 40: {"40"}, 50: {"40", "--budget=50"}} {
		getenv := func(name string) string { return map[string]string{"WINNOW_BUDGET": more[0]}[name] }
		var out, said strings.Builder
		code := cli.Run(t.Context(), append(args, strings.Fields(more[1])...), &cli.Console{Stdout: &out, Stderr: &said, Getenv: getenv})
		if ids := strings.Fields(out.String()); code != 0 || len(ids) != want || ids[0] != "TC-002" {
			t.Errorf("%v: %v, %v", more, ids, said.String())
		}
	}
}

// The expected value follows from scikit-learn's documented weighting.
func TestTFIDFSimilarity(t *testing.T) {
	t.Parallel()
	rows, err := csv.NewReader(strings.NewReader(clitest.Winnow(t, "similarity", clitest.Write(t, "s.csv", "id,title,steps\nZ,a,a b\nY,a,c\nX,B,\n")))).ReadAll()
	testbed.Must(t, err)
	common, rare := math.Log(4./3)+1, math.Log(4./2)+1
	want := 1 - math.Acos(2*common*common/math.Hypot(2*common, rare)/math.Hypot(common, rare))/math.Pi
	if got, _ := strconv.ParseFloat(rows[1][2], 64); math.Abs(got-want) > 1e-6 || strings.Join(rows[0], " ") != "id Z Y X" || rows[1][3] != "0.50000000" {
		t.Errorf("got %v, want %v", rows, want)
	}
}

func TestTheEmbeddedService(t *testing.T) {
	t.Parallel()
	database := filepath.Join(t.TempDir(), "winnow.db")
	s := clitest.Serve(t, "--database", database)
	at := func(args ...string) []string { return append(args, "--server", s.URL) }
	clitest.Winnow(t, at("send", clitest.Sample, "--project", "p")...)
	clitest.Winnow(t, at("configure", "p", "--budget", "1h30m", "--pin-label", "smoke")...)
	if got, want := clitest.Winnow(t, at("release", "p", "1", "--format", "csv")...),
		clitest.Winnow(t, "minimize", clitest.Sample, "--budget", "1h30m", "--pin-label", "smoke", "--format", "csv"); strings.ReplaceAll(got, "p/releases/1", "") != want {
		t.Error("the service and the command line differ")
	}

	small := clitest.Write(t, "small.csv", "id,title,steps,requirements\nTC-001,Only one,Do it,R-01\n")
	if _, stderr, code := clitest.Try(at("send", small, "--project", "p", "--replace")...); code != 1 || !strings.Contains(stderr, "137 of the project's 138") {
		t.Errorf("replacing nearly all: %d, %s", code, stderr)
	}
	clitest.Winnow(t, at("send", small, "--project", "p", "--replace", "--force")...)
	clitest.Contains(t, clitest.Winnow(t, at("release", "p", "2", "--budget", "min")...), "Run 1 of 1")
	clitest.Contains(t, clitest.Winnow(t, at("compare", "p", "1", "2")...), "deleted")
	if _, stderr, code := clitest.Try(at("release", "nobody", "1")...); code != 1 || !strings.Contains(stderr, "no tests") {
		t.Errorf("an unknown project: %d, %s", code, stderr)
	}

	clitest.Winnow(t, "backup", database+".copy", "--database", database)
	s.Stop()
	s = clitest.Serve(t, "--database", database+".copy")
	clitest.Contains(t, clitest.Winnow(t, at("verify", "p", "1")...), "Verified")
}
