package state

import (
	"encoding/json"
	"time"

	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/history/lines"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/store"
)

// Cut is stored with a release, as JSON: first what the release waits for, then what it saw.
type Cut struct {
	// Ends are where the input partitions ended at EndsAt, which is when the release
	// was seen, or when an import that it waited for had been silent long enough.
	Ends   []End `json:"ends"`
	EndsAt int64 `json:"ends_at,omitempty"`
	Waited
	// Seq is the head of the log that was folded, and Reading the CurrentReading of the program that folded it.
	Seq     int64 `json:"seq,omitempty"`
	Reading int   `json:"reading,omitempty"`
	// Earlier are the digests of the releases that it looked back on, latest first. Kin is as in history.Lookups.
	Earlier [][]byte             `json:"earlier,omitempty"`
	Kin     map[string]lines.Kin `json:"kin,omitempty"`
}

// Keep notes what a release has looked up.
func (c *Cut) Keep(lookups history.Lookups) {
	c.Kin = lookups.Kin
	for _, id := range lookups.Earlier {
		c.Earlier = append(c.Earlier, DigestOf(id))
	}
}

// Lookups returns what Keep noted.
func (c *Cut) Lookups() *history.Lookups {
	lookups := &history.Lookups{Kin: c.Kin}
	for _, digest := range c.Earlier {
		lookups.Earlier = append(lookups.Earlier, IDOf(digest))
	}
	return lookups
}

// CurrentReading must rise when the same log comes to give another answer, through the ledger's rules or the engine's.
const CurrentReading = 6

// CutOf returns the Cut of a request. It is empty until the project's job has seen the request.
func CutOf(r *store.Request) (c Cut, err error) {
	if r.Cut != nil {
		err = json.Unmarshal(r.Cut, &c)
	}
	return c, err
}

// End is where an input partition ended at some moment.
type End struct {
	Topic     string `json:"topic"`
	Partition int    `json:"partition"`
	Offset    int64  `json:"offset"`
}

// Waited is how long a release has waited for an Obstacle that stood still.
type Waited struct {
	For      string `json:"progress,omitempty"`
	Progress int64  `json:"mark,omitempty"`
	Millis   int64  `json:"waited_ms,omitempty"`
	// CountedAt is when Millis was last brought up to date.
	CountedAt int64 `json:"counted_at,omitempty"`
}

// Obstacle is what a release waits for. With no Description there is none.
type Obstacle struct {
	Description string
	// Progress changes whenever the obstacle moves, if its Description does not.
	Progress int64
	// IsPassing is true if it will go by itself, so that no release need time out on it.
	IsPassing bool
}

// Stall is what a release timed out on, and when. The releases that were queued behind it need not wait for that again.
type Stall struct {
	Obstacle
	At int64
}

// Arriving is what the open imports of a view mean for its use.
type Arriving struct {
	Obstacle
	// SilentAt is when the last of those that may give way will have been silent for long enough, or 0.
	SilentAt int64
}

// ArrivingOf judges some open imports. silence is how long one must be silent before it gives way.
func ArrivingOf(open []ledger.Import, silence time.Duration) Arriving {
	a := Arriving{Obstacle: Obstacle{IsPassing: true}}
	now := time.Now().UnixMilli()
	var awaited []string
	for _, i := range open {
		silentAt := i.SilentSince + silence.Milliseconds()
		if i.MayGiveWay {
			a.SilentAt = max(a.SilentAt, silentAt)
		} else {
			a.IsPassing = false
		}
		if !i.MayGiveWay || silentAt > now {
			awaited = append(awaited, i.String())
			a.Progress = max(a.Progress, i.SilentSince)
		}
	}
	a.Description = suite.Join(awaited)
	return a
}
