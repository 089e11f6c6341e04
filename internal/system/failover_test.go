//go:build real && chaos

package system

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/winnow/winnow/internal/cli/clitest"
	"github.com/winnow/winnow/internal/testbed"
)

// These tests need the three brokers of make chaos.

// node is a broker's id, as services.sh takes it.
func node(id int32) string { return strconv.Itoa(int(id)) }

// partitionZero waits until a topic's first partition has a leader and so many replicas in step.
func partitionZero(c *clitest.Cluster, topic string, inStep int) (detail kadm.PartitionDetail) {
	testbed.Eventually(c.T, fmt.Sprint(topic, " has ", inStep, " replicas in step"), func() bool {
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
	c := clitest.NewCluster(t)
	testbed.Services(t, "down", "kafka", "3")
	t.Cleanup(func() { testbed.Services(t, "up", "kafka") })
	s := c.Serve()
	testbed.Eventually(t, "it waits", func() bool { return strings.Contains(s.Logged(), "only 2 of the brokers are up") })
	testbed.Services(t, "up", "kafka")
	s.Until("/readyz", 200, "")
	partitionZero(c, c.In, 3)
}

func TestFaultOfALeaderThatDiesDuringASend(t *testing.T) {
	c := clitest.NewCluster(t)
	c.Create(c.In, 1)
	s := c.Serve()
	s.Until("/readyz", 200, "")
	leader := partitionZero(c, c.In, 3).Leader
	proxy := clitest.ThroughProxy(s, func(batch int64) bool {
		if batch == 2 {
			crash(t, leader)
		}
		return true
	})
	clitest.Winnow(t, "send", clitest.Write(t, "suite.csv", clitest.ManyTests(4100)), "--project", "p", "--server", proxy)
	clitest.Contains(t, clitest.Winnow(t, s.With("release", "p", "1", "--strategy", "random")...), "of 4100 tests")
}

func TestFaultOfALeaderThatLacksWhatWasRead(t *testing.T) {
	c := clitest.NewCluster(t)
	unclean := map[string]*string{"min.insync.replicas": new("1"), "unclean.leader.election.enable": new("true")}
	_, err := c.Admin.CreateTopic(t.Context(), 1, 2, unclean, c.In)
	testbed.Must(t, err)
	replicas := partitionZero(c, c.In, 2).Replicas
	s := c.Serve()
	c.Write(c.Upsert("kept"))
	s.Until("/v1/projects/p", 200, `"tests": 1`)

	crash(t, replicas[1])
	partitionZero(c, c.In, 1)
	c.Write(c.Upsert("truncated"))
	s.Until("/v1/projects/p", 200, `"tests": 2`)
	s.Stop()

	crash(t, replicas[0])
	testbed.Services(t, "up", "kafka", node(replicas[1]))
	testbed.Eventually(t, "the replica that is behind leads", func() bool { return partitionZero(c, c.In, 1).Leader == replicas[1] })
	testbed.Services(t, "up", "kafka")
	clitest.Produce(t, c.NewClient(), c.Upsert("A"), c.Upsert("B"), c.Release("1", "100%"))

	if s = c.Serve(); s.Exit() != 1 || !strings.Contains(s.Logged(), "truncated") {
		t.Errorf("it ended with %d: %s", s.Exit(), s.Logged())
	}
	if got := c.Serve("--accept-gap").Selected("1"); got != "A B kept truncated" {
		t.Errorf("got %q", got)
	}
}
