package formats_test

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/formats/formattest"
	"github.com/winnow/winnow/internal/formats/parse/limit"
)

func cloudEvent(id, kind, data string) string {
	return `{"specversion":"1.0","source":"s","id":"` + id + `","type":"winnow.` + kind + `","data":{"project":"p",` + data + "}}\n"
}

var documentTrials = []formattest.Trial{
	{
		Name: "JUnit", Format: "JUnit XML", Want: []string{"result a|passed| 1.5s", "result b|failed|", "result c|skipped|", "result d|skipped|", "result e|failed|"},
		File: `<testsuites><testsuite><testsuite><testcase name="a" time="1.5"/></testsuite>
<testcase name="b"><properties><property name="test_id" value="C7"/></properties><error/></testcase>
<testcase name="c"><skipped/></testcase><testcase name="d" status="notrun"/><testcase name="e" status="fail"/></testsuite></testsuites>`,
	},
	{Name: "broken XML", File: "<suite>\n<case></suite>", Fails: []string{"line 2"}},
	{Name: "other XML", File: "<rss><item/></rss>", Fails: []string{"<rss>"}},
	{Name: "an entity", File: `<!DOCTYPE a [<!ENTITY e "text">]><a>&e;</a>`, Fails: []string{"never expanded"}},

	{
		Name: "events", Format: "Winnow events", Want: []string{"T-1|New|a|R-1", "result T-1|failed|"},
		File: cloudEvent("1", "test.upserted", `"id":"T-1","version":2,"title":"New","steps":"a","requirements":["R-1"]`) +
			cloudEvent("2", "test.upserted", `"id":"T-1","version":1,"title":"Late"`) + cloudEvent("3", "test.upserted", `"id":"T-2","title":"B"`) +
			cloudEvent("4", "test.deleted", `"id":"T-2"`) + cloudEvent("5", "result.recorded", `"test":"T-1","status":"failed"`),
	},
	{Name: "a bad event", File: cloudEvent("1", "test.upserted", `"id":"T-1","title":"A","seconds":"x"`), Fails: []string{"record 1", "seconds"}},
	{Name: "JSON cut short", File: `[{"id":1,"title":"Pay"},{"id":2`, Fails: []string{"record 2", "invalid JSON"}},
	{Name: "JSON below a comment", File: "// exported\n" + cloudEvent("1", "test.upserted", `"id":"T-1","title":"A"`), Fails: []string{"comment"}},
	{Name: "other JSON with a title", File: `{"title":"A schema","type":"object"}`, Fails: []string{"not a format"}},
}

func TestDocuments(t *testing.T) { formattest.Run(t, documentTrials) }

func archive(t testing.TB, entries map[string]string) string {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	for name, content := range entries {
		entry, err := w.CreateHeader(&zip.FileHeader{Name: name})
		if err == nil {
			_, err = io.WriteString(entry, content)
		}
		if err != nil {
			t.Fatal(errors.Join(err, w.Close()))
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestArchives(t *testing.T) {
	formattest.Run(t, []formattest.Trial{
		{Name: "reqifz", File: archive(t, map[string]string{"a.reqif": formattest.ReqIFXML, "b.png": "x"}), Want: []string{"requirement 0042||Pay in 3 s"}},
		{Name: "any other", File: archive(t, map[string]string{"a.csv": formattest.PlainCSV}), Fails: []string{"unpack it"}},
	})
}

func TestLimits(t *testing.T) {
	long := strings.Repeat("x", 1<<20+1)
	formattest.Run(t, []formattest.Trial{
		{Name: "text in CSV", File: formattest.PlainHeader + "1,A," + long + ",,\n", Fails: []string{"row 2", "1024 KiB"}},
		{Name: "text in XML", File: "<case><id>1</id><title>" + long + "</title></case>", Fails: []string{"line 1", "1024 KiB"}},
		{Name: "text in JSON", File: `{"id":1,"title":"` + long + `"}`, Fails: []string{"record 1", "1024 KiB"}},
		{Name: "an id", File: formattest.PlainHeader + long[:1025] + ",A,a,,\n", Fails: []string{"row 2", "the id", "1024"}},
		{Name: "columns", File: formattest.PlainHeader + "1" + strings.Repeat(",", limit.Columns), Fails: []string{"row 2", "16384 columns"}},
		{Name: "nesting in XML", File: strings.Repeat("<a>", limit.Depth+1), Fails: []string{"100 levels"}},
		{Name: "nesting in JSON", File: strings.Repeat("[", limit.Depth+2), Fails: []string{"100 levels"}},
		{Name: "a line of Gherkin", File: "Feature: A\n Scenario: B\n  Given " + long[:70000], Fails: []string{"line 3", "64 KiB"}},
	})
}
