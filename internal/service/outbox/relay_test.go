package outbox_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/internal/service/jobs"
	"github.com/winnow/winnow/internal/service/servicetest"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
)

func refuseAbove(limit int) func(context.Context, []byte) error {
	return func(_ context.Context, value []byte) error {
		if len(value) > limit {
			return &event.Refusal{Cause: errors.New("too large"), EventBytes: limit}
		}
		return nil
	}
}

func TestAnAnswerThatIsTooLargeForItsTopicIsSplitAnew(t *testing.T) {
	t.Parallel()
	for name, messageBytes := range map[string]int{"from one message": 900_000, "from larger parts": 6000} {
		t.Run(name, func(t *testing.T) {
			r := servicetest.New(t, service.Config{Broker: &servicetest.Broker{Fault: refuseAbove(3000)}, MessageBytes: messageBytes})
			for n := range 52 {
				r.Upsert(nil, fmt.Sprintf("%0100d", n))
			}
			r.Release("1", nil)
			r.Start()
			var joined []string
			parts := r.Published("suite")
			for i, e := range parts {
				part := servicetest.DataOf[schema.Recommendation](t, e)
				joined = append(joined, part.Selected...)
				if part.Part != i+1 || part.Parts != len(parts) {
					t.Errorf("message %d of %d is part %d of %d", i+1, len(parts), part.Part, part.Parts)
				}
			}
			if !slices.Equal(joined, r.Await("1").Recommendation.Selected) {
				t.Errorf("the parts have %d tests", len(joined))
			}
		})
	}
}

func TestANoticeThatIsTooLargeForItsTopicIsCut(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{Broker: &servicetest.Broker{Fault: refuseAbove(3000)}})
	r.Log("test.upserted", fields{"steps": strings.Repeat("no id ", 2000)})
	r.Start()
	if notices := r.Published("event.rejected"); len(notices) != 1 || !servicetest.DataOf[schema.DeadLetter](t, notices[0]).Truncated {
		t.Errorf("got %d notices", len(notices))
	}
}

func TestARefusedAnswerHoldsUpNoOther(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{Pace: jobs.Pace{Quiet: time.Hour}, Broker: &servicetest.Broker{Fault: func(_ context.Context, value []byte) error {
		if bytes.Contains(value, []byte(`"release":"unwelcome"`)) {
			return &event.Refusal{Cause: errors.New("not authorized")}
		}
		return nil
	}}})
	r.Upsert(nil, "A")
	r.Release("unwelcome", nil)
	r.Release("welcome", nil)
	r.Start()
	if published := r.Published("suite"); len(published) != 1 {
		t.Fatalf("%d answers were published", len(published))
	}
	status, err := r.Status(t.Context())
	if err != nil || fmt.Sprint(status.SetAside) != "[{not authorized 1}]" {
		t.Errorf("the status has %v: %v", status.SetAside, err)
	}

	r.Broker.Set(func() { r.Broker.Fault = nil })
	testbed.Must(t, r.Config.Store.SetAside(t.Context(), 1, "not authorized", 0)) // its rest is over
	testbed.Eventually(t, "it is published once the broker takes it", func() bool { return len(r.Published("suite")) == 2 })
}

func TestTheRelayKeepsItsLeaseWhileItDelivers(t *testing.T) {
	t.Parallel()
	const lease = time.Second
	delivering := make(chan struct{}, 1)
	r := servicetest.New(t, service.Config{Pace: jobs.Pace{Lease: lease}, Broker: &servicetest.Broker{Fault: func(ctx context.Context, value []byte) error {
		if value != nil {
			delivering <- struct{}{}
			<-ctx.Done()
		}
		return ctx.Err()
	}}})
	r.Release("1", nil)
	r.Start()
	<-delivering
	heldUntil := func() int64 { return testbed.Number(t, r.Database, "SELECT lease_until FROM relay") }
	first := heldUntil()
	testbed.Eventually(t, "the lease has been renewed", func() bool { return heldUntil() > first })
}
