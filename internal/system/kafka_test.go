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

	"github.com/winnow/winnow/internal/cli/clitest"
	"github.com/winnow/winnow/internal/testbed"
)

func TestEventsInAndARecommendationOut(t *testing.T) {
	t.Parallel()
	c := clitest.NewCluster(t)
	s := c.Serve("--draft-quiet", "200ms")
	s.Until("/readyz", 200, "")
	out, dead := c.Watch(c.Out), c.Watch(c.Dead)

	var suite struct{ Tests []fields }
	testbed.Must(t, json.Unmarshal([]byte(clitest.Winnow(t, "inspect", clitest.Sample, "--format", "json")), &suite))
	var records []*kgo.Record
	for _, test := range slices.Backward(suite.Tests) {
		records = append(records, c.Record(fmt.Sprint(test["id"]), "test.upserted", test))
	}
	binaryMode := &kgo.Record{Topic: c.In, Value: []byte(`{"project": "p", "release": "4.2", "budget": "30%"}`)}
	for name, value := range map[string]string{"specversion": "1.0", "id": "r1", "source": "ci", "type": "winnow.release.requested"} {
		binaryMode.Headers = append(binaryMode.Headers, kgo.RecordHeader{Key: "ce_" + name, Value: []byte(value)})
	}
	clitest.Produce(t, c.Client, append(records,
		&kgo.Record{Topic: c.In, Value: []byte("\x00\xffnot JSON")}, &kgo.Record{Topic: c.In, Key: []byte("a null value")},
		&kgo.Record{Topic: c.In, Value: []byte(`{"specversion": "1.0", "type": "com.example.other"}`)},
		c.Upsert("a\x00b"), c.Upsert(strings.Repeat("x", 5000)), c.Release("bad", "half"),
		c.Record("q", "release.requested", fields{"project": "unknown", "release": "none"}), binaryMode,
	)...)
	clitest.Produce(t, c.Client, &kgo.Record{Topic: c.In, Value: binaryMode.Value, Headers: binaryMode.Headers})

	testbed.Eventually(t, "all is published", func() bool { return len(out("suite")) >= 3 && len(dead("")) >= 5 && len(out("draft")) > 0 })
	want, got := strings.Fields(clitest.Winnow(t, "minimize", clitest.Sample, "--budget", "30%", "--format", "ids")), out("suite.recommended")
	if len(got) != 1 || !slices.Equal(got[0].Data.Selected, want) || got[0].Data.Requirements.Covered != 24 {
		t.Errorf("got %+v, want %v", got, want)
	}
	clitest.Contains(t, fmt.Sprint(out("suite.failed")), "p bad invalid_request", "unknown none no_tests")
	clitest.Contains(t, clitest.Winnow(t, "dead-letters", "list", "--server", s.URL), "invalid JSON", "null value", "control character", "limit is 1024", `"half"`)
	clitest.Contains(t, s.Until("/metrics", 200, "winnow_outbox_messages 0"), "winnow_dead_letters 5", "winnow_consumer_lag", "winnow_job_seconds", "winnow_outbox_age")

	corrected := filepath.Join(t.TempDir(), "corrected.json")
	testbed.Must(t, os.WriteFile(corrected, c.Upsert("mended").Value, 0o600))
	if _, stderr, code := clitest.Try("dead-letters", "retry", "1", "--server", s.URL); code != 1 || !strings.Contains(stderr, "stays") {
		t.Errorf("retrying what is still bad: %d, %s", code, stderr)
	}
	clitest.Winnow(t, "dead-letters", "retry", "1", "--file", corrected, "--server", s.URL)
	clitest.Contains(t, clitest.Winnow(t, "release", "p", "4.3", "--budget", "100%", "--server", s.URL), "mended", "139 of 139")
	clitest.Contains(t, strings.Join(strings.Fields(clitest.Winnow(t, "status", "--server", s.URL)), " "), "Dead letters 4")
	s.Stop()
}

func TestTransactions(t *testing.T) {
	t.Parallel()
	c := clitest.NewCluster(t)
	c.Create(c.In, 2)
	s, producer := c.Serve(), c.NewClient(kgo.TransactionalID(c.Name), kgo.RecordPartitioner(kgo.ManualPartitioner()))
	for _, step := range []struct {
		id  string
		end kgo.TransactionEndTry
	}{{"aborted", kgo.TryAbort}, {"committed", kgo.TryCommit}, {"aborted-too", kgo.TryAbort}} {
		testbed.Must(t, producer.BeginTransaction())
		clitest.Produce(t, producer, c.Upsert(step.id))
		testbed.Must(t, producer.EndTransaction(t.Context(), step.end))
	}
	// A release in another partition waits for a transaction that is open.
	testbed.Must(t, producer.BeginTransaction())
	clitest.Produce(t, producer, c.Upsert("slow"))
	release := c.Release("1", "100%")
	release.Partition = 1
	clitest.Produce(t, c.NewClient(kgo.RecordPartitioner(kgo.ManualPartitioner())), release)
	s.Until("/v1/projects/p/releases/1", 202, "transaction")
	testbed.Must(t, producer.EndTransaction(t.Context(), kgo.TryCommit))
	if got := s.Selected("1"); got != "committed slow" {
		t.Errorf("got %s", got)
	}
	s.Until("/v1/dead-letters", 200, "[]")
}

func TestCompressionSeveralTopicsAndAddedPartitions(t *testing.T) {
	t.Parallel()
	c := clitest.NewCluster(t)
	c.Create(c.In, 1)
	c.Create(c.Name+".more", 3)
	s := c.Serve("--topic", c.Name+".more")
	s.Until("/readyz", 200, "")
	grow := kmsg.NewPtrCreatePartitionsRequest()
	grow.Topics = []kmsg.CreatePartitionsRequestTopic{{Topic: c.In, Count: 5}}
	_, err := grow.RequestWith(t.Context(), c)
	testbed.Must(t, err)
	s.Until("/v1/status", 200, `"partition": 4`)
	for i, codec := range []kgo.CompressionCodec{kgo.NoCompression(), kgo.GzipCompression(), kgo.SnappyCompression(), kgo.Lz4Compression(), kgo.ZstdCompression()} {
		r := c.Record("", "test.upserted", fields{"id": fmt.Sprint(i), "steps": strings.Repeat("worth compressing ", 200)})
		r.Partition = int32(i)
		clitest.Produce(t, c.NewClient(kgo.ProducerBatchCompression(codec), kgo.RecordPartitioner(kgo.ManualPartitioner())), r)
	}
	release := c.Release("1", "100%")
	release.Topic = c.Name + ".more"
	clitest.Produce(t, c.Client, release)
	if got := s.Selected("1"); got != "0 1 2 3 4" {
		t.Errorf("got %s", got)
	}
}

func TestALargeAnswerGoesInParts(t *testing.T) {
	t.Parallel()
	c := clitest.NewCluster(t)
	c.Create(c.In, 6)
	c.Create(c.Out, 1)
	var records []*kgo.Record
	for i := range 300 {
		records = append(records, c.Upsert(fmt.Sprintf("%0100d", i)))
	}
	clitest.Produce(t, c.Client, records...)
	clitest.Produce(t, c.Client, c.Release("1", "100%"))
	s, out := c.Serve("--max-message-bytes", "10000"), c.Watch(c.Out)
	testbed.Eventually(t, "all parts came", func() bool { return len(out("suite")) > 1 && len(out("suite")) == out("suite")[0].Data.Parts })
	var joined []string
	for i, part := range out("suite") {
		if joined = append(joined, part.Data.Selected...); part.Size > 10000 || part.Data.Part != i+1 || !strings.HasSuffix(part.ID, fmt.Sprint("-", i+1)) {
			t.Errorf("part %d has %d bytes and the id %s", part.Data.Part, part.Size, part.ID)
		}
	}
	if whole := strings.Fields(s.Until("/v1/projects/p/releases/1?format=ids", 200, "")); len(whole) != 300 || !slices.Equal(joined, whole) {
		t.Errorf("the parts have %d tests, and the whole %d", len(joined), len(whole))
	}
}

func TestLostOffsetsStopTheService(t *testing.T) {
	t.Parallel()
	c := clitest.NewCluster(t)
	c.Create(c.In, 1)
	clitest.Produce(t, c.Client, c.Upsert("lost"), c.Upsert("kept"), c.Release("1", "100%"))
	truncate := kmsg.NewPtrDeleteRecordsRequest()
	truncate.Topics = []kmsg.DeleteRecordsRequestTopic{{Topic: c.In, Partitions: []kmsg.DeleteRecordsRequestTopicPartition{{Offset: 1}}}}
	_, err := truncate.RequestWith(t.Context(), c)
	testbed.Must(t, err)
	for flag, want := range map[string]string{"--rebuild": "is truncated", "--rebuild=false": "--accept-gap"} {
		if s := c.Serve(flag); s.Exit() != 1 || !strings.Contains(s.Logged(), want) {
			t.Errorf("with %s it ended with %d: %s", flag, s.Exit(), s.Logged())
		}
	}
	if got := c.Serve("--accept-gap").Selected("1"); got != "kept" {
		t.Errorf("got %s", got)
	}
}

func TestARebuildGivesTheSameAnswersAndPublishesNothing(t *testing.T) {
	t.Parallel()
	c := clitest.NewCluster(t)
	c.Create(c.Out, 1)
	first, out := c.Serve("--draft-quiet", "50ms"), c.Watch(c.Out)
	clitest.Winnow(t, "send", clitest.Sample, "--project", "p", "--brokers", c.Broker, "--topic", c.In)
	var answers []string
	for i := range 3 {
		answers = append(answers, clitest.Winnow(t, "release", "p", fmt.Sprint(i), "--format", "ids", "--server", first.URL))
		clitest.Produce(t, c.Client, c.Record("p", "test.deleted", fields{"id": strings.Fields(answers[i])[0]}))
	}
	first.Until("/v1/projects/p/draft", 200, `"total": 135`)
	first.Until("/v1/status", 200, `"outbox": 0`)
	first.Stop()
	if s := c.Serve("--rebuild"); s.Exit() != 1 || !strings.Contains(s.Logged(), "needs an empty database") {
		t.Errorf("a rebuild over data: %s", s.Logged())
	}

	restart := time.Now()
	second := c.Serve("--rebuild", "--database", clitest.NewCluster(t).Database, "--draft-quiet", "50ms")
	for i, want := range answers {
		if got := second.Until(fmt.Sprint("/v1/projects/p/releases/", i, "?format=ids"), 200, ""); got != want {
			t.Errorf("release %d differs after a replay", i)
		}
	}
	second.Until("/v1/projects/p/draft", 200, `"total": 135`)
	clitest.Winnow(t, "release", "p", "new", "--server", second.URL)
	testbed.Eventually(t, "the new release is published", func() bool { return strings.Contains(fmt.Sprint(out("suite")), "p new") })
	if again := slices.DeleteFunc(out(""), func(e clitest.Published) bool { return e.Time.Before(restart) }); len(again) != 1 {
		t.Errorf("the rebuild published %+v", again)
	}
}
