package answers_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/internal/service/answers"
	"github.com/winnow/winnow/internal/service/servicetest"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
)

func TestVerify(t *testing.T) {
	t.Parallel()
	// asOf makes the stored answer one of an earlier reading of the log.
	asOf := func(reading int) func(*servicetest.Rig) {
		return func(r *servicetest.Rig) {
			testbed.Exec(r.T, r.Database, "UPDATE releases SET cut = $1", fmt.Appendf(nil, `{"seq": 4, "reading": %d}`, reading))
		}
	}
	edit := func(change func(*schema.Recommendation)) func(*servicetest.Rig) {
		return func(r *servicetest.Rig) {
			rec := r.Await("1").Recommendation
			change(rec)
			testbed.Exec(r.T, r.Database, "UPDATE releases SET answer = $1", event.JSON(rec))
		}
	}
	otherInput := edit(func(rec *schema.Recommendation) { rec.Audit.Input = "other" })
	byDate := func(r *servicetest.Rig) {
		a, err := r.Answers.Answer(r.T.Context(), answers.Ref{Project: r.Project, Release: "1"}, true)
		testbed.Must(r.T, err)
		results := []suite.Result{{Test: "A", Status: suite.Failed}, {Test: "A", Status: suite.Passed}}
		q := &engine.Question{Tests: a.Suite.Tests, Facts: engine.Facts{Results: results}}
		edit(func(rec *schema.Recommendation) { rec.Audit.Input = engine.InputDigest(q, &rec.Method) })(r)
	}
	type tampering = []func(*servicetest.Rig)

	for _, c := range []struct {
		name, strategy string
		tamper         tampering
		// differs and skips are parts of the difference, and of why it is not recomputed.
		differs, skips string
	}{
		{name: "an answer of today is recomputed"},
		{name: "so is an earlier one of a strategy that has stayed the same", strategy: "rtm", tamper: tampering{asOf(3)}},
		{name: "the default has been improved since", tamper: tampering{asOf(5)}, skips: "another way"},
		{name: "of an earlier method only the inputs are checked", tamper: tampering{asOf(1)}, skips: "another way"},
		{name: "and those can differ", tamper: tampering{asOf(1), otherInput}, differs: "the log gives other", skips: "another way"},
		{name: "other inputs differ", tamper: tampering{otherInput}, differs: "the log gives other"},
		{name: "an earlier answer may have results in the order of their dates", tamper: tampering{asOf(3), byDate}, skips: "dated in the future"},
		{name: "one of today may not", tamper: tampering{byDate}, differs: "the log gives other"},
		{
			name:    "another selection differs",
			tamper:  tampering{edit(func(rec *schema.Recommendation) { rec.Selected = []string{"Z"} })},
			differs: "add [A] and drop [Z]",
		},
		{
			name:   "another version of the embedder is another method",
			tamper: tampering{edit(func(rec *schema.Recommendation) { rec.Method.EmbedderVersion = "0" })},
			skips:  "was version 0",
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			r := servicetest.New(t, service.Config{})
			r.Upsert(nil, "A")
			future := r.Event("result.recorded", fields{"test": "A", "status": "passed"})
			future.Time = "2062-01-01T00:00:00Z"
			r.LogAll(future)
			r.Log("result.recorded", fields{"test": "A", "status": "failed"})
			r.Release("1", fields{"strategy": c.strategy})
			r.Turn()
			for _, tamper := range c.tamper {
				tamper(r)
			}

			v, err := r.Verifier.Verify(t.Context(), answers.Ref{Project: r.Project, Release: "1"})
			testbed.Must(t, err)
			if v.Verified != (c.differs == "") || !strings.Contains(fmt.Sprint(v.Differences), c.differs) {
				t.Errorf("it is verified: %t, with the differences %q", v.Verified, v.Differences)
			}
			saysFalse := bytes.Contains(event.JSON(v), []byte(`"recomputed":false`))
			if saysFalse != (c.skips != "") || !strings.Contains(v.NotRecomputed, c.skips) {
				t.Errorf("got %s", event.JSON(v))
			}
		})
	}
}
