package consumer

import (
	"sync"
	"testing"

	"github.com/segmentio/kafka-go"

	"github.com/winnow/winnow/internal/testbed"
)

// lateBalancer lets a test act after the leader has asked for the partitions, and before the group has formed.
type lateBalancer struct {
	kafka.RoundRobinGroupBalancer
	meanwhile func()
}

func (b lateBalancer) AssignGroups(members []kafka.GroupMember, partitions []kafka.Partition) kafka.GroupMemberAssignments {
	b.meanwhile()
	return b.RoundRobinGroupBalancer.AssignGroups(members, partitions)
}

func TestATopicThatAppearsWhileTheGroupFormsIsRead(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	isDealing, isCreated := make(chan struct{}), make(chan struct{})
	r.dealer.GroupBalancer = lateBalancer{meanwhile: sync.OnceFunc(func() {
		close(isDealing)
		select {
		case <-isCreated:
		case <-t.Context().Done():
		}
	})}
	r.read()
	<-isDealing
	testbed.Eventually(t, "the topic is known", func() bool {
		err := r.Prepare(t.Context()) // the broker may have made it already, on being asked for it
		partitions, _ := partitionsOf(t.Context(), r.client, r.in)
		return err == nil && len(partitions) > 0
	})
	close(isCreated)
	r.write("late")
	if got := r.consumed(1); got != "late" {
		t.Errorf("got %q", got)
	}
}
