package system

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"
)

// These tests also run on three brokers, in make chaos.

func TestFaultOfARecreatedInputTopic(t *testing.T) {
	c := newCluster(t)
	c.Create(c.in, 1)
	c.Write(c.upsert("old"), c.release("1", "100%"))
	s := c.serve()
	s.selected("1")
	s.stop()
	c.Delete(c.in)
	c.Create(c.in, 1)
	c.Write(c.release("2", "100%"), c.upsert("A"), c.upsert("B"), c.release("3", "100%"))

	if s = c.serve(); s.exit() != 1 || !strings.Contains(s.logged(), "recreated") {
		t.Errorf("it ended with %d: %s", s.exit(), s.logged())
	}
	s = c.serve("--accept-gap")
	if second, third := s.selected("2"), s.selected("3"); second != "old" || third != "A B old" {
		t.Errorf("the releases have %q and %q", second, third)
	}
	winnow(t, s.with("verify", "p", "1")...)
}

// joined returns the tests of a release, once all its parts are among some events.
func joined(events []published, release string) (selected []string, whole bool) {
	parts := map[int][]string{}
	want := -1
	for _, e := range events {
		if e.Data.Release == release {
			parts[e.Data.Part] = e.Data.Selected
			want = max(e.Data.Parts, 1)
		}
	}
	for _, part := range slices.Sorted(maps.Keys(parts)) {
		selected = append(selected, parts[part]...)
	}
	return selected, len(parts) == want
}

func TestFaultOfAnOutputTopicThatTakesLittle(t *testing.T) {
	c := newCluster(t)
	c.Create(c.in, 1)
	c.Create(c.out, 1, "max.message.bytes=5000")
	var records []*kgo.Record
	for i := range 100 {
		records = append(records, c.upsert(fmt.Sprintf("%0100d", i)))
	}
	// No part of an answer with such a rule fits.
	unsplittable := c.record("p", "release.requested", fields{"release": "refused", "pin_labels": slices.Repeat([]string{strings.Repeat("x", 1000)}, 6)})
	c.Write(append(records, unsplittable, c.release("large", "100%"))...)
	s, out := c.serve(), c.watch(c.out)

	eventually(t, "the large answer is published in parts", func() bool {
		selected, whole := joined(out("suite"), "large")
		return whole && len(selected) == 100
	})
	s.until("/readyz", 200, "refused 1 message")
	s.until("/metrics", 200, "winnow_outbox_set_aside 1")
	contains(t, winnow(t, s.with("status")...), "Set aside", "max.message.bytes")

	c.Set(c.out, "max.message.bytes", "100000")
	eventually(t, "the refused answer follows", func() bool {
		_, whole := joined(out("suite"), "refused")
		return whole
	})
	s.until("/v1/status", 200, `"set_aside": []`)
}

func TestFaultOfADeletedOutputTopic(t *testing.T) {
	c := newCluster(t)
	s := c.serve()
	s.until("/readyz", 200, "")
	c.Delete(c.out)
	c.Write(c.upsert("A"))
	c.Write(c.release("1", "100%"))
	s.selected("1")
	s.until("/v1/status", 200, `"outbox": 0`)
	out := c.watch(c.out)
	eventually(t, "the answer is on the new topic", func() bool { return len(out("suite")) > 0 })
}
