package consumer

import (
	"bytes"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/store"
)

func TestAbortedRecordsAreNeverApplied(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.other.Create(r.in, 1)
	producer := testbed.NewKafka(t, r.other.Brokers, kgo.TransactionalID(r.in))
	for _, word := range []string{"aborted", "committed", "aborted"} {
		must(t, producer.BeginTransaction())
		producer.Write(r.records(word)...)
		must(t, producer.EndTransaction(t.Context(), word == "committed"))
	}
	r.write("plain")
	r.read()
	if got := r.consumed(2); got != "committed plain" {
		t.Errorf("got %q", got)
	}
}

func TestMemoryDoesNotGrowWithABacklog(t *testing.T) {
	t.Parallel()
	const records = 100
	r := newRig(t)
	r.other.Create(r.in, 1)
	producer := testbed.NewKafka(t, r.other.Brokers,
		kgo.ProducerBatchCompression(kgo.ZstdCompression()), kgo.ProducerBatchMaxBytes(90<<20), kgo.ProducerLinger(time.Second))
	backlog := r.records(strings.Repeat("x ", records))
	for _, record := range backlog {
		record.Value = bytes.Repeat([]byte("alike "), 80_000)
	}
	backlog[1].Value = bytes.Repeat([]byte("huge "), maxRecord/4)
	producer.Write(backlog...)

	r.read()
	r.consumed(records)
	if r.sink.largest > 2*chunkBytes {
		t.Errorf("%d MiB came at once", r.sink.largest>>20)
	}
	if huge := r.sink.records[1]; huge.Oversize <= maxRecord || huge.Offset != 1 || !bytes.HasPrefix(huge.Value, []byte("huge ")) {
		t.Errorf("the record that is too large came as %+v", huge)
	}
}

func TestTheGroupsOffsetFollowsASteadyStream(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.other.Create(r.in, 1)
	r.read()
	testbed.Eventually(t, "an offset is committed, though no fetch is ever empty", func() bool {
		r.write("more")
		committed, err := r.other.Admin.FetchOffsets(t.Context(), r.config.Group)
		offset, _ := committed.Lookup(r.in, 0)
		return err == nil && offset.At > 0
	})
}

func TestARecreatedTopicIsNoticed(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		words string
		// deleted is how many of the new records retention has taken.
		deleted int64
		want    string
	}{
		"with more records":                 {"x y z", 0, "another record at offset 1"},
		"with as many":                      {"x y", 0, "another record at offset 1"},
		"with fewer":                        {"x", 0, "recreated"},
		"with no record to compare it with": {"x y z", 2, "another topic id"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRig(t)
			r.other.Create(r.in, 1)
			r.write("a b")
			stop, _ := r.read()
			r.consumed(2)
			stop()
			r.other.Delete(r.in)
			r.other.Create(r.in, 1)
			r.write(c.words)
			r.deleteRecords(c.deleted)

			_, ended := r.read()
			r.fails(ended, c.want)
			r.config.AcceptGap = true
			r.read()
			kept := strings.Fields(c.words)[c.deleted:]
			if got := r.consumed(2 + len(kept)); got != "a b "+strings.Join(kept, " ") {
				t.Errorf("with --accept-gap it read %q", got)
			}
		})
	}
}

func (r *rig) deleteRecords(before int64) {
	var offsets kadm.Offsets
	offsets.AddOffset(r.in, 0, before, -1)
	_, err := r.other.Admin.DeleteRecords(r.t.Context(), offsets)
	must(r.t, err)
}

func TestATopicThatIsRecreatedWhileItIsReadIsNoticed(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.other.Create(r.in, 1)
	r.write("a")
	_, ended := r.read()
	r.consumed(1)
	r.other.Delete(r.in)
	r.other.Create(r.in, 1)
	r.write("x y z")
	r.fails(ended, "recreated")
}

func TestALogThatWasTruncatedAndWrittenAgainIsNoticed(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.other.Create(r.in, 1)
	r.write("a new newer")
	id, err := r.topicID(t.Context(), r.in)
	must(t, err)
	r.sink.place.Next = 2
	r.sink.place.Bookmark = store.Bookmark{TopicID: id, LastOffset: 1, LastSum: sumOf(&event.Record{Value: []byte("lost")})}
	_, ended := r.read()
	r.fails(ended, "truncated")
}

func TestRetentionOfWhatWasReadIsNoLoss(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.other.Create(r.in, 1)
	r.write("a b")
	stop, _ := r.read()
	r.consumed(2)
	stop()
	r.deleteRecords(2)
	r.write("c")
	r.read()
	if got := r.consumed(3); got != "a b c" {
		t.Errorf("got %q", got)
	}
}
