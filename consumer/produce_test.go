package consumer

import (
	"context"
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kfake"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/testbed"
)

func (r *rig) end(topic string) int64 {
	ends, err := r.other.Admin.ListEndOffsets(r.t.Context(), topic)
	must(r.t, err)
	return ends[topic][0].Offset
}

func TestSendKeepsWithinTheTopicsLimit(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.other.Create(r.in, 1, "max.message.bytes=10000")
	limit, err := r.EventBytes(t.Context(), "p")
	must(t, err)

	var refusal *event.Refusal
	err = r.Send(t.Context(), "p", [][]byte{[]byte("small"), make([]byte, limit+1)})
	if !errors.As(err, &refusal) || refusal.EventBytes != limit || !errors.Is(err, event.ErrTooLarge) || r.end(r.in) != 0 {
		t.Errorf("one event too large: %d were sent, and the error is %v", r.end(r.in), err)
	}

	events := append(slices.Repeat([][]byte{make([]byte, 4000)}, 9), make([]byte, limit))
	must(t, r.Send(t.Context(), "p", events))
	if got := r.end(r.in); got != 10 {
		t.Errorf("%d events were sent", got)
	}
}

func TestPublish(t *testing.T) {
	t.Parallel()
	answer := [][]byte{[]byte("answer")}

	t.Run("creates a deleted topic again", func(t *testing.T) {
		r := newRig(t)
		must(t, r.Prepare(t.Context()))
		must(t, r.Publish(t.Context(), false, "p", answer))
		r.other.Delete(r.config.OutTopic)
		testbed.Eventually(t, "an answer is published", func() bool {
			ctx, cancel := context.WithTimeout(t.Context(), time.Second)
			defer cancel()
			return r.Publish(ctx, false, "p", answer) == nil
		})
	})

	t.Run("to a compacted topic is a refusal", func(t *testing.T) {
		r := newRig(t)
		r.other.Create(r.config.OutTopic, 1, "cleanup.policy=compact")
		if err := r.Publish(t.Context(), false, "p", answer); !errors.As(err, new(*event.Refusal)) {
			t.Errorf("got %v", err)
		}
	})
}

func TestTopicsWaitForTheBrokersThatAreStillStarting(t *testing.T) {
	t.Parallel()
	cluster, err := kfake.NewCluster(kfake.NumBrokers(1), kfake.BrokerConfigs(map[string]string{"offsets.topic.replication.factor": "3"}))
	must(t, err)
	t.Cleanup(cluster.Close)
	r := rigOn(t, cluster.ListenAddrs()[0])
	err = r.Prepare(t.Context())
	if err == nil || errors.As(err, new(*FatalError)) || cluster.TopicInfo(r.in) != nil {
		t.Fatalf("with one broker of three it gave %v", err)
	}

	for range 2 {
		_, _, err := cluster.AddNode(-1, 0)
		must(t, err)
	}
	must(t, r.Prepare(t.Context()))
	if replicas := cluster.TopicInfo(r.in).NumReplicas; replicas != 3 {
		t.Errorf("the topic has %d replicas", replicas)
	}
}
