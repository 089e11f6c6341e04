package answers_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/internal/service/answers"
	"github.com/winnow/winnow/internal/service/jobs"
	"github.com/winnow/winnow/internal/service/servicetest"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
)

// ask requests the release 1 of only one test, and returns the request's id once it has an answer.
func ask(r *servicetest.Rig, test string) string {
	e := r.Event("release.requested", fields{"release": "1", "budget": "1", "pin": []string{test}, "by": "QA"})
	r.LogAll(e)
	testbed.Eventually(r.T, "there is an answer", func() bool {
		a := answerOf(r, answers.Ref{Request: e.ID})
		return a.Recommendation != nil || a.Failure != nil
	})
	return e.ID
}

func answerOf(r *servicetest.Rig, ref answers.Ref) answers.Answer {
	ref.Project = r.Project
	ref.Release = "1"
	a, err := r.Answers.Answer(r.T.Context(), ref, true)
	testbed.Must(r.T, err)
	return a
}

func TestSignOff(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{})
	r.Upsert(nil, "A", "B", "C")
	r.Start()
	first := ask(r, "A")
	second := ask(r, "B")

	t.Run("an answer says who asked, and that it is superseded", func(t *testing.T) {
		rec := answerOf(r, answers.Ref{Request: first}).Recommendation
		if rec.Asked.By != "QA" || rec.Asked.Time == "" || rec.SupersededBy.ID != second || rec.Approval != nil {
			t.Errorf("got %+v", rec)
		}
	})
	t.Run("a failure leads to the last good answer", func(t *testing.T) {
		ask(r, "unknown")
		if f := answerOf(r, answers.Ref{}).Failure; f == nil || f.LastGood.ID != second || !strings.HasSuffix(f.LastGood.URL, "/releases/1?request="+second) {
			t.Errorf("got %+v", f)
		}
		if rec := answerOf(r, answers.Ref{Good: true}).Recommendation; rec.Request.ID != second {
			t.Errorf("got %+v", rec)
		}
	})
	t.Run("the approved answer stays", func(t *testing.T) {
		r.Log("release.approved", fields{"release": "1", "by": "Lead", "note": "Fine."})
		third := ask(r, "C")
		r.Expect("1", "B")
		if a := answerOf(r, answers.Ref{}); a.Recommendation.Approval.By != "Lead" || a.Recommendation.Approval.Note != "Fine." || a.Newer.ID != third {
			t.Errorf("got %+v", a)
		}
		if rec := answerOf(r, answers.Ref{Request: third}).Recommendation; rec.ApprovedInstead.ID != second || rec.Approval != nil {
			t.Errorf("got %+v", rec)
		}
	})
	t.Run("an approval of nothing is a warning", func(t *testing.T) {
		r.Log("release.approved", fields{"release": "1", "by": "Lead", "request": "unknown"})
		r.Expect("1", "B")
		if warnings := r.Await("1").Recommendation.Warnings; !strings.Contains(fmt.Sprint(warnings), "had no effect") {
			t.Errorf("got %q", warnings)
		}
	})
	t.Run("another can be approved", func(*testing.T) {
		r.Log("release.approved", fields{"release": "1", "by": "Lead", "request": first})
		r.Expect("1", "A")
	})
	t.Run("the next release looks back on the approved one", func(*testing.T) {
		r.Release("2", fields{"budget": "2", "max_skips": 1})
		r.Expect("2", "B C")
	})
}

func TestAnApprovalOutlastsRetention(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{Pace: jobs.Pace{Retention: time.Millisecond, ReleaseRetention: time.Millisecond}})
	r.Upsert(nil, "A", "A", "B")
	r.Release("1", fields{"budget": "1", "pin": []string{"A"}})
	r.Log("release.approved", fields{"release": "1", "by": "Lead"})
	r.Release("1", fields{"budget": "1", "pin": []string{"B"}})
	r.Start()
	testbed.Eventually(t, "the first change is pruned", func() bool {
		_, err := state.NewEntries(r.Config.Store, "p").Fetch(t.Context(), []int64{1})
		return errors.Is(err, history.ErrPruned)
	})
	r.Expect("1", "A")
	if approval := r.Await("1").Recommendation.Approval; approval == nil || approval.By != "Lead" {
		t.Errorf("got %+v", approval)
	}
}

func TestMisspeltFieldsAreWarnedOf(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{})
	r.Upsert(fields{"lables": []string{"smoke"}}, "A", "B")
	r.Log("project.configured", fields{"keep_faild": true})
	r.Release("1", fields{"pins": []string{"A"}})
	r.Log("release.approved", fields{"release": "1", "by": "Lead", "requests": "a"})
	r.Start()
	warnings := r.Await("1").Recommendation.Warnings
	if !strings.Contains(fmt.Sprint(warnings), "(first in A)") {
		t.Errorf("no test is named in %q", warnings)
	}
	for _, field := range []string{"lables", "keep_faild", "pins", "requests"} {
		if strings.Count(fmt.Sprint(warnings), `"`+field+`"`) != 1 {
			t.Errorf("%s is not once in %q", field, warnings)
		}
	}
}

func TestATimedReleaseKeepsTheTestsOfTheLast(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{})
	r.Upsert(fields{"seconds": 10}, "A", "B")
	r.Start()
	for release, c := range []struct{ a, b float64 }{{9, 11}, {13, 8}} {
		r.Log("result.recorded", fields{"test": "A", "status": "passed", "seconds": c.a})
		r.Log("result.recorded", fields{"test": "B", "status": "passed", "seconds": c.b})
		r.Release(fmt.Sprint(release), fields{"budget": "14s"})
		r.Expect(fmt.Sprint(release), "A")
	}
}

func TestDefaults(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{})
	r.Log("project.configured", fields{"budget": "30%", "version": 7})
	r.Log("project.configured", fields{"budget": "40%"})
	got, err := r.Current.Defaults(t.Context(), r.Project)
	if want := (schema.Configuration{Project: "p", Version: 7, Settings: schema.Settings{Budget: "30%"}}); err != nil || fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestOnlyANameThatTheServiceSetIsShown(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{Broker: &servicetest.Broker{}})
	r.Upsert(nil, "A")
	r.Start()
	for _, c := range []struct {
		name string
		// submits is false of a producer that writes straight to Kafka. tampers is applied to what the service has produced.
		submits bool
		tampers func(data string) string
		want    string
	}{
		{name: "over HTTP", submits: true, want: "qa"},
		{name: "straight to Kafka"},
		{name: "with another name", submits: true, tampers: func(data string) string { return strings.Replace(data, `"qa"`, `"boss"`, 1) }},
		{name: "for someone else", submits: true, tampers: func(data string) string { return strings.Replace(data, "Lead", "Other", 1) }},
	} {
		t.Run(c.name, func(t *testing.T) {
			for _, eventType := range []string{"release.requested", "release.approved"} {
				e, err := event.Decode(event.JSON(r.Event(eventType, fields{"release": c.name, "by": "Lead"})), nil)
				testbed.Must(t, err)
				e.Sign("qa")
				if c.submits {
					testbed.Must(t, r.Ingest.Submit(t.Context(), []event.Checked{e}))
				}
				if c.tampers != nil {
					e.Data = []byte(c.tampers(string(e.Data)))
				}
				r.LogAll(e.Event)
			}
			rec := r.Await(c.name).Recommendation
			if rec.Asked.TokenName != c.want || rec.Approval.TokenName != c.want {
				t.Errorf("asked %+v, and approved %+v", rec.Asked, rec.Approval)
			}
		})
	}
	testbed.Eventually(t, "the answers are published", func() bool { return len(r.Published("suite.recommended")) == 4 })
	for i, answer := range r.Published("suite.recommended") {
		if name := servicetest.DataOf[schema.Recommendation](t, answer).Asked.TokenName; (name != "") != (i == 0) {
			t.Errorf("answer %d was published with the name %q", i, name)
		}
	}
}
