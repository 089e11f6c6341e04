//go:build real && chaos

package system

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/winnow/winnow/internal/testbed"
)

// These tests need the three brokers of make chaos.

// node is a broker's id, as services.sh takes it.
func node(id int32) string { return strconv.Itoa(int(id)) }

// partitionZero waits until a topic's first partition has a leader and so many replicas in step.
func (c *cluster) partitionZero(topic string, inStep int) (detail kadm.PartitionDetail) {
	eventually(c.t, fmt.Sprint(topic, " has ", inStep, " replicas in step"), func() bool {
		topics, err := c.Topics(topic)
		detail = topics[topic].Partitions[0]
		return err == nil && detail.Err == nil && detail.Leader > 0 && len(detail.ISR) == inStep
	})
	return detail
}

func crash(t *testing.T, id int32) {
	testbed.Services(t, "crash", "kafka", node(id))
	t.Cleanup(func() { testbed.Services(t, "up", "kafka") })
}

func TestFaultOfABrokerThatIsStillStarting(t *testing.T) {
	c := newCluster(t)
	testbed.Services(t, "down", "kafka", "3")
	t.Cleanup(func() { testbed.Services(t, "up", "kafka") })
	s := c.serve()
	eventually(t, "it waits", func() bool { return strings.Contains(s.logged(), "only 2 of the brokers are up") })
	testbed.Services(t, "up", "kafka")
	s.until("/readyz", 200, "")
	c.partitionZero(c.in, 3)
}

func TestFaultOfALeaderThatDiesDuringASend(t *testing.T) {
	c := newCluster(t)
	c.Create(c.in, 1)
	s := c.serve()
	s.until("/readyz", 200, "")
	leader := c.partitionZero(c.in, 3).Leader
	proxy := throughProxy(s, func(batch int64) bool {
		if batch == 2 {
			crash(t, leader)
		}
		return true
	})
	winnow(t, "send", write(t, "suite.csv", manyTests(4100)), "--project", "p", "--server", proxy)
	contains(t, winnow(t, s.with("release", "p", "1", "--strategy", "random")...), "of 4100 tests")
}

func TestFaultOfALeaderThatLacksWhatWasRead(t *testing.T) {
	c := newCluster(t)
	unclean := map[string]*string{"min.insync.replicas": new("1"), "unclean.leader.election.enable": new("true")}
	_, err := c.Admin.CreateTopic(t.Context(), 1, 2, unclean, c.in)
	must(t, err)
	replicas := c.partitionZero(c.in, 2).Replicas
	s := c.serve()
	c.Write(c.upsert("kept"))
	s.until("/v1/projects/p", 200, `"tests": 1`)

	crash(t, replicas[1])
	c.partitionZero(c.in, 1)
	c.Write(c.upsert("truncated"))
	s.until("/v1/projects/p", 200, `"tests": 2`)
	s.stop()

	crash(t, replicas[0])
	testbed.Services(t, "up", "kafka", node(replicas[1]))
	eventually(t, "the replica that is behind leads", func() bool { return c.partitionZero(c.in, 1).Leader == replicas[1] })
	testbed.Services(t, "up", "kafka")
	produce(t, c.client(), c.upsert("A"), c.upsert("B"), c.release("1", "100%"))

	if s = c.serve(); s.exit() != 1 || !strings.Contains(s.logged(), "truncated") {
		t.Errorf("it ended with %d: %s", s.exit(), s.logged())
	}
	if got := c.serve("--accept-gap").selected("1"); got != "A B kept truncated" {
		t.Errorf("got %q", got)
	}
}
