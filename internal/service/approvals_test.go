package service

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
)

// ask requests the release 1 of only one test, and returns the request's id once it has an answer.
func (r *rig) ask(test string) string {
	e := r.event("release.requested", fields{"release": "1", "budget": "1", "pin": []string{test}, "by": "QA"})
	r.logAll(e)
	testbed.Eventually(r.t, "there is an answer", func() bool {
		a := r.answerOf(Ref{Request: e.ID})
		return a.Recommendation != nil || a.Failure != nil
	})
	return e.ID
}

func (r *rig) answerOf(ref Ref) Answer {
	ref.Project = r.project
	ref.Release = "1"
	a, err := r.Answer(r.t.Context(), ref, true)
	must(r.t, err)
	return a
}

func TestSignOff(t *testing.T) {
	r := newRig(t, Config{})
	r.upsert(nil, "A", "B", "C")
	r.start()
	first := r.ask("A")
	second := r.ask("B")

	t.Run("an answer says who asked, and that it is superseded", func(t *testing.T) {
		rec := r.answerOf(Ref{Request: first}).Recommendation
		if rec.Asked.By != "QA" || rec.Asked.Time == "" || rec.SupersededBy.ID != second || rec.Approval != nil {
			t.Errorf("got %+v", rec)
		}
	})
	t.Run("a failure leads to the last good answer", func(t *testing.T) {
		r.ask("unknown")
		if f := r.answerOf(Ref{}).Failure; f == nil || f.LastGood.ID != second || !strings.HasSuffix(f.LastGood.URL, "/releases/1?request="+second) {
			t.Errorf("got %+v", f)
		}
		if rec := r.answerOf(Ref{Good: true}).Recommendation; rec.Request.ID != second {
			t.Errorf("got %+v", rec)
		}
	})
	t.Run("the approved answer stays", func(t *testing.T) {
		r.log("release.approved", fields{"release": "1", "by": "Lead", "note": "Fine."})
		third := r.ask("C")
		r.expect("1", "B")
		if a := r.answerOf(Ref{}); a.Recommendation.Approval.By != "Lead" || a.Recommendation.Approval.Note != "Fine." || a.Newer.ID != third {
			t.Errorf("got %+v", a)
		}
		if rec := r.answerOf(Ref{Request: third}).Recommendation; rec.ApprovedInstead.ID != second || rec.Approval != nil {
			t.Errorf("got %+v", rec)
		}
	})
	t.Run("an approval of nothing is a warning", func(t *testing.T) {
		r.log("release.approved", fields{"release": "1", "by": "Lead", "request": "unknown"})
		r.expect("1", "B")
		if warnings := r.await("1").Recommendation.Warnings; !strings.Contains(fmt.Sprint(warnings), "had no effect") {
			t.Errorf("got %q", warnings)
		}
	})
	t.Run("another can be approved", func(*testing.T) {
		r.log("release.approved", fields{"release": "1", "by": "Lead", "request": first})
		r.expect("1", "A")
	})
	t.Run("the next release looks back on the approved one", func(*testing.T) {
		r.release("2", fields{"budget": "2", "max_skips": 1})
		r.expect("2", "B C")
	})
}

func TestAnApprovalOutlastsRetention(t *testing.T) {
	r := newRig(t, Config{Retention: time.Millisecond, ReleaseRetention: time.Millisecond})
	r.upsert(nil, "A", "A", "B")
	r.release("1", fields{"budget": "1", "pin": []string{"A"}})
	r.log("release.approved", fields{"release": "1", "by": "Lead"})
	r.release("1", fields{"budget": "1", "pin": []string{"B"}})
	r.start()
	testbed.Eventually(t, "the first change is pruned", func() bool {
		_, err := newMemory(r.store, "p").fetch(t.Context(), []int64{1})
		return errors.Is(err, history.ErrPruned)
	})
	r.expect("1", "A")
	if approval := r.await("1").Recommendation.Approval; approval == nil || approval.By != "Lead" {
		t.Errorf("got %+v", approval)
	}
}

func TestMisspeltFieldsAreWarnedOf(t *testing.T) {
	r := newRig(t, Config{})
	r.upsert(fields{"lables": []string{"smoke"}}, "A", "B")
	r.log("project.configured", fields{"keep_faild": true})
	r.release("1", fields{"pins": []string{"A"}})
	r.log("release.approved", fields{"release": "1", "by": "Lead", "requests": "a"})
	r.start()
	warnings := r.await("1").Recommendation.Warnings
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
	r := newRig(t, Config{})
	r.upsert(fields{"seconds": 10}, "A", "B")
	r.start()
	for release, c := range []struct{ a, b float64 }{{9, 11}, {13, 8}} {
		r.log("result.recorded", fields{"test": "A", "status": "passed", "seconds": c.a})
		r.log("result.recorded", fields{"test": "B", "status": "passed", "seconds": c.b})
		r.release(fmt.Sprint(release), fields{"budget": "14s"})
		r.expect(fmt.Sprint(release), "A")
	}
}

func TestDefaults(t *testing.T) {
	r := newRig(t, Config{})
	r.log("project.configured", fields{"budget": "30%", "version": 7})
	r.log("project.configured", fields{"budget": "40%"})
	got, err := r.Defaults(t.Context(), r.project)
	if want := (schema.Configuration{Project: "p", Version: 7, Settings: schema.Settings{Budget: "30%"}}); err != nil || fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestOnlyANameThatTheServiceSetIsShown(t *testing.T) {
	r := newRig(t, Config{Broker: &fakeBroker{}})
	r.upsert(nil, "A")
	r.start()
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
				e, err := event.Decode(event.JSON(r.event(eventType, fields{"release": c.name, "by": "Lead"})), nil)
				must(t, err)
				e.Sign("qa")
				if c.submits {
					must(t, r.Submit(t.Context(), []event.Checked{e}))
				}
				if c.tampers != nil {
					e.Data = []byte(c.tampers(string(e.Data)))
				}
				r.logAll(e.Event)
			}
			rec := r.await(c.name).Recommendation
			if rec.Asked.TokenName != c.want || rec.Approval.TokenName != c.want {
				t.Errorf("asked %+v, and approved %+v", rec.Asked, rec.Approval)
			}
		})
	}
	testbed.Eventually(t, "the answers are published", func() bool { return len(r.published("suite.recommended")) == 4 })
	for i, answer := range r.published("suite.recommended") {
		if name := dataOf[schema.Recommendation](t, answer).Asked.TokenName; (name != "") != (i == 0) {
			t.Errorf("answer %d was published with the name %q", i, name)
		}
	}
}
