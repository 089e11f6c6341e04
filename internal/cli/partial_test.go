package cli_test

import (
	"encoding/csv"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/winnow/winnow/internal/cli/clitest"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
)

// export writes the sample's first three columns, and gives them any more with empty cells.
func export(t *testing.T, more ...string) string {
	content, err := os.ReadFile(clitest.Sample)
	testbed.Must(t, err)
	rows, err := csv.NewReader(strings.NewReader(string(content))).ReadAll()
	testbed.Must(t, err)
	for i := range rows {
		rows[i] = slices.Concat(rows[i][:3], make([]string, len(more)))
	}
	copy(rows[0][3:], more)
	var file strings.Builder
	testbed.Must(t, csv.NewWriter(&file).WriteAll(rows))
	return clitest.Write(t, "export.csv", file.String())
}

func TestAnExportWithFewerColumns(t *testing.T) {
	t.Parallel()
	c := clitest.NewCluster(t)
	s := c.Serve()
	send := func(args ...string) []string { return s.With(append([]string{"send", "--project", "p"}, args...)...) }
	clitest.Winnow(t, send(clitest.Sample)...)
	before := s.Whole("p", "csv")

	for name, command := range map[string][]string{
		"leaves the other fields alone": send(export(t)),
		"also straight to Kafka":        {"send", export(t), "--project", "p", "--brokers", c.Broker, "--topic", c.In},
	} {
		t.Run(name, func(t *testing.T) {
			clitest.Winnow(t, command...)
			if after := s.Whole("p", "csv"); after != before {
				t.Errorf("the suite became %.1000s", after)
			}
		})
	}
	t.Run("an empty cell clears its field", func(t *testing.T) {
		clitest.Winnow(t, send(export(t, "seconds"))...)
		if rec := clitest.Decode[schema.Recommendation](t, s.Whole("p", "json")); rec.Time != nil || rec.Requirements.Covered == 0 {
			t.Errorf("it has the time %+v, and covers %+v", rec.Time, rec.Requirements)
		}
	})
	t.Run("a traceability sheet adds to the links", func(t *testing.T) {
		covered := s.Coverage("p").Covered
		clitest.Winnow(t, send(clitest.Write(t, "links.csv", "Test ID,Requirement\nTC-001,R-900\n"))...)
		if got := s.Coverage("p"); got.Covered != covered+1 || len(got.Untested) > 0 {
			t.Errorf("it covered %d, and now %+v", covered, got)
		}
	})
	t.Run("losing most links takes force", func(t *testing.T) {
		clitest.Fails(t, send(export(t, "requirements")), "nothing was sent", "links to requirements", "--force")
		clitest.Fails(t, send(export(t), "--replace"), "nothing was sent", "links to requirements", "--force")
		clitest.Winnow(t, send(export(t), "--replace", "--force")...)
		if got := s.Coverage("p"); got.Total != 0 {
			t.Errorf("it still has %+v", got)
		}
	})
}

func TestTheRequirementsOfAWrongFileGoWithIt(t *testing.T) {
	t.Parallel()
	s := clitest.Serve(t, "--database", testbed.Database(t))
	send := func(args ...string) {
		clitest.Winnow(t, s.With(append([]string{"send", "--project", "p"}, args...)...)...)
	}
	right := clitest.Write(t, "right.csv", clitest.TwoTests)
	wrong := clitest.Write(t, "wrong.csv", "id,title,steps,requirements\nX,Of another product,do,W-1\n")
	send(right)
	s.Send(clitest.CloudEvent("requirement.upserted", fields{"id": "OF-JIRA", "title": "From another source"}))
	clitest.Winnow(t, s.With("release", "p", "1")...)

	send(wrong, clitest.Write(t, "needs.csv", "Requirement ID,Title\nW-1,Wipers wipe\nW-2,Wipers rest\n"), "--replace", "--force")
	send(right, "--replace", "--force")
	rec := clitest.Decode[schema.Recommendation](t, clitest.Winnow(t, s.With("release", "p", "2", "--format", "json")...))
	if fmt.Sprint(rec.Requirements.Untested) != "[OF-JIRA]" || len(rec.Changes) > 0 {
		t.Errorf("it has the requirements %+v, and the changes %+v", rec.Requirements, rec.Changes)
	}

	s.Send(clitest.CloudEvent("test.upserted", fields{"id": "C", "title": "Names it later", "requirements": []string{"W-2"}}))
	if got := s.Coverage("p"); got.Covered != 2 {
		t.Errorf("a link to a requirement that had gone is lost: %+v", got)
	}
}

func TestUpdatesOfTheDefaultsAtOnceAllHold(t *testing.T) {
	t.Parallel()
	s := clitest.NewCluster(t).Serve()
	s.Until("/readyz", 200, "")
	clitest.Winnow(t, s.With("configure", "p", "--confidence", "90%", "--keep-failed")...)
	// The proxy holds each update back until all have read the defaults.
	updates := [][]string{{"--budget", "30%"}, {"--pin-label", "smoke"}, {"--max-skips", "3"}}
	var haveRead, running sync.WaitGroup
	haveRead.Add(len(updates))
	proxy := clitest.ThroughProxy(s, func(int64) bool {
		haveRead.Done()
		haveRead.Wait()
		return true
	})
	for _, update := range updates {
		running.Go(func() {
			if _, stderr, code := clitest.Try(append([]string{"configure", "p", "--update", "--server", proxy}, update...)...); code != 0 {
				t.Errorf("%v ended with %d: %s", update, code, stderr)
			}
		})
	}
	running.Wait()
	got := strings.Join(strings.Fields(clitest.Winnow(t, s.With("configure", "p", "--show")...)), "")
	if want := `{"budget":"30%","pin_labels":["smoke"],"keep_failed":true,"max_skips":3}`; got != want {
		t.Errorf("the defaults are %s, want %s", got, want)
	}
}

func TestDefaultsEitherTakeEffectOrFail(t *testing.T) {
	t.Parallel()
	s := clitest.Serve(t, "--database", testbed.Database(t))
	s.Send(clitest.CloudEvent("project.configured", fields{"budget": "10%", "seed": 7}, "time", "2062-01-01T00:00:00Z"))
	update := s.With("configure", "p", "--update", "--budget", "30%")
	clitest.Fails(t, update, `{"budget":"30%"} did not take effect`, "--overwrite")
	clitest.Fails(t, s.With("configure", "p", "--budget", "10%"), `{"seed":7} was not removed`)
	clitest.Contains(t, clitest.Winnow(t, append(update, "--overwrite")...), `now {"budget":"30%","seed":7}`)
}
