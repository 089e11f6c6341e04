package ledger

import (
	"bytes"
	"encoding/gob"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
)

// randomLog has edits, results, requests and imports of two names, in up to three partitions whose clocks disagree.
func randomLog(rng *rand.Rand) (headers []Header) {
	types := []string{
		schema.TestUpserted, schema.TestUpserted, schema.TestUpserted, schema.TestUpserted, schema.TestDeleted, schema.RequirementUpserted,
		schema.RequirementDeleted, schema.ResultRecorded, schema.ImportStarted, schema.ImportFinished, schema.ImportFinished, schema.ReleaseRequested,
	}
	offsets := make([]int64, 1+rng.IntN(3))
	for n := range 1 + rng.Int64N(40) {
		partition := rng.IntN(len(offsets))
		offsets[partition]++
		h := Header{
			Seq:       n + 1,
			Type:      types[rng.IntN(len(types))],
			Entity:    string(rune('A' + rng.IntN(4))),
			Version:   max(0, rng.Int64N(6)-3),
			EventTime: n - rng.Int64N(10),
			Position:  Position{Partition: partition, Offset: offsets[partition], Logged: n - rng.Int64N(6)},
			Overwrite: rng.IntN(15) == 0,
			Keep:      Fields(max(0, rng.IntN(16)-8)),
		}
		_, ofEntity := KeyOf(&h)
		if h.Type == schema.ImportStarted || h.Type == schema.ImportFinished || ofEntity && rng.IntN(2) == 0 {
			h.ImportName = string(rune('i' + rng.IntN(2)))
			h.ImportCount = rng.IntN(3)
			h.ImportReplace = rng.IntN(2) == 0
			h.ImportFailed = rng.IntN(8) == 0
		}
		headers = append(headers, h)
	}
	return headers
}

func describe(v *View) string {
	var inputs []int64
	for _, h := range v.Inputs() {
		inputs = append(inputs, h.Seq)
	}
	return fmt.Sprint(summary(v), inputs, v.Open(), v.Warnings())
}

// follower folds as a job does: event by event, settling and restarting at will, and keeping a table of entities.
type follower struct {
	t     *testing.T
	rng   *rand.Rand
	log   *Log
	table map[Key]string
}

func (f *follower) follow(headers []Header) {
	for f.log.Seq() < int64(len(headers)) {
		f.log.Append(headers[f.log.Seq():][:1], f.log.Seq()+1)
		if f.rng.IntN(4) == 0 {
			f.log.Settle(f.rng.IntN(8), nil)
		}
	}
	keys, all := f.log.Touched()
	for e := range f.log.Current().Entities() {
		if all || slices.Contains(keys, e.Key) {
			f.table[e.Key] = fmt.Sprint(e.Seqs(), e.Live)
		}
	}
	f.log.Reported()
}

func (f *follower) restart() {
	var saved bytes.Buffer
	testbed.Must(f.t, f.log.Save(&saved))
	loaded, err := Load(&saved)
	testbed.Must(f.t, err)
	f.log = loaded
}

func (f *follower) compare(headers []Header) {
	whole := Fold(headers).Current()
	if got, want := describe(f.log.Current()), describe(whole); got != want {
		f.t.Fatalf("after %d changes\none by one: %s\nat once:    %s", len(headers), got, want)
	}
	for e := range whole.Entities() {
		if f.table[e.Key] != fmt.Sprint(e.Seqs(), e.Live) {
			f.t.Fatalf("after %d changes, %v had changed and was not touched", len(headers), e.Key)
		}
	}
}

// compareCuts returns how many requests it could compare.
func (f *follower) compareCuts(headers []Header) (compared int) {
	for _, h := range headers {
		if h.Type != schema.ReleaseRequested {
			continue
		}
		got, err := f.log.At(h.Position)
		if errors.Is(err, ErrSettled) {
			continue
		}
		want, err := Fold(headers).At(h.Position)
		testbed.Must(f.t, err)
		if describe(got) != describe(want) {
			f.t.Fatalf("request %d of %d changes\none by one: %s\nat once:    %s", h.Seq, len(headers), describe(got), describe(want))
		}
		compared++
	}
	return compared
}

func TestFoldingEventByEventEqualsFoldingAtOnce(t *testing.T) {
	cuts := 0
	for seed := range uint64(500) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(seed, 1))
			headers := randomLog(rng)
			f := &follower{t: t, rng: rng, log: &Log{}, table: map[Key]string{}}
			for n := 1; n <= len(headers); n++ {
				if rng.IntN(10) == 0 {
					f.restart()
				}
				f.follow(headers[:n])
				f.compare(headers[:n])
				cuts += f.compareCuts(headers[:n])
			}
		})
	}
	if cuts < 1000 {
		t.Errorf("only %d requests were compared", cuts)
	}
}

// nightly is n imports under one name, each followed by a request.
func nightly(n int) (headers []Header) {
	for range n {
		for _, h := range []Header{
			{Type: schema.ImportStarted, ImportName: "nightly"},
			{Type: schema.TestUpserted, ImportName: "nightly", Entity: "A"},
			{Type: schema.ImportFinished, ImportName: "nightly", ImportCount: 1, ImportReplace: true},
			{Type: schema.ResultRecorded, Entity: "A"},
			{Type: schema.ReleaseRequested},
		} {
			h.Seq = int64(len(headers) + 1)
			h.Offset = h.Seq
			headers = append(headers, h)
		}
	}
	return headers
}

func answerAll(t testing.TB, headers []Header) {
	log := Fold(headers)
	for _, h := range headers {
		if h.Type == schema.ReleaseRequested {
			view, err := log.At(h.Position)
			testbed.Must(t, err)
			if len(view.Inputs()) < 2 || view.Open() != nil {
				t.Fatalf("request %d sees %s", h.Seq, summary(view))
			}
		}
	}
}

func TestImportsUnderOneNameCostTheSameEach(t *testing.T) {
	few := testbed.Allocated(func() { answerAll(t, nightly(500)) })
	many := testbed.Allocated(func() { answerAll(t, nightly(5000)) })
	if many > 15*few {
		t.Errorf("ten times the imports allocate %d bytes against %d", many, few)
	}
}

func BenchmarkImportsUnderOneName(b *testing.B) {
	for _, n := range []int{500, 5000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			headers := nightly(n)
			for b.Loop() {
				answerAll(b, headers)
			}
		})
	}
}

func TestACheckpointOfAnotherFormatIsRefused(t *testing.T) {
	var saved bytes.Buffer
	testbed.Must(t, gob.NewEncoder(&saved).Encode(checkpoint{Format: checkpointFormat + 1}))
	if _, err := Load(&saved); err == nil {
		t.Error("it was loaded")
	}
}

func TestTheWeightOfALogFollowsWhatItHolds(t *testing.T) {
	log := Fold(nightly(100))
	if got := log.Weight(); got != 400 {
		t.Errorf("with 400 changes apart it weighs %d", got)
	}
	const test, series, imports = 2, RecentRuns / 2, 3 * 100
	if log.Settle(7, nil); log.Weight() != 7+test+series+imports-3 {
		t.Errorf("once settled it weighs %d", log.Weight())
	}
}

func TestAnEmptyLogHasAView(t *testing.T) {
	if got := Fold(nil).Current().Inputs(); len(got) != 0 {
		t.Errorf("got %v", got)
	}
}
