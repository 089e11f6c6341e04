package system

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/winnow/winnow/internal/cli/clitest"
	"github.com/winnow/winnow/internal/testbed"
)

// These tests also run on three brokers, in make chaos.

func TestFaultOfARecreatedInputTopic(t *testing.T) {
	c := clitest.NewCluster(t)
	c.Create(c.In, 1)
	c.Write(c.Upsert("old"), c.Release("1", "100%"))
	s := c.Serve()
	s.Selected("1")
	s.Stop()
	c.Delete(c.In)
	c.Create(c.In, 1)
	c.Write(c.Release("2", "100%"), c.Upsert("A"), c.Upsert("B"), c.Release("3", "100%"))

	if s = c.Serve(); s.Exit() != 1 || !strings.Contains(s.Logged(), "recreated") {
		t.Errorf("it ended with %d: %s", s.Exit(), s.Logged())
	}
	s = c.Serve("--accept-gap")
	if second, third := s.Selected("2"), s.Selected("3"); second != "old" || third != "A B old" {
		t.Errorf("the releases have %q and %q", second, third)
	}
	clitest.Winnow(t, s.With("verify", "p", "1")...)
}

// joined returns the tests of a release, once all its parts are among some events.
func joined(events []clitest.Published, release string) (selected []string, whole bool) {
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
	c := clitest.NewCluster(t)
	c.Create(c.In, 1)
	c.Create(c.Out, 1, "max.message.bytes=5000")
	var records []*kgo.Record
	for i := range 100 {
		records = append(records, c.Upsert(fmt.Sprintf("%0100d", i)))
	}
	// No part of an answer with such a rule fits.
	unsplittable := c.Record("p", "release.requested", fields{"release": "refused", "pin_labels": slices.Repeat([]string{strings.Repeat("x", 1000)}, 6)})
	c.Write(append(records, unsplittable, c.Release("large", "100%"))...)
	s, out := c.Serve(), c.Watch(c.Out)

	testbed.Eventually(t, "the large answer is published in parts", func() bool {
		selected, whole := joined(out("suite"), "large")
		return whole && len(selected) == 100
	})
	s.Until("/readyz", 200, "refused 1 message")
	s.Until("/metrics", 200, "winnow_outbox_set_aside 1")
	clitest.Contains(t, clitest.Winnow(t, s.With("status")...), "Set aside", "max.message.bytes")

	c.Set(c.Out, "max.message.bytes", "100000")
	testbed.Eventually(t, "the refused answer follows", func() bool {
		_, whole := joined(out("suite"), "refused")
		return whole
	})
	s.Until("/v1/status", 200, `"set_aside": []`)
}

func TestFaultOfADeletedOutputTopic(t *testing.T) {
	c := clitest.NewCluster(t)
	s := c.Serve()
	s.Until("/readyz", 200, "")
	c.Delete(c.Out)
	c.Write(c.Upsert("A"))
	c.Write(c.Release("1", "100%"))
	s.Selected("1")
	s.Until("/v1/status", 200, `"outbox": 0`)
	out := c.Watch(c.Out)
	testbed.Eventually(t, "the answer is on the new topic", func() bool { return len(out("suite")) > 0 })
}
