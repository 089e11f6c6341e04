package consumer

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/segmentio/kafka-go"

	"github.com/winnow/winnow/internal/support/wait"
)

// watchEvery is how often the number of partitions is looked at.
const watchEvery = 2 * time.Second

// dealer shares the partitions out among the members of the group, when this instance is its leader.
//
// kafka-go watches for new partitions only from some time after they were shared out. So it would never
// notice those of a topic that was created just before the group formed, and that a broker did not know yet.
type dealer struct {
	kafka.GroupBalancer
	// dealt counts the partitions of each topic that were shared out. It is nil unless this instance did that for the present generation.
	dealt atomic.Pointer[map[string]int]
}

// UserData is called for each attempt to join.
func (d *dealer) UserData() ([]byte, error) {
	d.dealt.Store(nil)
	return d.GroupBalancer.UserData()
}

// AssignGroups is called on the leader.
func (d *dealer) AssignGroups(members []kafka.GroupMember, partitions []kafka.Partition) kafka.GroupMemberAssignments {
	counts := map[string]int{}
	for _, p := range partitions {
		counts[p.Topic]++
	}
	d.dealt.Store(&counts)
	return d.GroupBalancer.AssignGroups(members, partitions)
}

// awaitUndealt returns once a topic has a partition that this instance left out of its deal, or when ctx ends.
func (k *Kafka) awaitUndealt(ctx context.Context) {
	for wait.For(ctx, watchEvery) {
		dealt := k.dealer.dealt.Load()
		if dealt == nil {
			continue
		}
		for _, topic := range k.config.Topics {
			partitions, _ := partitionsOf(ctx, k.client, topic) // after an outage it is asked again
			if len(partitions) > (*dealt)[topic] {
				k.config.Log.Info("a topic has partitions that nobody reads, so the group forms anew", "topic", topic)
				return
			}
		}
	}
}
