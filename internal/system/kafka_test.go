package system

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

func TestEventsInAndARecommendationOut(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	s := c.serve("--draft-quiet", "200ms")
	s.until("/readyz", 200, "")
	out, dead := c.watch(c.out), c.watch(c.dead)

	var suite struct{ Tests []fields }
	must(t, json.Unmarshal([]byte(winnow(t, "inspect", sample, "--format", "json")), &suite))
	var records []*kgo.Record
	for _, test := range slices.Backward(suite.Tests) {
		records = append(records, c.record(fmt.Sprint(test["id"]), "test.upserted", test))
	}
	binaryMode := &kgo.Record{Topic: c.in, Value: []byte(`{"project": "p", "release": "4.2", "budget": "30%"}`)}
	for name, value := range map[string]string{"specversion": "1.0", "id": "r1", "source": "ci", "type": "winnow.release.requested"} {
		binaryMode.Headers = append(binaryMode.Headers, kgo.RecordHeader{Key: "ce_" + name, Value: []byte(value)})
	}
	produce(t, c.Client, append(records,
		&kgo.Record{Topic: c.in, Value: []byte("\x00\xffnot JSON")}, &kgo.Record{Topic: c.in, Key: []byte("a null value")},
		&kgo.Record{Topic: c.in, Value: []byte(`{"specversion": "1.0", "type": "com.example.other"}`)},
		c.upsert("a\x00b"), c.upsert(strings.Repeat("x", 5000)), c.release("bad", "half"),
		c.record("q", "release.requested", fields{"project": "unknown", "release": "none"}), binaryMode,
	)...)
	produce(t, c.Client, &kgo.Record{Topic: c.in, Value: binaryMode.Value, Headers: binaryMode.Headers})

	eventually(t, "all is published", func() bool { return len(out("suite")) >= 3 && len(dead("")) >= 5 && len(out("draft")) > 0 })
	want, got := strings.Fields(winnow(t, "minimize", sample, "--budget", "30%", "--format", "ids")), out("suite.recommended")
	if len(got) != 1 || !slices.Equal(got[0].Data.Selected, want) || got[0].Data.Requirements.Covered != 24 {
		t.Errorf("got %+v, want %v", got, want)
	}
	contains(t, fmt.Sprint(out("suite.failed")), "p bad invalid_request", "unknown none no_tests")
	contains(t, winnow(t, "dead-letters", "list", "--server", s.url), "invalid JSON", "null value", "control character", "limit is 1024", `"half"`)
	contains(t, s.until("/metrics", 200, "winnow_outbox_messages 0"), "winnow_dead_letters 5", "winnow_consumer_lag", "winnow_job_seconds", "winnow_outbox_age")

	corrected := filepath.Join(t.TempDir(), "corrected.json")
	must(t, os.WriteFile(corrected, c.upsert("mended").Value, 0o600))
	if _, stderr, code := try("dead-letters", "retry", "1", "--server", s.url); code != 1 || !strings.Contains(stderr, "stays") {
		t.Errorf("retrying what is still bad: %d, %s", code, stderr)
	}
	winnow(t, "dead-letters", "retry", "1", "--file", corrected, "--server", s.url)
	contains(t, winnow(t, "release", "p", "4.3", "--budget", "100%", "--server", s.url), "mended", "139 of 139")
	contains(t, strings.Join(strings.Fields(winnow(t, "status", "--server", s.url)), " "), "Dead letters 4")
	s.stop()
}

func TestTransactions(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	c.Create(c.in, 2)
	s, producer := c.serve(), c.client(kgo.TransactionalID(c.name), kgo.RecordPartitioner(kgo.ManualPartitioner()))
	for _, step := range []struct {
		id  string
		end kgo.TransactionEndTry
	}{{"aborted", kgo.TryAbort}, {"committed", kgo.TryCommit}, {"aborted-too", kgo.TryAbort}} {
		must(t, producer.BeginTransaction())
		produce(t, producer, c.upsert(step.id))
		must(t, producer.EndTransaction(t.Context(), step.end))
	}
	// A release in another partition waits for a transaction that is open.
	must(t, producer.BeginTransaction())
	produce(t, producer, c.upsert("slow"))
	release := c.release("1", "100%")
	release.Partition = 1
	produce(t, c.client(kgo.RecordPartitioner(kgo.ManualPartitioner())), release)
	s.until("/v1/projects/p/releases/1", 202, "transaction")
	must(t, producer.EndTransaction(t.Context(), kgo.TryCommit))
	if got := s.selected("1"); got != "committed slow" {
		t.Errorf("got %s", got)
	}
	s.until("/v1/dead-letters", 200, "[]")
}

func TestCompressionSeveralTopicsAndAddedPartitions(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	c.Create(c.in, 1)
	c.Create(c.name+".more", 3)
	s := c.serve("--topic", c.name+".more")
	s.until("/readyz", 200, "")
	grow := kmsg.NewPtrCreatePartitionsRequest()
	grow.Topics = []kmsg.CreatePartitionsRequestTopic{{Topic: c.in, Count: 5}}
	_, err := grow.RequestWith(t.Context(), c)
	must(t, err)
	s.until("/v1/status", 200, `"partition": 4`)
	for i, codec := range []kgo.CompressionCodec{kgo.NoCompression(), kgo.GzipCompression(), kgo.SnappyCompression(), kgo.Lz4Compression(), kgo.ZstdCompression()} {
		r := c.record("", "test.upserted", fields{"id": fmt.Sprint(i), "steps": strings.Repeat("worth compressing ", 200)})
		r.Partition = int32(i)
		produce(t, c.client(kgo.ProducerBatchCompression(codec), kgo.RecordPartitioner(kgo.ManualPartitioner())), r)
	}
	release := c.release("1", "100%")
	release.Topic = c.name + ".more"
	produce(t, c.Client, release)
	if got := s.selected("1"); got != "0 1 2 3 4" {
		t.Errorf("got %s", got)
	}
}

func TestALargeAnswerGoesInParts(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	c.Create(c.in, 6)
	c.Create(c.out, 1)
	var records []*kgo.Record
	for i := range 300 {
		records = append(records, c.upsert(fmt.Sprintf("%0100d", i)))
	}
	produce(t, c.Client, records...)
	produce(t, c.Client, c.release("1", "100%"))
	s, out := c.serve("--max-message-bytes", "10000"), c.watch(c.out)
	eventually(t, "all parts came", func() bool { return len(out("suite")) > 1 && len(out("suite")) == out("suite")[0].Data.Parts })
	var joined []string
	for i, part := range out("suite") {
		if joined = append(joined, part.Data.Selected...); part.size > 10000 || part.Data.Part != i+1 || !strings.HasSuffix(part.ID, fmt.Sprint("-", i+1)) {
			t.Errorf("part %d has %d bytes and the id %s", part.Data.Part, part.size, part.ID)
		}
	}
	if whole := strings.Fields(s.until("/v1/projects/p/releases/1?format=ids", 200, "")); len(whole) != 300 || !slices.Equal(joined, whole) {
		t.Errorf("the parts have %d tests, and the whole %d", len(joined), len(whole))
	}
}

func TestLostOffsetsStopTheService(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	c.Create(c.in, 1)
	produce(t, c.Client, c.upsert("lost"), c.upsert("kept"), c.release("1", "100%"))
	truncate := kmsg.NewPtrDeleteRecordsRequest()
	truncate.Topics = []kmsg.DeleteRecordsRequestTopic{{Topic: c.in, Partitions: []kmsg.DeleteRecordsRequestTopicPartition{{Offset: 1}}}}
	_, err := truncate.RequestWith(t.Context(), c)
	must(t, err)
	for flag, want := range map[string]string{"--rebuild": "is truncated", "--rebuild=false": "--accept-gap"} {
		if s := c.serve(flag); s.exit() != 1 || !strings.Contains(s.logged(), want) {
			t.Errorf("with %s it ended with %d: %s", flag, s.exit(), s.logged())
		}
	}
	if got := c.serve("--accept-gap").selected("1"); got != "kept" {
		t.Errorf("got %s", got)
	}
}

func TestARebuildGivesTheSameAnswersAndPublishesNothing(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	c.Create(c.out, 1)
	first, out := c.serve("--draft-quiet", "50ms"), c.watch(c.out)
	winnow(t, "send", sample, "--project", "p", "--brokers", c.broker, "--topic", c.in)
	var answers []string
	for i := range 3 {
		answers = append(answers, winnow(t, "release", "p", fmt.Sprint(i), "--format", "ids", "--server", first.url))
		produce(t, c.Client, c.record("p", "test.deleted", fields{"id": strings.Fields(answers[i])[0]}))
	}
	first.until("/v1/projects/p/draft", 200, `"total": 135`)
	first.until("/v1/status", 200, `"outbox": 0`)
	first.stop()
	if s := c.serve("--rebuild"); s.exit() != 1 || !strings.Contains(s.logged(), "needs an empty database") {
		t.Errorf("a rebuild over data: %s", s.logged())
	}

	restart := time.Now()
	second := c.serve("--rebuild", "--database", newCluster(t).database, "--draft-quiet", "50ms")
	for i, want := range answers {
		if got := second.until(fmt.Sprint("/v1/projects/p/releases/", i, "?format=ids"), 200, ""); got != want {
			t.Errorf("release %d differs after a replay", i)
		}
	}
	second.until("/v1/projects/p/draft", 200, `"total": 135`)
	winnow(t, "release", "p", "new", "--server", second.url)
	eventually(t, "the new release is published", func() bool { return strings.Contains(fmt.Sprint(out("suite")), "p new") })
	if again := slices.DeleteFunc(out(""), func(e published) bool { return e.Time.Before(restart) }); len(again) != 1 {
		t.Errorf("the rebuild published %+v", again)
	}
}
