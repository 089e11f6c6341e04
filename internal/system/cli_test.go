package system

import (
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

func write(t *testing.T, name, content string) string {
	path := filepath.Join(t.TempDir(), name)
	must(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func TestExitCodesAndMessages(t *testing.T) {
	t.Parallel()
	bad := write(t, "bad.csv", "id,title,steps,requirements,seconds\nA,a,b,R,1\nB,a,b,R,soon\n")
	for _, c := range []struct {
		code int
		want string
		args []string
	}{
		{2, `budget: "half"`, []string{"minimize", sample, "--budget", "half"}},
		{2, "must be one of", []string{"minimize", sample, "--format", "pdf"}},
		{2, "requires at least 1 arg", []string{"minimize"}},
		{2, "would write over the input", []string{"minimize", bad, "-o", bad}},
		{2, "needs --token", []string{"serve", "--listen", "0.0.0.0:0"}},
		{2, "no command has a flag --budgit", []string{"minimize", sample, "--config", write(t, "c.yaml", "budgit: 3")}},
		{1, "bad.csv: row 3: seconds", []string{"minimize", bad}},
		{1, "no such test: TC-999", []string{"minimize", sample, "--pin", "TC-999"}},
		{1, "no test has a known fault", []string{"evaluate", sample}},
	} {
		if stdout, stderr, code := try(c.args...); code != c.code || stdout != "" || !strings.Contains(stderr, c.want) {
			t.Errorf("%q ended with %d: %s", c.args, code, stderr)
		}
	}
}

func TestAFlagBeatsTheEnvironmentWhichBeatsTheFile(t *testing.T) {
	t.Parallel()
	args := []string{"minimize", sample, "--config", write(t, "c.yaml", "budget: 30\nformat: ids\npin: [TC-002]\noption: {features: words}")}
	for want, more := range map[int][2]string{30: {}, 40: {"WINNOW_BUDGET=40"}, 50: {"WINNOW_BUDGET=40", "--budget=50"}} {
		cmd := command(append(args, strings.Fields(more[1])...)...)
		cmd.Env = append(cmd.Env, strings.Fields(more[0])...)
		out, err := cmd.Output()
		if ids := strings.Fields(string(out)); err != nil || len(ids) != want || ids[0] != "TC-002" {
			t.Errorf("%v: %v, %v", more, ids, err)
		}
	}
}

// The expected value follows from scikit-learn's documented weighting.
func TestTFIDFSimilarity(t *testing.T) {
	t.Parallel()
	rows, err := csv.NewReader(strings.NewReader(winnow(t, "similarity", write(t, "s.csv", "id,title,steps\nZ,a,a b\nY,a,c\nX,B,\n")))).ReadAll()
	must(t, err)
	common, rare := math.Log(4./3)+1, math.Log(4./2)+1
	want := 1 - math.Acos(2*common*common/math.Hypot(2*common, rare)/math.Hypot(common, rare))/math.Pi
	if got, _ := strconv.ParseFloat(rows[1][2], 64); math.Abs(got-want) > 1e-6 || strings.Join(rows[0], " ") != "id Z Y X" || rows[1][3] != "0.50000000" {
		t.Errorf("got %v, want %v", rows, want)
	}
}

func TestTheEmbeddedService(t *testing.T) {
	t.Parallel()
	database := filepath.Join(t.TempDir(), "winnow.db")
	s := serve(t, "--database", database)
	at := func(args ...string) []string { return append(args, "--server", s.url) }
	winnow(t, at("send", sample, "--project", "p")...)
	winnow(t, at("configure", "p", "--budget", "1h30m", "--pin-label", "smoke")...)
	if got, want := winnow(t, at("release", "p", "1", "--format", "csv")...),
		winnow(t, "minimize", sample, "--budget", "1h30m", "--pin-label", "smoke", "--format", "csv"); got != want {
		t.Error("the service and the command line differ")
	}

	small := write(t, "small.csv", "id,title,steps,requirements\nTC-001,Only one,Do it,R-01\n")
	if _, stderr, code := try(at("send", small, "--project", "p", "--replace")...); code != 1 || !strings.Contains(stderr, "137 of the project's 138") {
		t.Errorf("replacing nearly all: %d, %s", code, stderr)
	}
	winnow(t, at("send", small, "--project", "p", "--replace", "--force")...)
	contains(t, winnow(t, at("release", "p", "2", "--budget", "min")...), "Run 1 of 1")
	contains(t, winnow(t, at("compare", "p", "1", "2")...), "deleted")
	if _, stderr, code := try(at("release", "nobody", "1")...); code != 1 || !strings.Contains(stderr, "no tests") {
		t.Errorf("an unknown project: %d, %s", code, stderr)
	}

	winnow(t, "backup", database+".copy", "--database", database)
	s.stop()
	s = serve(t, "--database", database+".copy")
	contains(t, winnow(t, at("verify", "p", "1")...), "Verified")
}
