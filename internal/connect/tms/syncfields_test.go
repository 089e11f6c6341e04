package tms_test

import (
	"bytes"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/cli/clitest"
)

// suiteAfterSync returns the suite that one sync gives, as CSV.
func suiteAfterSync(t *testing.T, system, url string, flags ...string) string {
	t.Helper()
	s := clitest.Serve(t, "--database", filepath.Join(t.TempDir(), "db"))
	clitest.Winnow(t, append(syncArgs(t, system, url, s), flags...)...)
	return clitest.Winnow(t, s.With("release", "p", "1", "--budget", "100%", "--format", "csv")...)
}

func TestSyncReadsAllOfATestRailCase(t *testing.T) {
	t.Parallel()
	v, url := newVendor(t, (*vendor).testRail)
	more := func(call string, _ []byte) any {
		return map[string]any{
			"get_cases/3": []fields{
				{"id": 1, "title": "Bare", "section_id": 2, "custom_spec": "S-1", "custom_steps_separated": []fields{{"shared_step_id": 8}, {"content": "Pay"}}},
				{"id": 2, "title": "Whole", "section_id": 1, "custom_steps_separated": []fields{{"shared_step_id": 9, "content": "Wake up"}}},
			},
			"get_shared_step/8": fields{"id": 8, "title": "Sign in", "custom_steps_separated": []fields{{"content": "Type the PIN", "expected": "Welcome"}}},
			"get_sections/3":    []fields{{"id": 1, "name": "Till"}, {"id": 2, "name": "Cards", "parent_id": 1}},
		}[call]
	}
	v.change(func() { v.more = more })
	t.Run("shared steps and a custom field", func(t *testing.T) {
		clitest.Contains(t, suiteAfterSync(t, "testrail", url, "--field", "requirements=custom_spec"), "Bare,\"Type the PIN\nWelcome\nPay\",S-1,", "Whole,Wake up,,")
	})
	t.Run("sections for requirements", func(t *testing.T) {
		clitest.Contains(t, suiteAfterSync(t, "testrail", url, "--requirements-from", "section"), "Pay\",Till > Cards,", "Wake up,Till,")
	})
	t.Run("a misspelt field", func(t *testing.T) {
		s := clitest.Serve(t, "--database", filepath.Join(t.TempDir(), "db"))
		clitest.Fails(t, append(syncArgs(t, "testrail", url, s), "--field", "steps=custom_spek"), `no case has a field "custom_spek"`)
	})
}

func TestSyncReadsAllOfAnXrayTest(t *testing.T) {
	t.Parallel()
	v, url := newVendor(t, (*vendor).xray)
	more := func(call string, body []byte) any {
		for _, asked := range []string{"preconditions(", "dataset {", "description", "customfield_7"} {
			if !strings.Contains(call, "getExpandedTests") || !bytes.Contains(body, []byte(asked)) {
				return nil
			}
		}
		description := fields{"type": "doc", "content": []fields{{"type": "paragraph", "content": []fields{{"type": "text", "text": "By card"}}}}}
		return fields{"data": fields{"field": fields{"total": 1, "results": []fields{{
			"issueId":       "1",
			"jira":          fields{"key": "X-1", "summary": "Pay", "description": description, "customfield_7": []fields{{"value": "S-1"}, {"value": "S-2"}}},
			"steps":         []fields{{"action": "Type ${pin}"}},
			"preconditions": fields{"total": 1, "results": []fields{{"definition": "It is on", "jira": fields{"summary": "A till"}}}},
			"dataset":       fields{"parameters": []fields{{"name": "pin"}}, "rows": []fields{{"order": 0, "Values": []string{"4711"}}}},
		}}}}}
	}
	v.change(func() { v.more = more })
	got := suiteAfterSync(t, "xray", url, "--field", "requirements=customfield_7")
	clitest.Contains(t, got, "X-1,Pay,\"By card\nA till\nIt is on\nType ${pin}\npin\n4711\",S-1;S-2,")
}

func TestSyncStraightToKafka(t *testing.T) {
	t.Parallel()
	v, url := newVendor(t, (*vendor).testRail)
	c := clitest.NewCluster(t)
	args := []string{
		"sync", "testrail", "--url", url, "--user", "qa", "--password", "s3cret", "--from", "3", "--project", "p",
		"--brokers", c.Broker, "--topic", c.In, "--state", filepath.Join(t.TempDir(), "state.json"),
	}
	clitest.Winnow(t, args...)
	v.change(func() { v.cases = v.cases[1:] })
	_, log, _ := clitest.Try(args...)
	clitest.Contains(t, log, "changed=0 deleted=1")
	c.Serve().Until("/v1/projects/p", 200, `"tests": 259`)
	if _, log, code := clitest.Try(slices.Concat(args, []string{"--runs"})...); code != 2 {
		t.Errorf("--runs with no service ended with %d: %s", code, log)
	}
}
