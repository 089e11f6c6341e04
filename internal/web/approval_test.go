package web

import (
	"testing"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/schema"
)

func approval(by, request string) schema.Event {
	return event.New("test", event.NewID(), schema.ReleaseApproved, schema.Approval{Project: "p", Release: "1", By: by, Request: request})
}

func TestApprovingAsksIfAColleagueCameFirst(t *testing.T) {
	t.Parallel()
	again := request("theirs", "p", "1", "100%")
	for name, c := range map[string]struct {
		meanwhile []schema.Event
		says      string
	}{
		"with a newer answer":        {[]schema.Event{again}, "has a newer answer"},
		"with an approval of that":   {[]schema.Event{again, approval("Colleague", "theirs")}, "Another answer was approved by Colleague"},
		"with an approval of my own": {[]schema.Event{approval("Colleague", "mine")}, "This answer was approved by Colleague"},
	} {
		t.Run(name, func(t *testing.T) {
			s := newSite(t, service.Config{}).run()
			s.post(append(sample("p", 6), request("mine", "p", "1", "3"))...)
			s.post(c.meanwhile...)
			s.want(200, "POST /v1/projects/p/preview", "{}") // which waits for the answers
			approve := func(status int, seen string) reply {
				return s.want(status, "POST /projects/p/releases/1/approve?request=mine", encode(approvalForm{By: "Me", Seen: seen}), "Content-Type", "application/json")
			}
			standing := func() reply { return s.want(200, "GET /v1/projects/p/releases/1", "") }

			question := approve(409, "")
			if !question.has(c.says) || standing().has(`"Me"`) {
				t.Fatalf("it said %s, and left %s", question.Body, standing().Body)
			}
			approve(202, read[approvalForm](s, question).Seen)
			if rec := read[schema.Recommendation](s, standing()); rec.Request.ID != "mine" || rec.Approval.By != "Me" {
				t.Errorf("after insisting, %+v stands", rec)
			}
		})
	}
}
