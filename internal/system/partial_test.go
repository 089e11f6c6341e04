package system

import (
	"encoding/csv"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
)

// export writes the sample's first three columns, and gives them any more with empty cells.
func export(t *testing.T, more ...string) string {
	content, err := os.ReadFile(sample)
	must(t, err)
	rows, err := csv.NewReader(strings.NewReader(string(content))).ReadAll()
	must(t, err)
	for i := range rows {
		rows[i] = slices.Concat(rows[i][:3], make([]string, len(more)))
	}
	copy(rows[0][3:], more)
	var file strings.Builder
	must(t, csv.NewWriter(&file).WriteAll(rows))
	return write(t, "export.csv", file.String())
}

// whole returns every test of a project with all its fields, or else the answer that keeps them all.
func (i *instance) whole(project, format string) string {
	return winnow(i.t, i.with("release", project, "--preview", "--budget", "100%", "--format", format)...)
}

func (i *instance) coverage(project string) schema.Coverage {
	return decode[schema.Recommendation](i.t, i.whole(project, "json")).Requirements
}

func TestAnExportWithFewerColumns(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	s := c.serve()
	send := func(args ...string) []string { return s.with(append([]string{"send", "--project", "p"}, args...)...) }
	winnow(t, send(sample)...)
	before := s.whole("p", "csv")

	for name, command := range map[string][]string{
		"leaves the other fields alone": send(export(t)),
		"also straight to Kafka":        {"send", export(t), "--project", "p", "--brokers", c.broker, "--topic", c.in},
	} {
		t.Run(name, func(t *testing.T) {
			winnow(t, command...)
			if after := s.whole("p", "csv"); after != before {
				t.Errorf("the suite became %.1000s", after)
			}
		})
	}
	t.Run("an empty cell clears its field", func(t *testing.T) {
		winnow(t, send(export(t, "seconds"))...)
		if rec := decode[schema.Recommendation](t, s.whole("p", "json")); rec.Time != nil || rec.Requirements.Covered == 0 {
			t.Errorf("it has the time %+v, and covers %+v", rec.Time, rec.Requirements)
		}
	})
	t.Run("a traceability sheet adds to the links", func(t *testing.T) {
		covered := s.coverage("p").Covered
		winnow(t, send(write(t, "links.csv", "Test ID,Requirement\nTC-001,R-900\n"))...)
		if got := s.coverage("p"); got.Covered != covered+1 || len(got.Untested) > 0 {
			t.Errorf("it covered %d, and now %+v", covered, got)
		}
	})
	t.Run("losing most links takes force", func(t *testing.T) {
		fails(t, send(export(t, "requirements")), "nothing was sent", "links to requirements", "--force")
		fails(t, send(export(t), "--replace"), "nothing was sent", "links to requirements", "--force")
		winnow(t, send(export(t), "--replace", "--force")...)
		if got := s.coverage("p"); got.Total != 0 {
			t.Errorf("it still has %+v", got)
		}
	})
}

func TestTheRequirementsOfAWrongFileGoWithIt(t *testing.T) {
	t.Parallel()
	s := serve(t, "--database", testbed.Database(t))
	send := func(args ...string) { winnow(t, s.with(append([]string{"send", "--project", "p"}, args...)...)...) }
	right := write(t, "right.csv", twoTests)
	wrong := write(t, "wrong.csv", "id,title,steps,requirements\nX,Of another product,do,W-1\n")
	send(right)
	s.send(cloudEvent("requirement.upserted", fields{"id": "OF-JIRA", "title": "From another source"}))
	winnow(t, s.with("release", "p", "1")...)

	send(wrong, write(t, "needs.csv", "Requirement ID,Title\nW-1,Wipers wipe\nW-2,Wipers rest\n"), "--replace", "--force")
	send(right, "--replace", "--force")
	rec := decode[schema.Recommendation](t, winnow(t, s.with("release", "p", "2", "--format", "json")...))
	if fmt.Sprint(rec.Requirements.Untested) != "[OF-JIRA]" || len(rec.Changes) > 0 {
		t.Errorf("it has the requirements %+v, and the changes %+v", rec.Requirements, rec.Changes)
	}

	s.send(cloudEvent("test.upserted", fields{"id": "C", "title": "Names it later", "requirements": []string{"W-2"}}))
	if got := s.coverage("p"); got.Covered != 2 {
		t.Errorf("a link to a requirement that had gone is lost: %+v", got)
	}
}

func TestUpdatesOfTheDefaultsAtOnceAllHold(t *testing.T) {
	t.Parallel()
	s := newCluster(t).serve()
	s.until("/readyz", 200, "")
	winnow(t, s.with("configure", "p", "--confidence", "90%", "--keep-failed")...)
	// The proxy holds each update back until all have read the defaults.
	updates := [][]string{{"--budget", "30%"}, {"--pin-label", "smoke"}, {"--max-skips", "3"}}
	var haveRead, running sync.WaitGroup
	haveRead.Add(len(updates))
	proxy := throughProxy(s, func(int64) bool {
		haveRead.Done()
		haveRead.Wait()
		return true
	})
	for _, update := range updates {
		running.Go(func() {
			if _, stderr, code := try(append([]string{"configure", "p", "--update", "--server", proxy}, update...)...); code != 0 {
				t.Errorf("%v ended with %d: %s", update, code, stderr)
			}
		})
	}
	running.Wait()
	got := strings.Join(strings.Fields(winnow(t, s.with("configure", "p", "--show")...)), "")
	if want := `{"budget":"30%","pin_labels":["smoke"],"keep_failed":true,"max_skips":3}`; got != want {
		t.Errorf("the defaults are %s, want %s", got, want)
	}
}

func TestDefaultsEitherTakeEffectOrFail(t *testing.T) {
	t.Parallel()
	s := serve(t, "--database", testbed.Database(t))
	s.send(cloudEvent("project.configured", fields{"budget": "10%", "seed": 7}, "time", "2062-01-01T00:00:00Z"))
	update := s.with("configure", "p", "--update", "--budget", "30%")
	fails(t, update, `{"budget":"30%"} did not take effect`, "--overwrite")
	fails(t, s.with("configure", "p", "--budget", "10%"), `{"seed":7} was not removed`)
	contains(t, winnow(t, append(update, "--overwrite")...), `now {"budget":"30%","seed":7}`)
}
