package cli_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/winnow/winnow/internal/cli/clitest"
	"github.com/winnow/winnow/internal/testbed"
)

var (
	kiwiMapping = filepath.Join(testbed.Root(), "deploy", "mappings", "debezium-kiwi.yaml")
	jiraMapping = filepath.Join(testbed.Root(), "deploy", "mappings", "jira.yaml")
	jiraSamples = filepath.Join(testbed.Root(), "examples", "jira-webhooks.jsonl")
)

func TestMapShowsEventsAndDeadLetters(t *testing.T) {
	t.Parallel()
	stdout, stderr, code := clitest.Try("map", jiraMapping, jiraSamples, clitest.Write(t, "odd.json", `{"hello": 1}`), "--project", "brakes")
	clitest.Contains(t, stdout, "winnow.requirement.upserted", "winnow.change.recorded", `"data":{"project":"brakes","release":"4.2"}}`+"\n")
	clitest.Contains(t, stderr, "odd.json: record 1: ", "1 of 4 records would be dead letters")
	if code != 1 || strings.Count(stdout, "\n") != 3 {
		t.Errorf("it ended with %d, and printed %s", code, stdout)
	}
}

func TestTopicsOfOtherSystems(t *testing.T) {
	t.Parallel()
	c := clitest.NewCluster(t)
	cases := c.Name + ".public.testcases_testcase"
	c.Create(cases, 1, "cleanup.policy=compact")
	row := func(id, status int) *kgo.Record {
		after := fields{"id": id, "summary": fmt.Sprint("Case ", id), "text": "Pull", "case_status_id": status}
		change := fields{"op": "c", "after": after, "source": fields{"table": "testcases_testcase", "lsn": id}}
		return &kgo.Record{Topic: cases, Key: clitest.Marshal(fields{"id": id}), Value: clitest.Marshal(change)}
	}
	tombstone := func(id int) *kgo.Record { return &kgo.Record{Topic: cases, Key: clitest.Marshal(fields{"id": id})} }
	history := func() []*kgo.Record { return []*kgo.Record{row(1, 2), row(2, 2), row(3, 2), row(4, 1), tombstone(2)} }
	clitest.Produce(t, c.Client, history()...)
	flags := []string{"--topic", cases, "--mapping", kiwiMapping, "--mapping", jiraMapping, "--project", "p", "--draft-quiet", "50ms"}
	s := c.Serve(flags...)
	s.Until("/v1/projects/p/draft", 200, `"total": 2,`)

	t.Run("a webhook requests a release beside Winnow's own events", func(t *testing.T) {
		released := clitest.Marshal(fields{"webhookEvent": "jira:version_released", "version": fields{"name": "4.2"}})
		configured := c.Record("p", "project.configured", fields{"budget": "100%"})
		clitest.Produce(t, c.Client, configured, &kgo.Record{Topic: c.In, Key: []byte("p"), Value: released})
		if got := s.Selected("4.2"); got != "TC-1 TC-3" {
			t.Errorf("selected %s", got)
		}
	})
	t.Run("a replay changes nothing", func(t *testing.T) {
		clitest.Produce(t, c.Client, tombstone(1))
		clitest.Produce(t, c.Client, history()...)
		s.Until("/metrics", 200, `winnow_events_total{outcome="duplicate"} 5`)
		s.Until("/v1/projects/p/draft", 200, `"total": 1,`)
	})
	t.Run("a dead letter is retried once the mapping is mended", func(t *testing.T) {
		clitest.Produce(t, c.Client, &kgo.Record{Topic: cases, Key: []byte("k"), Value: []byte(`{"names": ["A", "B"]}`)})
		s.Until("/v1/dead-letters", 200, "no mapping accepts it")
		s.Stop()
		names := clitest.Write(t, "names.yaml", "source: s\nrules: [{events: [{type: winnow.test.upserted, for_each: value.names, data: {id: item}}]}]")
		s = c.Serve(append(flags, "--mapping", names)...)
		s.Until("/readyz", 200, "")
		clitest.Winnow(t, s.With("dead-letters", "retry", "1")...)
		s.Until("/v1/projects/p/draft", 200, `"total": 3,`)
		s.Stop()
	})
	t.Run("a rebuild reads the compacted topic", func(t *testing.T) {
		rebuilt := c.Serve(append(flags, "--rebuild", "--database", testbed.Database(t))...)
		rebuilt.Until("/readyz", 200, "")
		rebuilt.Until("/v1/projects/p/draft", 200, `"total": 3,`)
	})
}
