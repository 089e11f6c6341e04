package service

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
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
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
	for name, messageBytes := range map[string]int{"from one message": 900_000, "from larger parts": 6000} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, Config{Broker: &fakeBroker{fault: refuseAbove(3000)}, MessageBytes: messageBytes})
			for n := range 52 {
				r.upsert(nil, fmt.Sprintf("%0100d", n))
			}
			r.release("1", nil)
			r.start()
			var joined []string
			parts := r.published("suite")
			for i, e := range parts {
				part := dataOf[schema.Recommendation](t, e)
				joined = append(joined, part.Selected...)
				if part.Part != i+1 || part.Parts != len(parts) {
					t.Errorf("message %d of %d is part %d of %d", i+1, len(parts), part.Part, part.Parts)
				}
			}
			if !slices.Equal(joined, r.await("1").Recommendation.Selected) {
				t.Errorf("the parts have %d tests", len(joined))
			}
		})
	}
}

func TestANoticeThatIsTooLargeForItsTopicIsCut(t *testing.T) {
	r := newRig(t, Config{Broker: &fakeBroker{fault: refuseAbove(3000)}})
	r.log("test.upserted", fields{"steps": strings.Repeat("no id ", 2000)})
	r.start()
	if notices := r.published("event.rejected"); len(notices) != 1 || !dataOf[schema.DeadLetter](t, notices[0]).Truncated {
		t.Errorf("got %d notices", len(notices))
	}
}

func TestARefusedAnswerHoldsUpNoOther(t *testing.T) {
	r := newRig(t, Config{Quiet: time.Hour, Broker: &fakeBroker{fault: func(_ context.Context, value []byte) error {
		if bytes.Contains(value, []byte("unwelcome")) {
			return &event.Refusal{Cause: errors.New("not authorized")}
		}
		return nil
	}}})
	r.upsert(nil, "A")
	r.release("unwelcome", nil)
	r.release("welcome", nil)
	r.start()
	if answers := r.published("suite"); len(answers) != 1 {
		t.Fatalf("%d answers were published", len(answers))
	}
	status, err := r.Status(t.Context())
	if err != nil || fmt.Sprint(status.SetAside) != "[{not authorized 1}]" {
		t.Errorf("the status has %v: %v", status.SetAside, err)
	}

	r.broker.set(func() { r.broker.fault = nil })
	must(t, r.store.SetAside(t.Context(), 1, "not authorized", 0)) // its rest is over
	testbed.Eventually(t, "it is published once the broker takes it", func() bool { return len(r.published("suite")) == 2 })
}

func TestTheRelayKeepsItsLeaseWhileItDelivers(t *testing.T) {
	const lease = time.Second
	delivering := make(chan struct{}, 1)
	r := newRig(t, Config{Lease: lease, Broker: &fakeBroker{fault: func(ctx context.Context, value []byte) error {
		if value != nil {
			delivering <- struct{}{}
			<-ctx.Done()
		}
		return ctx.Err()
	}}})
	r.release("1", nil)
	r.start()
	<-delivering
	time.Sleep(2 * lease)
	if taken, err := r.store.Outbox(t.Context(), "another", lease); len(taken) > 0 || err != nil {
		t.Errorf("another relay took %d messages: %v", len(taken), err)
	}
}

func TestARequestThatKafkaLostIsFailed(t *testing.T) {
	r := newRig(t, Config{Broker: &fakeBroker{ends: []int64{1}}})
	requests, err := event.CheckAll([]schema.Event{r.event("release.requested", fields{"release": "1"})}, event.MaxBytes)
	must(t, err)
	must(t, r.Submit(t.Context(), requests))

	sent, ends, err := r.sweep(t.Context(), nil, nil)
	must(t, err)
	_, _, err = r.sweep(t.Context(), sent, ends)
	must(t, err)
	r.waits("1", "") // its partition is not read yet

	must(t, r.Consume(t.Context(), store.Stretch{From: store.Place{Offset: store.Offset{Topic: "t"}}, Next: 1}, nil))
	r.start()
	r.expect("1", schema.CodeLost)
	if failed := r.published("suite.failed"); len(failed) != 1 {
		t.Errorf("%d failures were published", len(failed))
	}
}
