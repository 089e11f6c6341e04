package outbox

import (
	"context"
	"encoding/hex"
	"encoding/json"
	"errors"
	"strconv"
	"strings"
	"time"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/support/wait"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// relay publishes the outbox. A message is removed only after the broker has it,
// so a crash between the two publishes it again, under the same id.
type relay struct {
	*Outbox
	owner string
	// splitAnew has the answers that were published in smaller parts, whose stored parts are not needed.
	splitAnew map[string]bool
}

// setAsideFor is how long a message that the broker refused rests before it is tried again.
const setAsideFor = 10 * time.Second

func (r *relay) run(ctx context.Context) {
	for ctx.Err() == nil {
		messages, err := r.Store.Outbox(ctx, r.owner, r.Lease)
		if err == nil && len(messages) > 0 {
			err = r.deliver(ctx, messages)
		}
		if err != nil {
			wait.AfterFailure(ctx, r.Log, "publishing", err)
		} else if len(messages) == 0 {
			clear(r.splitAnew)
			r.Wake.Wait(ctx, 5*wait.Poll)
		}
	}
}

// deliver publishes messages in order, up to an outage. It sets aside those that the broker refuses.
func (r *relay) deliver(parent context.Context, messages []store.Message) (err error) {
	ctx, stopRenewing := store.KeepRenewing(parent, r.Lease, func(ctx context.Context, term time.Duration) error {
		return r.Store.RenewRelay(ctx, r.owner, term)
	})
	var done []store.Message
	for _, m := range messages {
		var finished bool
		if finished, err = r.deliverOne(ctx, m); err != nil {
			break
		}
		if finished {
			done = append(done, m)
		}
	}
	stopRenewing()

	last, cancel := wait.WhileStopping(parent) // so that a clean stop publishes nothing twice
	defer cancel()
	return errors.Join(err, r.Store.Published(last, r.owner, done))
}

// deliverOne reports whether the outbox is finished with a message.
func (r *relay) deliverOne(ctx context.Context, m store.Message) (finished bool, err error) {
	if len(r.splitAnew) > 0 && r.splitAnew[answerID(envelopeOf(m))] {
		return true, nil
	}
	err = r.publish(ctx, m)
	var refusal *event.Refusal
	if errors.As(err, &refusal) && refusal.EventBytes > 0 {
		err = r.publishSmaller(ctx, m, refusal)
	}
	if !errors.As(err, &refusal) {
		return err == nil, err
	}
	if time.Since(time.UnixMilli(m.Made)) > r.Retention {
		r.Log.Error("giving up on a message that the broker has refused for all of --retention", "project", m.Project, "error", refusal)
		return true, nil
	}
	r.Log.Error("the broker refused a message, which is set aside and will be tried again", "project", m.Project, "error", refusal)
	return false, r.Store.SetAside(ctx, m.ID, strings.ToValidUTF8(refusal.Error(), "?"), setAsideFor)
}

func (r *relay) publish(ctx context.Context, messages ...store.Message) error {
	values := make([][]byte, len(messages))
	for i, m := range messages {
		values[i] = m.Value
	}
	return r.Publisher.Publish(ctx, messages[0].Dead, messages[0].Project, values)
}

// publishSmaller publishes what a message says within the size that the broker takes. If it cannot, it returns the refusal.
func (r *relay) publishSmaller(ctx context.Context, m store.Message, refusal *event.Refusal) error {
	e := envelopeOf(m)
	var letter schema.DeadLetter
	if e.Type == schema.DeadLettered && json.Unmarshal(e.Data, &letter) == nil {
		return r.publish(ctx, notice(e.ID, letter, refusal.EventBytes))
	}
	id := answerID(e)
	digest, _ := hex.DecodeString(id) // no release has the digest of another kind of message
	release, err := r.Store.Release(ctx, digest, false)
	if errors.Is(err, store.ErrNotFound) {
		return refusal
	} else if err != nil {
		return err
	}
	var whole schema.Recommendation
	if err := json.Unmarshal(release.Answer, &whole); err != nil {
		return err
	}
	// The size is in the ids, so that no consumer takes these parts for ones that it has seen.
	parts, fits := answerMessages(&whole, id+"-"+strconv.Itoa(refusal.EventBytes), refusal.EventBytes)
	if !fits {
		return refusal
	}
	if err := r.publish(ctx, parts...); err != nil {
		return err
	}
	r.Log.Warn("an answer was split anew, since the topic takes less than --max-message-bytes", "project", m.Project, "parts", len(parts))
	r.splitAnew[id] = true
	return nil
}

func envelopeOf(m store.Message) (e schema.Event) {
	_ = json.Unmarshal(m.Value, &e) // it is our own JSON
	return e
}

// answerID is the id that the parts of a recommendation share, or "" for another event.
func answerID(e schema.Event) string {
	if e.Type != schema.SuiteRecommended {
		return ""
	}
	id, _, _ := strings.Cut(e.ID, "-")
	return id
}
