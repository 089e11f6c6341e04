package ledger

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
)

// script writes a log in one partition, a second apart. Each line is a verb, an
// entity or an import, and options such as v=2, t=5 (its time), in=NAME and count=3.
func script(t *testing.T, lines string) (headers []Header, request *Position) {
	t.Helper()
	types := map[string]string{
		"put": schema.TestUpserted, "delete": schema.TestDeleted, "start": schema.ImportStarted,
		"finish": schema.ImportFinished, "release": schema.ReleaseRequested,
	}
	for i, line := range strings.Split(lines, ";") {
		words := strings.Fields(line)
		n := int64(i + 1)
		h := Header{Seq: n, Type: types[words[0]], EventTime: n, Position: Position{Offset: n, Logged: n}}
		switch words[0] {
		case "release":
			request = &h.Position
			continue
		case "start", "finish":
			h.ImportName = words[1]
		default:
			h.Entity = words[1]
		}
		for _, option := range words[2:] {
			setOption(t, &h, option)
		}
		headers = append(headers, h)
	}
	return headers, request
}

func setOption(t *testing.T, h *Header, option string) {
	name, value, _ := strings.Cut(option, "=")
	number, _ := strconv.ParseInt(value, 10, 64)
	switch name {
	case "v":
		h.Version = number
	case "t":
		h.EventTime = number
	case "in":
		h.ImportName = value
	case "count":
		h.ImportCount = int(number)
	case "replace":
		h.ImportReplace = true
	case "failed":
		h.ImportFailed = true
	case "overwrite":
		h.Overwrite = true
	case "keep":
		keep, err := ParseFields(h.Type, strings.Split(value, ","))
		testbed.Must(t, err)
		h.Keep = keep
	case "partition":
		h.Partition = int(number)
	case "logged":
		h.Logged = number
	default:
		t.Fatalf("there is no option %s", name)
	}
}

// summary lists the live tests, each with its deciding change, and what is open or warned of.
func summary(v *View) string {
	var words []string
	for e := range v.Entities() {
		if e.Live {
			words = append(words, fmt.Sprint(e.ID, e.Winner.Seq))
		}
	}
	slices.Sort(words)
	blocked := false
	for _, open := range v.Open() {
		if open.MayGiveWay {
			words = append(words, "may-give-way:"+open.Last.ImportName)
		} else {
			words = append(words, "open:"+open.Last.ImportName)
			blocked = true
		}
	}
	if !blocked && v.Warnings() != nil {
		words = append(words, "warning")
	}
	return strings.Join(words, " ")
}

func TestRules(t *testing.T) {
	const replaceWithA = "start i; put A in=i; finish i count=1 replace"
	for _, c := range []struct{ name, log, want string }{
		{"the later edit wins", "put A; put A", "A2"},
		{"a version beats a time", "put A v=2; put A v=1", "A1"},
		{"a time beats the log", "put A t=9; put A", "A1"},
		{"a late edit does not revive a deleted test", "put A; delete A t=9; put A", ""},

		{"an overwrite beats a version", "put A v=5; put A overwrite", "A2"},
		{"an overwrite beats a time", "put A t=99; put A overwrite", "A2"},
		{"plain edits work after an overwrite", "put A v=5; put A overwrite; put A", "A3"},
		{"an overwrite beats an earlier change that arrives later", "put A overwrite logged=9; put A v=5 partition=1", "A1"},
		{"a deletion can overwrite", "put A v=5; delete A overwrite", ""},

		{"an import replaces", "put B; " + replaceWithA, "A3"},
		{"it replaces a test dated in the future", "put B t=99; " + replaceWithA, "A3"},
		{"a test edited meanwhile stays", "put B; start i; put B; finish i count=0 replace", "B3"},
		{"a late edit does not revive a replaced test", "put B; " + replaceWithA + "; put B t=1", "A3"},
		{"a late overwrite does", "put B; " + replaceWithA + "; put B t=1 overwrite", "A3 B5"},
		{"and so does an edit as old as the import", "put B; " + replaceWithA + "; put B t=2", "A3 B5"},
		{"and a new edit", "put B; " + replaceWithA + "; put B", "A3 B5"},
		{"a late test that is new was not replaced", replaceWithA + "; put B t=0", "A2 B4"},
		{"an unchanged version does not revive", "put B v=1; " + replaceWithA + "; put B v=1", "A3"},
		{"a new version does", "put B v=1; " + replaceWithA + "; put B v=2 t=1", "A3 B5"},
		{"a later import that has the test does", "put B v=1; " + replaceWithA + "; start j; put B in=j; finish j count=1 replace", "B1"},

		{"of two that overlap, the later replaces all of the earlier",
			"start i; put A in=i; start j; put X in=j; finish j count=1 replace; put B in=i; finish i count=2 replace", "X4"},

		{"an import that is short of upserts replaces nothing", "put B; start i; put A in=i; finish i count=2 replace", "A3 B1 open:i"},
		{"an upsert may follow the finish", "put B; start i; finish i count=1 replace; put A in=i", "A4"},
		{"an upsert may overtake the start", "put B; put A in=i; start i; finish i count=1 replace", "A2"},
		{"the start may be missing", "put B; put A in=i; finish i count=1 replace", "A2"},
		{"and the name be used again with one", "put A in=i; finish i count=1; start i; put B in=i; finish i count=1 replace", "B4"},
		{"an import with no marker may give way", "put A in=i", "A1 may-give-way:i"},
		{"and a release sees none of it past its cut", "put A in=i; release; put B in=i", "A1 may-give-way:i"},
		{"until it finishes", "put A in=i; release; put B in=i; finish i count=2", "A1 B3"},
		{"an import that was followed still takes effect whole",
			"put B; start i; start j; put X in=j; finish j count=1; put A in=i; finish i count=1 replace", "A6 X4"},
		{"or gives way, with a warning", "start i; put A in=i; start j; finish j count=0", "A2 may-give-way:i warning"},
		{"which ends when nothing is left of it", "start i; put B in=i; start j; put A in=j; finish j count=1 replace", "A4 may-give-way:i"},
		{"an import that failed replaces nothing", "put B; start i; put A in=i; finish i count=0 replace failed", "A3 B1 warning"},
		{"an empty import that gave way is warned of while it is the last but one", "start i; start j; finish j count=0", "may-give-way:i warning"},
		{"sending it again ends the warning", "start i; put A in=i; finish i count=0 failed; start j; put A in=j; finish j count=1", "A5"},
		{"a start that another partition brings late claims its upserts",
			"start i; put B in=i; finish i count=1; put A in=i logged=9; finish i count=1 replace logged=10; start i partition=1 logged=8", "A4"},

		{"a release sees what came before it", "put A; release; put B", "A1"},
		{"in another partition, by timestamps", "release; put A partition=1 logged=1; put B partition=1", "A2"},
		{"it sees the whole of an open import, and no other later edit",
			"put B; start i; release; put X; put A in=i; finish i count=1 replace", "A5"},
		{"it waits for an import that a newer one followed",
			"start i; start j; put X in=j; finish j count=1; release; put A in=i", "A6 X3 may-give-way:i warning"},
		{"it sees the import that is sent in the place of an abandoned one",
			"start i; release; start j; put A in=j; finish j count=1 replace; start k; put X in=k; finish k count=1", "A4 may-give-way:i"},
		{"but not a later one, if the open one finishes",
			"start i; release; start j; put X in=j; finish j count=1; put A in=i; finish i count=1", "A6"},
	} {
		t.Run(c.name, func(t *testing.T) {
			headers, request := script(t, c.log)
			log := Fold(headers)
			view := log.Current()
			if request != nil {
				var err error
				view, err = log.At(*request)
				testbed.Must(t, err)
			}
			if got := summary(view); got != c.want {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}

func TestOnlyRecentRunsCount(t *testing.T) {
	var headers []Header
	for n := range int64(RecentRuns + 5) {
		headers = append(headers, Header{Seq: n + 1, Type: schema.ResultRecorded, Entity: "A", EventTime: -n, Position: Position{Offset: n}})
	}
	inputs := Fold(headers).Current().Inputs()
	if len(inputs) != RecentRuns || inputs[0].Seq != 1 || inputs[RecentRuns-1].Seq != RecentRuns {
		t.Errorf("got %d results, from change %d", len(inputs), inputs[0].Seq)
	}
}

func TestOtherResultsPushNoneOut(t *testing.T) {
	for name, other := range map[string]Header{
		"of another series": {Series: 7},
		"of the same run":   {Run: 1},
	} {
		t.Run(name, func(t *testing.T) {
			headers := []Header{{Seq: 1, Type: schema.ResultRecorded, Entity: "A", Run: 1}}
			for n := int64(2); n < 3*RecentRuns; n++ {
				headers = append(headers, Header{Seq: n, Type: schema.ResultRecorded, Entity: "A", EventTime: n, Series: other.Series, Run: other.Run})
			}
			if first := Fold(headers).Current().Inputs()[0]; first.Seq != 1 {
				t.Errorf("the first result that counts is %d", first.Seq)
			}
		})
	}
}

func TestRecentResultsAreTheSameInAnyOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var headers []*Header
		for i, run := range rapid.SliceOfN(rapid.Int64Range(0, 2*RecentRuns), 2*RecentRuns, 4*RecentRuns).Draw(t, "runs") {
			headers = append(headers, &Header{Seq: int64(i), EventTime: int64(i), Run: run})
		}
		var s state
		for _, h := range rapid.Permutation(headers).Draw(t, "order") {
			s.addResult(h)
		}
		if got, want := (&View{state: &s}).Inputs(), recent(headers); !slices.Equal(got, want) {
			t.Errorf("%d results count, want %d", len(got), len(want))
		}
	})
}

func TestOneRunOfManyExamplesIsBounded(t *testing.T) {
	var results []*Header
	for range mostResults + 5 {
		results = append(results, &Header{Run: 1})
	}
	if got := len(recent(results)); got != mostResults {
		t.Errorf("%d results count", got)
	}
}

func TestAnOpenImportIsSilentSinceItsLastChange(t *testing.T) {
	headers, _ := script(t, "start i; put A in=i; put B in=i")
	for i := range headers {
		headers[i].Received = 100 * headers[i].Seq
	}
	if open := Fold(headers).Current().Open(); len(open) != 1 || open[0].SilentSince != 300 {
		t.Errorf("got %+v", open)
	}
}

func TestAViewSaysWhereTheTextThatItDoesNotSeeBegins(t *testing.T) {
	headers, request := script(t, "put A partition=1; release; put B; put C partition=1")
	view, err := Fold(headers).At(*request)
	if err != nil || view.Unseen != 3 {
		t.Errorf("it is %d: %v", view.Unseen, err)
	}
}
