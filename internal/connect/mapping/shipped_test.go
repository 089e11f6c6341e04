package mapping

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/testbed"
)

type shippedCase struct{ name, sample, want string }

func checkShipped(t *testing.T, file string, cases []shippedCase) {
	m, err := Load(filepath.Join(testbed.Root(), "deploy", "mappings", file), "p")
	testbed.Must(t, err)
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			records, err := ReadSamples([]byte(c.sample), "kiwi.public.testcases_testcase")
			testbed.Must(t, err)
			got := strings.ReplaceAll(described(Set{m}.Map(&records[0])), `,"project":"p"`, "")
			if !matches(got, c.want) {
				t.Errorf("got  %s\nwant %s", got, c.want)
			}
		})
	}
}

func TestDebeziumOnKiwi(t *testing.T) {
	const (
		row = `{"id":7,"summary":"Driver's door","text":"Pull","requirement":"R-1, R-2","case_status_id":2,"priority_id":1,` +
			`"setup_duration":null,"testing_duration":90000000}`
		upserted = `test.upserted {"id":"TC-7","priority":"P1","requirements":["R-1","R-2"],"seconds":90,"steps":"Pull","title":"Driver's door"}`
		deleted  = `test.deleted {"id":"TC-7"}`
	)
	change := func(table, op, before, after string) string {
		return `{"before":` + before + `,"after":` + after + `,"source":{"table":"` + table + `","lsn":24023128},"op":"` + op + `","ts_ms":1}`
	}
	ofCase := func(op, before, after string) string { return change("testcases_testcase", op, before, after) }
	ofExecution := func(status, stop string) string {
		return change("testruns_testexecution", "u", "null", `{"id":3,"case_id":7,"status_id":`+status+`,"stop_date":`+stop+`}`)
	}
	toasted := strings.Replace(row, "Pull", "__debezium_unavailable_value", 1)
	checkShipped(t, "debezium-kiwi.yaml", []shippedCase{
		{"a snapshot", ofCase("r", "null", row), upserted},
		{"with its schema", `{"schema":{},"payload":` + ofCase("c", "null", row) + `}`, upserted},
		{
			"as a CloudEvent",
			`{"specversion":"1.0","id":"name:kiwi;lsn:1","type":"io.debezium.connector.postgresql.DataChangeEvent","iodebeziumop":"u",` +
				`"iodebeziumtable":"testcases_testcase","data":{"schema":{},"payload":{"before":null,"after":` + row + `}}}`,
			upserted,
		},
		{
			"with nothing optional", ofCase("c", "null", `{"id":7,"summary":"A","text":"","requirement":null,"case_status_id":2}`),
			`test.upserted {"id":"TC-7","requirements":[],"seconds":0,"steps":"","title":"A"}`,
		},
		{"unconfirmed", ofCase("u", "null", strings.Replace(row, `status_id":2`, `status_id":1`, 1)), deleted},
		{"a deletion", ofCase("d", `{"id":7}`, "null"), deleted},
		{"a tombstone", `{"key":{"schema":{},"payload":{"id":7}},"value":null}`, deleted},
		{"a tombstone of another table", `{"topic":"kiwi.public.testruns_testexecution","key":{"id":7},"value":null}`, ""},
		{"a long text that was left out", ofCase("u", row, toasted), upserted},
		{"with nothing to take it from", ofCase("u", "null", toasted), "error: REPLICA IDENTITY FULL"},
		{"a truncation", ofCase("t", "null", "null"), "error: truncated"},
		{"a failure", ofExecution("5", `"2026-12-01T09:30:00.5Z"`), `result.recorded {"project":"p","status":"failed","test":"TC-7"}`},
		{"a pass in MariaDB", ofExecution("4", "1796117400000000"), `result.recorded {"project":"p","status":"passed","test":"TC-7"}`},
		{"an idle execution", ofExecution("1", "null"), ""},
		{"an execution's new tester", change("testruns_testexecution", "u", `{"id":3,"status_id":5}`, `{"id":3,"case_id":7,"status_id":5}`), ""},
		{"a tombstone with no key", "null", ""},
		{"a summary after an id", ofCase("c", "null", strings.Replace(row, "R-2", "R-2 Doors", 1)), upserted},
		{"another table", change("management_tag", "c", "null", `{"id":7}`), ""},
		{"something else", `{"hello":1}`, "error: no mapping accepts it"},
	})
}

func TestAFailureThatComesBackIsANewResult(t *testing.T) {
	m, err := Load(filepath.Join(testbed.Root(), "deploy", "mappings", "debezium-kiwi.yaml"), "p")
	testbed.Must(t, err)
	idAt := func(position int) string {
		const failure = `{"op":"u","before":{"status_id":4},"after":{"id":3,"case_id":7,"status_id":5},"source":{"table":"testruns_testexecution","lsn":%d}}`
		events, err := Set{m}.Map(&event.Record{Value: fmt.Appendf(nil, failure, position)})
		testbed.Must(t, err)
		return events[0].ID
	}
	first := idAt(1)
	if idAt(2) == first || idAt(1) != first {
		t.Errorf("it is %s, then %s, and on a replay %s", first, idAt(2), idAt(1))
	}
}

func TestJira(t *testing.T) {
	const (
		resolution = `,"changelog":{"items":[{"field":"resolution","fromString":null}]}`
		document   = `{"type":"doc","content":[{"type":"paragraph","content":[{"type":"text","text":"It "},{"type":"text","text":"locks"}]}]}`
		story      = `{"key":"K-2","fields":{"issuetype":{"name":"Story"}}}`
	)
	hook := func(kind, issueType, fields, more string) string {
		return `{"timestamp":1796117400000,"webhookEvent":"jira:issue_` + kind + `","issue":{"key":"K-1","fields":{"summary":"Door",` +
			`"issuetype":{"name":"` + issueType + `"}` + fields + `}}` + more + `}`
	}
	done := `,"resolution":{"name":"Done"}`
	checkShipped(t, "jira.yaml", []shippedCase{
		{"a story", hook("created", "Story", `,"resolution":null,"description":`+document, ""), `requirement.upserted {"id":"K-1","text":"It locks","title":"Door"}`},
		{"its deletion", hook("deleted", "Story", "", ""), `requirement.deleted {"id":"K-1"}`},
		{"it becomes a task", hook("updated", "Task", "", `,"changelog":{"items":[{"field":"issuetype","fromString":"Story"}]}`), `requirement.deleted {"id":"K-1"}`},
		{
			"it is resolved", hook("updated", "Story", done, resolution),
			`requirement.upserted {"id":"K-1","text":"","title":"Door"}` + "\n" + `change.recorded {"id":"K-1","requirements":["K-1"],"text":"Door"}`,
		},
		{
			"a bug is resolved for two versions",
			hook("updated", "Bug", done+`,"description":"Stuck","fixVersions":[{"name":"1"},{"name":"2"}],"issuelinks":[{"inwardIssue":`+story+`}]`, resolution),
			`change.recorded {"id":"K-1","release":"1","requirements":["K-2"],"text":"Door\nStuck"}` + "\n" +
				`change.recorded {"id":"K-1","release":"2","requirements":["K-2"],"text":"Door\nStuck"}`,
		},
		{
			"a task is done with no resolution",
			hook("updated", "Sub-task", `,"status":{"statusCategory":{"key":"done"}},"parent":`+story, `,"changelog":{"items":[{"field":"status"}]}`),
			`change.recorded {"id":"K-1","requirements":["K-2"],"text":"Door"}`,
		},
		{
			"a done bug gets a version", hook("updated", "Bug", done+`,"fixVersions":[{"name":"2"}]`, `,"changelog":{"items":[{"field":"Fix Version"}]}`),
			`change.recorded {"id":"K-1","release":"2","requirements":[],"text":"Door"}`,
		},
		{
			"a story moves", hook("updated", "Story", "", `,"changelog":{"items":[{"field":"Key","fromString":"J-9"}]}`),
			`requirement.upserted {"id":"K-1","text":"","title":"Door"}` + "\n" + `requirement.deleted {"id":"J-9"}`,
		},
		{"work on an old bug", hook("updated", "Bug", done, `,"issue_event_type_name":"issue_work_logged"`), ""},
		{"an open bug", hook("created", "Bug", "", ""), ""},
		{"a duplicate", hook("updated", "Bug", `,"resolution":{"name":"Duplicate"}`, resolution), ""},
		{"a label on an old bug", hook("updated", "Bug", done, `,"changelog":{"items":[{"field":"labels"}]}`), ""},
		{"a comment on an old bug", hook("updated", "Bug", done, `,"issue_event_type_name":"issue_commented"`), ""},
		{"a release", `{"webhookEvent":"jira:version_released","version":{"id":"1","name":"4.2"}}`, `release.requested {"project":"p","release":"4.2"}`},
		{"a sprint", `{"webhookEvent":"sprint_started"}`, ""},
		{"with no issue", `{"webhookEvent":"jira:issue_updated"}`, "error: no such key: issue"},
	})
}
