package testbed

import (
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// Kafka is a client that shares no code with Winnow's own.
type Kafka struct {
	*kgo.Client
	Admin *kadm.Client
	// Brokers has commas between its addresses.
	Brokers string
	t       testing.TB
}

// NewKafka connects to brokers until the test ends.
func NewKafka(t testing.TB, brokers string, options ...kgo.Opt) *Kafka {
	t.Helper()
	options = append(options, kgo.SeedBrokers(strings.Split(brokers, ",")...), kgo.MetadataMinAge(100*time.Millisecond))
	client, err := kgo.NewClient(options...)
	Must(t, err)
	t.Cleanup(client.Close)
	return &Kafka{Client: client, Admin: kadm.NewClient(client), Brokers: brokers, t: t}
}

// Create makes a topic on every broker, with settings of the form name=value.
func (k *Kafka) Create(topic string, partitions int32, settings ...string) {
	k.t.Helper()
	configs := map[string]*string{}
	for _, setting := range settings {
		name, value, _ := strings.Cut(setting, "=")
		configs[name] = &value
	}
	replicas := int16(1 + strings.Count(k.Brokers, ","))
	Eventually(k.t, "the topic "+topic+" is created", func() bool {
		_, err := k.Admin.CreateTopic(k.t.Context(), partitions, replicas, configs, topic)
		return err == nil
	})
	Eventually(k.t, "the topic "+topic+" has leaders", func() bool {
		ends, err := k.Admin.ListEndOffsets(k.t.Context(), topic)
		return err == nil && ends.Error() == nil && len(ends[topic]) == int(partitions)
	})
}

// Delete removes a topic, and makes the client forget it. It returns once every
// broker knows, since until then one may still take records that go with the topic.
func (k *Kafka) Delete(topic string) {
	k.t.Helper()
	topics, err := k.Topics(topic)
	Must(k.t, err)
	_, err = k.Admin.DeleteTopic(k.t.Context(), topic)
	Must(k.t, err)
	k.PurgeTopicsFromClient(topic)
	request := kmsg.NewPtrMetadataRequest()
	request.Topics = []kmsg.MetadataRequestTopic{{Topic: &topic}}
	for _, broker := range k.DiscoveredBrokers() {
		Eventually(k.t, "every broker has deleted "+topic, func() bool {
			known, err := request.RequestWith(k.t.Context(), broker)
			return err == nil && known.Topics[0].TopicID != topics[topic].ID
		})
	}
}

// Topics describes topics as they are now. It asks through a new client, which has nothing cached.
func (k *Kafka) Topics(names ...string) (kadm.TopicDetails, error) {
	admin, err := kadm.NewOptClient(kgo.SeedBrokers(strings.Split(k.Brokers, ",")...))
	if err != nil {
		return nil, err
	}
	defer admin.Close()
	return admin.ListTopics(k.t.Context(), names...)
}

// Set changes one setting of a topic.
func (k *Kafka) Set(topic, name, value string) {
	k.t.Helper()
	Eventually(k.t, name+" is set", func() bool {
		altered, err := k.Admin.AlterTopicConfigs(k.t.Context(), []kadm.AlterConfig{{Name: name, Value: &value}}, topic)
		return err == nil && altered[0].Err == nil
	})
}

// Write produces records, and waits until the brokers have them.
func (k *Kafka) Write(records ...*kgo.Record) {
	k.t.Helper()
	Must(k.t, k.ProduceSync(k.t.Context(), records...).FirstErr())
}
