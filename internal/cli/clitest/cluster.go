package clitest

import (
	"context"
	"encoding/json"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/winnow/winnow/internal/testbed"
)

// Cluster is a broker, a database, and topics that no other test uses.
type Cluster struct {
	*testbed.Kafka
	T                      *testing.T
	Broker, Database, Name string
	In, Out, Dead          string
}

// NewCluster returns one that lasts as long as the test.
func NewCluster(t *testing.T) *Cluster {
	name := testbed.Name()
	c := &Cluster{T: t, Broker: testbed.Broker(t), Database: testbed.Database(t), Name: name, In: name + ".in", Out: name + ".out", Dead: name + ".dead"}
	c.Kafka = testbed.NewKafka(t, c.Broker)
	return c
}

// NewClient returns another client of the broker.
func (c *Cluster) NewClient(options ...kgo.Opt) *kgo.Client {
	return testbed.NewKafka(c.T, c.Broker, options...).Client
}

// Serve starts a service on the cluster.
func (c *Cluster) Serve(args ...string) *Instance {
	return Serve(c.T, append([]string{
		"--brokers", c.Broker, "--database", c.Database, "--group", c.Name, "--topic", c.In, "--out-topic", c.Out, "--dead-letter-topic", c.Dead,
	}, args...)...)
}

// Fields is an object of JSON.
type Fields = map[string]any

// Marshal writes a value as JSON.
func Marshal(value any) []byte {
	data, _ := json.Marshal(value)
	return data
}

// Record is an event in structured mode, of the project p unless its data names one.
func (c *Cluster) Record(key, eventType string, data Fields) *kgo.Record {
	return &kgo.Record{Topic: c.In, Key: []byte(key), Value: Marshal(CloudEvent(eventType, data))}
}

// Upsert is the record of a test of the project p.
func (c *Cluster) Upsert(id string) *kgo.Record {
	return c.Record(id, "test.upserted", Fields{"id": id, "title": "check " + id})
}

// Release is the record of a request of the project p.
func (c *Cluster) Release(name, budget string) *kgo.Record {
	return c.Record("p", "release.requested", Fields{"release": name, "budget": budget})
}

// Produce writes records, and waits until the broker has them.
func Produce(t *testing.T, client *kgo.Client, records ...*kgo.Record) {
	t.Helper()
	testbed.Must(t, client.ProduceSync(t.Context(), records...).FirstErr())
}

// Published is an event that the service produced.
type Published struct {
	ID, Type string
	Time     time.Time
	Data     struct {
		Project, Release, Code, Cause string
		Selected                      []string
		Total, Part, Parts, Offset    int
		Requirements                  struct{ Covered int }
	}
	Size int
}

// Watch follows a topic, and returns a function that gives the events so far with a type's prefix.
func (c *Cluster) Watch(topic string) func(prefix string) []Published {
	var mu sync.Mutex
	var events []Published
	client := c.NewClient(kgo.ConsumeTopics(topic), kgo.FetchMaxWait(200*time.Millisecond))
	go func() {
		for fetches := client.PollFetches(context.Background()); !fetches.IsClientClosed(); fetches = client.PollFetches(context.Background()) {
			mu.Lock()
			for _, r := range fetches.Records() {
				e := Published{Size: len(r.Value)}
				_ = json.Unmarshal(r.Value, &e) // a draft's summary has other types of field
				events = append(events, e)
			}
			mu.Unlock()
		}
	}()
	return func(prefix string) []Published {
		mu.Lock()
		defer mu.Unlock()
		return slices.DeleteFunc(slices.Clone(events), func(e Published) bool { return !strings.HasPrefix(e.Type, "winnow."+prefix) })
	}
}

// CloudEvent is an event of the project p unless its data names one, with more attributes in pairs.
func CloudEvent(eventType string, data Fields, more ...string) Fields {
	if data["project"] == nil {
		data["project"] = "p"
	}
	e := Fields{"specversion": "1.0", "id": testbed.Name(), "source": "test", "type": "winnow." + eventType, "data": data}
	for n := 0; n < len(more); n += 2 {
		e[more[n]] = more[n+1]
	}
	return e
}
