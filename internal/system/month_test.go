//go:build real

package system

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/winnow/winnow/internal/cli/clitest"
	"github.com/winnow/winnow/internal/history/replay"
	"github.com/winnow/winnow/schema"
)

// saveInLibreOffice has LibreOffice open a file, and save it with an extension. It returns the new path.
func saveInLibreOffice(t *testing.T, path, extension string) string {
	t.Helper()
	folder := t.TempDir()
	office := exec.Command("soffice", "-env:UserInstallation=file://"+folder+"/profile", "--headless", "--convert-to", extension, "--outdir", folder, path)
	if out, err := office.CombinedOutput(); err != nil {
		t.Fatalf("LibreOffice: %v: %s", err, out)
	}
	return filepath.Join(folder, strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))+"."+extension)
}

// month is a project over one month. Its results come as files, as commands and as events on Kafka.
type month struct {
	*clitest.Instance
	kafka *clitest.Cluster
}

func (m month) run(args ...string) string {
	m.T.Helper()
	return clitest.Winnow(m.T, m.With(args...)...)
}

func (m month) record(release, status string, tests ...string) {
	var records []*kgo.Record
	for _, test := range tests {
		records = append(records, m.kafka.Record("p", "result.recorded", fields{"test": test, "status": status, "release": release}))
	}
	clitest.Produce(m.T, m.kafka.Client, records...)
}

func reasonFor(rec *schema.Recommendation, id string) string {
	for _, k := range rec.Kept {
		if k.ID == id {
			return k.Reason
		}
	}
	return ""
}

func TestAMonthOfAProject(t *testing.T) {
	t.Parallel()
	cluster := clitest.NewCluster(t)
	m := month{kafka: cluster, Instance: cluster.Serve()}
	m.Until("/readyz", 200, "")
	m.run("send", clitest.Sample, "--project", "p")

	failed := m.firstCandidate()
	m.secondCandidate(failed)

	// The main line goes on, and one of its tests fails.
	clitest.Produce(t, m.kafka.Client, m.kafka.Record("p", "test.upserted", fields{"id": "TC-NEW", "title": "The parking brake holds on a slope"}))
	m.Release("2.0", "--budget", "1h")
	m.record("2.0", "failed", "TC-001")
	m.run("send", "--project", "p", "--focus", "Recalibrate the wheel speed sensors")

	hotfix := m.Release("1.0.1", "--budget", "10", "--coverage", "none", "--pin", "TC-001", "--focus", "Hold the parking brake on a slope")
	if hotfix.From != "1.0-rc2" || hotfix.Total != 138 || len(hotfix.Changes) != 1 || !slices.Equal(hotfix.Newer, []string{"TC-NEW"}) {
		t.Errorf("the hotfix is from %s, of %d tests, with the changes %v and the newer tests %v", hotfix.From, hotfix.Total, hotfix.Changes, hotfix.Newer)
	}
	m.record("1.0.1", "passed", hotfix.Selected...)
	m.run("progress", "p", "1.0.1", "--strict")

	for range 25 {
		m.record("", "passed", failed, "TC-002")
	}
	m.record("", "failed", "TC-003")
	m.run("progress", "p", "1.0-rc2", "--strict")
	clitest.Fails(t, m.With("progress", "p", "2.0", "--strict"), "TC-001", "TC-003")

	next := m.Release("2.1", "--budget", "1h", "--keep-failed")
	if next.From != "2.0" || len(next.Changes) != 1 || reasonFor(&next, "TC-001") != "failed" || reasonFor(&next, "TC-003") != "failed" {
		t.Errorf("the next release is from %s, with the changes %v, and keeps %v", next.From, next.Changes, next.Kept[:3])
	}
	for _, release := range []string{"1.0-rc1", "1.0-rc2", "2.0", "1.0.1", "2.1"} {
		clitest.Contains(t, m.run("verify", "p", release), "in the same order")
	}
	if replayed := clitest.Decode[replay.Report](t, m.run("replay", "p", "--format", "json")); len(replayed.Releases) != 4 || replayed.Faults != 2 {
		t.Errorf("the replay has %+v", replayed)
	}
}

// firstCandidate has two testers fill a workbook in, and returns the test that fails.
func (m month) firstCandidate() (failed string) {
	t := m.T
	workbook := filepath.Join(t.TempDir(), "plan.xlsx")
	m.run("release", "p", "1.0-rc1", "--budget", "1h", "--split", "2", "-o", workbook)
	plan := m.Progress("1.0-rc1")
	failed, unfinished := plan.Tests[0].ID, plan.Tests[1].ID
	sheets := clitest.FillIn(t, workbook, func(id string) []string {
		switch id {
		case failed:
			return []string{"failed", "BUG-12", "Zündung aus"}
		case unfinished:
			return nil
		}
		return []string{"passed"}
	})
	if len(sheets) != 2 {
		t.Fatalf("the workbook has %d sheets to fill in", len(sheets))
	}
	clitest.Contains(t, m.run("send", saveInLibreOffice(t, workbook, "xlsx")), fmt.Sprint(plan.Planned-1, " results to p"))
	clitest.Contains(t, m.run("send", saveInLibreOffice(t, workbook, "ods")), "and 0 results")

	p := m.Progress("1.0-rc1")
	if p.Failed != 1 || p.NotRun != 1 || p.Tests[0].Note != "Zündung aus" || p.Shards[0].Left+p.Shards[1].Left != 1 || p.SecondsLeft == 0 {
		t.Errorf("the progress is %+v", p)
	}
	return failed
}

func (m month) secondCandidate(failed string) {
	t := m.T
	clitest.Produce(t, m.kafka.Client, m.kafka.Record("p", "release.requested", fields{"release": "1.0-rc2", "continues": "1.0-rc1", "budget": "2"}))
	second := clitest.Decode[schema.Recommendation](t, m.Until("/v1/projects/p/releases/1.0-rc2?explain=true", 200, ""))
	if len(second.Selected) != 2 || reasonFor(&second, failed) != "retest" || second.Requirements.Covered != 24 {
		t.Errorf("the second candidate keeps %v, and covers %+v", second.Kept, second.Requirements)
	}
	m.record("1.0-rc2", "passed", failed)
	clitest.Fails(t, m.With("progress", "p", "1.0-rc2", "--strict"), "1 not run")
	left := slices.DeleteFunc(second.Selected, func(id string) bool { return id == failed })[0]
	clitest.Produce(t, m.kafka.Client, m.kafka.Record("p", "test.waived", fields{"release": "1.0-rc2", "test": left, "by": "Lead", "note": "The bench is down"}))
	m.run("approve", "p", "1.0-rc2", "--by", "Lead")
	clitest.Contains(t, m.run("progress", "p", "1.0-rc2", "--strict", "--format", "html"), "is ready", "The bench is down", "Approved by Lead", "BUG-12")
}
