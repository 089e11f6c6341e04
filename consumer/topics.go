package consumer

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/segmentio/kafka-go"
)

// Prepare creates the topics that are missing.
func (k *Kafka) Prepare(ctx context.Context) error { return k.create(ctx, k.config.allTopics()) }

// create makes those of some topics that are missing.
func (k *Kafka) create(ctx context.Context, topics []string) error {
	client, transport := k.connect() // for metadata that is not cached
	defer transport.CloseIdleConnections()
	metadata, err := client.Metadata(ctx, &kafka.MetadataRequest{Topics: topics})
	if err != nil {
		return k.explain(err)
	}
	var missing []string
	for _, topic := range metadata.Topics {
		if errors.Is(topic.Error, kafka.UnknownTopicOrPartition) {
			missing = append(missing, topic.Name)
		} else if topic.Error != nil {
			return k.explain(fmt.Errorf("topic %s: %w", topic.Name, topic.Error))
		}
	}
	if len(missing) == 0 {
		return nil
	}
	replicas, err := k.replicas(ctx, client, metadata.Brokers)
	if err != nil {
		return err
	}
	request := &kafka.CreateTopicsRequest{}
	for _, name := range missing {
		request.Topics = append(request.Topics, k.newTopic(name, replicas))
	}
	created, err := client.CreateTopics(ctx, request)
	if err != nil {
		return k.explain(err)
	}
	for name, err := range created.Errors {
		if err == nil && slices.Contains(k.config.Topics, name) && k.config.isForeign(name) {
			k.config.Log.Warn("a topic to be mapped did not exist, and was created empty; check its name", "topic", name)
		} else if err == nil {
			k.config.Log.Info("created a topic", "topic", name, "replicas", replicas)
		} else if !errors.Is(err, kafka.TopicAlreadyExists) {
			return k.explain(fmt.Errorf("creating the topic %s: %w", name, err))
		}
	}
	return nil
}

// newTopic gives input topics unlimited retention, since they are the log.
func (k *Kafka) newTopic(name string, replicas int) kafka.TopicConfig {
	topic := kafka.TopicConfig{
		Topic:             name,
		NumPartitions:     1,
		ReplicationFactor: replicas,
		ConfigEntries:     []kafka.ConfigEntry{{ConfigName: "cleanup.policy", ConfigValue: "delete"}},
	}
	if slices.Contains(k.config.Topics, name) {
		topic.NumPartitions = k.config.Partitions
		topic.ConfigEntries = append(topic.ConfigEntries,
			kafka.ConfigEntry{ConfigName: "retention.ms", ConfigValue: "-1"},
			kafka.ConfigEntry{ConfigName: "retention.bytes", ConfigValue: "-1"})
	}
	return topic
}

// replicas is how many a new topic gets. It fails while too few brokers are up.
func (k *Kafka) replicas(ctx context.Context, client *kafka.Client, up []kafka.Broker) (replicas int, err error) {
	const most = 3
	replicas = k.config.Replicas
	if replicas == 0 {
		intended, err := k.intendedBrokers(ctx, client, up)
		if err != nil {
			return 0, k.explain(err)
		}
		replicas = min(most, max(intended, len(up), 1))
	}
	if replicas > len(up) {
		return 0, fmt.Errorf("a new topic is to have %d replicas, and only %d of the brokers are up; --replicas sets another number", replicas, len(up))
	}
	return replicas, nil
}

// intendedBrokers is how many brokers a cluster has at least once all have started.
// Consumer groups need as many as the replicas of their own topic.
func (k *Kafka) intendedBrokers(ctx context.Context, client *kafka.Client, up []kafka.Broker) (int, error) {
	const offsets, inSync = "offsets.topic.replication.factor", "min.insync.replicas"
	if len(up) == 0 {
		return 0, kafka.BrokerNotAvailable
	}
	settings, err := settingsOf(ctx, client, kafka.ResourceTypeBroker, strconv.Itoa(up[0].ID), offsets, inSync)
	if isRefusal(err) {
		k.config.Log.Warn("the brokers' settings cannot be read, so new topics follow the brokers that are up; --replicas sets their number", "error", err)
		return 0, nil
	}
	return max(number(settings[offsets]), number(settings[inSync])), err
}

// number is 0 for a setting that a broker does not have.
func number(setting string) int {
	n, _ := strconv.Atoi(setting)
	return n
}

// isRefusal reports whether a broker answered, and would answer the same again.
func isRefusal(err error) bool {
	var code kafka.Error
	if errors.As(err, &code) {
		// kafka-go counts these as final, but they come with a broker's start or stop.
		passing := []kafka.Error{kafka.BrokerNotAvailable, kafka.ReplicaNotAvailable, kafka.InvalidReplicationFactor, kafka.Unknown}
		return !code.Temporary() && !slices.Contains(passing, code)
	}
	return errors.As(err, new(*FatalError))
}

// explain names the brokers in an error, and makes it fatal if it is a refusal rather than an outage.
func (k *Kafka) explain(err error) error {
	if isRefusal(err) || errors.As(err, new(*tls.CertificateVerificationError)) {
		return fatalf("Kafka at %s refused: %v", strings.Join(k.config.Brokers, ","), err)
	}
	return fmt.Errorf("reaching Kafka at %s: %w", strings.Join(k.config.Brokers, ","), err)
}

// topicConfig is what a producer must know of a topic.
type topicConfig struct {
	compacted  bool
	batchBytes int
}

func (k *Kafka) describe(ctx context.Context, topic string) (topicConfig, error) {
	const policy, limit, usualLimit = "cleanup.policy", "max.message.bytes", 1 << 20
	settings, err := settingsOf(ctx, k.client, kafka.ResourceTypeTopic, topic, policy, limit)
	return topicConfig{
		compacted:  strings.Contains(settings[policy], "compact"),
		batchBytes: cmp.Or(number(settings[limit]), usualLimit),
	}, err
}

func settingsOf(ctx context.Context, client *kafka.Client, kind kafka.ResourceType, name string, keys ...string) (map[string]string, error) {
	response, err := client.DescribeConfigs(ctx, &kafka.DescribeConfigsRequest{
		Resources: []kafka.DescribeConfigRequestResource{{ResourceType: kind, ResourceName: name, ConfigNames: keys}},
	})
	if err != nil {
		return nil, err
	}
	settings := map[string]string{}
	for _, resource := range response.Resources {
		if resource.Error != nil {
			return nil, fmt.Errorf("reading the settings of %s: %w", name, resource.Error)
		}
		for _, entry := range resource.ConfigEntries {
			settings[entry.ConfigName] = entry.ConfigValue
		}
	}
	return settings, nil
}

func partitionsOf(ctx context.Context, client *kafka.Client, topic string) ([]int, error) {
	metadata, err := client.Metadata(ctx, &kafka.MetadataRequest{Topics: []string{topic}})
	if err != nil {
		return nil, err
	}
	if len(metadata.Topics) != 1 || len(metadata.Topics[0].Partitions) == 0 {
		return nil, fmt.Errorf("topic %s: %w", topic, kafka.UnknownTopicOrPartition)
	}
	numbers := make([]int, len(metadata.Topics[0].Partitions))
	for i := range numbers {
		numbers[i] = i
	}
	return numbers, metadata.Topics[0].Error
}
