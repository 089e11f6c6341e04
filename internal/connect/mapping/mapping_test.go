package mapping

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/testbed"
)

func mustParse(t *testing.T, rules string) *Mapping {
	t.Helper()
	m, err := parse([]byte("project: p\nsource: s\n"+rules), "")
	testbed.Must(t, err)
	m.path = "m.yaml"
	return m
}

// described has a line for each event, or the error.
func described(events []event.Checked, err error) string {
	if err != nil {
		return "error: " + err.Error()
	}
	var lines []string
	for _, e := range events {
		lines = append(lines, strings.TrimPrefix(e.Type, "winnow.")+" "+string(e.Data))
	}
	return strings.Join(lines, "\n")
}

// matches is true of the same text, and of an error that has the wanted one's text.
func matches(got, want string) bool {
	cause, isError := strings.CutPrefix(want, "error: ")
	return got == want || isError && strings.HasPrefix(got, "error: ") && strings.Contains(got, cause)
}

const plainRules = `
accepts: value == null || has(value.cases)
rules:
  - when: value == null
    events:
      - {type: winnow.test.deleted, data: {id: key}}
  - when: size(value.cases) == 0
    events: []
  - when: has(value.broken)
    fail: "'it is ' + value.broken"
  - events:
      - type: winnow.test.upserted
        for_each: value.cases
        data:
          id: item.id
          title: item.?title
`

func TestMap(t *testing.T) {
	set := Set{mustParse(t, plainRules)}
	for name, c := range map[string]struct{ value, want string }{
		"several events": {
			`{"cases":[{"id":"A","title":"<a>"},{"id":"B","title":null}]}`,
			`test.upserted {"id":"A","project":"p","title":"<a>"}` + "\n" + `test.upserted {"id":"B","project":"p"}`,
		},
		"a tombstone":            {"", `test.deleted {"id":"K","project":"p"}`},
		"behind a prefix":        {"\x00\x00\x00\x00\x01" + `{"cases":[{"id":"A"}]}`, `test.upserted {"id":"A","project":"p"}`},
		"an ignored record":      {`{"cases":[]}`, ""},
		"someone's CloudEvent":   {`{"specversion":"1.0","type":"other"}`, ""},
		"a rule that fails":      {`{"cases":[1],"broken":"bent"}`, "error: m.yaml: line 12: it is bent"},
		"a field that is absent": {`{"cases":[{"id":"A"},{}]}`, "error: m.yaml: id: line 17: no such key: id"},
		"a bad event":            {`{"cases":[{"id":7}]}`, "error: winnow.test.upserted: data.id: must be text"},
		"another record":         {`{"type":"other"}`, "error: no mapping accepts it: m.yaml: line 4 is false"},
		"no JSON":                {"id=7", "error: not JSON"},
		"Avro":                   {"\x00\x00\x00\x00\x01\x02A", "error: Avro"},
	} {
		t.Run(name, func(t *testing.T) {
			if got := described(set.Map(&event.Record{Key: []byte("K"), Value: []byte(c.value)})); !matches(got, c.want) {
				t.Errorf("got %s\nwant %s", got, c.want)
			}
		})
	}
}

func TestAKeyStaysAsItIs(t *testing.T) {
	set := Set{mustParse(t, "rules: [{events: [{type: winnow.test.deleted, data: {id: string(key)}}]}]")}
	for _, key := range []string{"7", "007", "1.10", "1e3", "12345678901234567890123"} {
		t.Run(key, func(t *testing.T) {
			if got := described(set.Map(&event.Record{Key: []byte(key)})); !strings.Contains(got, `"id":"`+key+`"`) {
				t.Error(got)
			}
		})
	}
}

func TestSeveralMappings(t *testing.T) {
	ignoring := mustParse(t, "accepts: topic == 'a'\nrules: [{events: []}]")
	cloudEvent := map[string]string{"ce_specversion": "1.0", "ce_type": "other"}
	for name, c := range map[string]struct {
		set    Set
		record event.Record
		want   string
	}{
		"what one ignores goes to the next": {
			Set{ignoring, mustParse(t, plainRules)}, event.Record{Topic: "a", Key: []byte("K")}, `test.deleted {"id":"K","project":"p"}`,
		},
		"a CloudEvent that is no JSON":  {Set{ignoring}, event.Record{Topic: "a", Headers: cloudEvent, Value: []byte("{")}, "error: not JSON"},
		"one that may be for a mapping": {Set{mustParse(t, plainRules)}, event.Record{Headers: cloudEvent, Value: []byte("{")}, "error: not JSON"},
		"one that is for none":          {Set{ignoring}, event.Record{Topic: "b", Headers: cloudEvent, Value: []byte("{")}, ""},
	} {
		t.Run(name, func(t *testing.T) {
			if got := described(c.set.Map(&c.record)); !matches(got, c.want) {
				t.Errorf("got %s\nwant %s", got, c.want)
			}
		})
	}
}

func TestIDsFollowFromTheRecord(t *testing.T) {
	idsOf := func(m *Mapping, offset int64) (ids []string) {
		record := &event.Record{Offset: offset, Time: time.UnixMilli(offset), Value: []byte(`{"cases":[{"id":"A"},{"id":"B"}]}`)}
		events, err := Set{m}.Map(record)
		testbed.Must(t, err)
		for _, e := range events {
			ids = append(ids, e.ID)
		}
		return ids
	}
	t.Run("by default from its place too, since an edit may be undone", func(t *testing.T) {
		m := mustParse(t, plainRules)
		first := idsOf(m, 1)
		if first[0] == first[1] || !slices.Equal(first, idsOf(m, 1)) || first[0] == idsOf(m, 2)[0] {
			t.Errorf("got %q, then %q, and elsewhere %q", first, idsOf(m, 1), idsOf(m, 2))
		}
	})
	t.Run("or from the mapping's id, in every release", func(t *testing.T) {
		m := mustParse(t, plainRules+"id: value\n")
		want := []string{"176e77d107b6b4022545f968676dfee5-0", "176e77d107b6b4022545f968676dfee5-1"}
		if !slices.Equal(idsOf(m, 1), want) || !slices.Equal(idsOf(m, 2), want) {
			t.Errorf("got %q and %q, want %q", idsOf(m, 1), idsOf(m, 2), want)
		}
	})
}

func TestWorkIsBounded(t *testing.T) {
	value := `{"list":[` + strings.Repeat("1,", 2000) + `1],"text":"` + strings.Repeat("x", 1<<20) + `"}`
	doubled := "[value.text]" + strings.Repeat(".map(s, s + s)", 30)
	for name, expression := range map[string]string{
		"loops":           "value.list.all(a, value.list.all(b, value.list.all(c, true)))",
		"doubled text":    doubled,
		"doubled lists":   "[[1]]" + strings.Repeat(".map(l, l + l)", 40),
		"repeated text":   "value.list.map(a, value.text)",
		"one replacement": "value.text.replace('x', value.text)",
		"one join":        "value.list.map(a, '').join(value.text)",
	} {
		t.Run(name, func(t *testing.T) {
			m := mustParse(t, "let:\n  big: \""+expression+"\"\nrules: [{fail: big}]")
			var got string
			allocated := testbed.Allocated(func() { got = described(Set{m}.Map(&event.Record{Value: []byte(value)})) })
			if !matches(got, "error: line 4") || !strings.Contains(got, "limit") || name != "loops" && allocated > 200<<20 {
				t.Errorf("it allocated %d MiB, and gave %.200s", allocated>>20, got)
			}
		})
	}
}

func TestARequestSharesNoRecord(t *testing.T) {
	m := mustParse(t, `rules: [{events: [{type: winnow.test.deleted, data: {id: "'A'"}}, {type: winnow.release.requested, data: {release: "'1'"}}]}]`)
	if got := described(Set{m}.Map(&event.Record{})); !matches(got, "error: must be the only event") {
		t.Error(got)
	}
}

func TestAFileThatIsWrongIsRefused(t *testing.T) {
	const start = "project: p\nsource: s\n"
	for name, c := range map[string]struct{ file, want string }{
		"empty":             {"", "rules: there are none"},
		"no source":         {"rules: [{events: []}]", "source: "},
		"no project":        {"source: s\nrules: [{events: [{type: winnow.test.deleted}]}]", "rule 1: event 1: it has no project"},
		"a misspelt key":    {start + "rules: [{event: []}]", "line 3: field event not found"},
		"a rule with none":  {start + "rules: [{when: true}]", "either events or fail"},
		"an unknown type":   {start + "rules: [{events: [{type: winnow.test.made}]}]", `"winnow.test.made"`},
		"bad syntax":        {start + "rules:\n- when: value ==\n  events: []", "line 4: Syntax error"},
		"text with no mark": {start + "rules: [{fail: broken}]", "text must be in quotes"},
		"a list":            {start + "let: {a: [1]}\nrules: [{events: []}]", "line 3: an expression that starts with ["},
		"a name in use":     {start + "let: {value: 1}\nrules: [{events: []}]", "value is a name that is taken"},
		"a name too early":  {start + "let: {a: b, b: 1}\nrules: [{events: []}]", "undeclared reference to 'b'"},
	} {
		t.Run(name, func(t *testing.T) {
			if _, err := parse([]byte(c.file), ""); err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("error = %v, want %q", err, c.want)
			}
		})
	}
}

func TestReadSamples(t *testing.T) {
	for name, c := range map[string]struct {
		file string
		want []string
	}{
		"values":        {"\uFEFF{\n \"a\": 1\n}\nnull", []string{`t||{"a":1}`, "t||"}},
		"a list":        {`[{"a":1},{"topic":"x"}]`, []string{`t||{"a":1}`, `t||{"topic":"x"}`}},
		"kcat's":        {`{"topic":"u","partition":0,"offset":3,"ts":9,"headers":["a","b"],"key":"K","payload":"{\"a\":1}"}`, []string{`u|K|{"a":1}`}},
		"a tombstone":   {`{"key":{"id":7},"value":null}`, []string{`t|{"id":7}|`}},
		"a raw capture": {"\x00\x00\x00\x00\x01{}", []string{"t||\x00\x00\x00\x00\x01{}"}},
	} {
		t.Run(name, func(t *testing.T) {
			records, err := ReadSamples([]byte(c.file), "t")
			testbed.Must(t, err)
			var got []string
			for _, r := range records {
				got = append(got, r.Topic+"|"+string(r.Key)+"|"+string(r.Value))
			}
			if !slices.Equal(got, c.want) {
				t.Errorf("read %q, want %q", got, c.want)
			}
		})
	}
}
