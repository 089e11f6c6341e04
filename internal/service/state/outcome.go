package state

import (
	"encoding/json"
	"fmt"
	"io"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// EncodeOutcome returns what is stored of an explained recommendation, and takes the explanation out of it.
// The explanation is stored apart and compressed, since it is many times the answer's size and seldom read.
func EncodeOutcome(rec *schema.Recommendation, inputs []int64) store.Outcome {
	detail := store.CompressStream(func(w io.Writer) {
		fmt.Fprintf(w, `{"gaps":%s,"curve":%s,"kept":`, event.JSON(rec.Gaps), event.JSON(rec.Curve))
		writeList(w, rec.Kept)
		fmt.Fprint(w, `,"dropped":`)
		writeList(w, rec.Dropped)
		fmt.Fprint(w, "}")
	})
	rec.Kept = nil
	rec.Dropped = nil
	rec.Gaps = nil
	rec.Curve = nil
	return store.Outcome{Generation: rec.Method.Generation, Inputs: inputs, Answer: event.JSON(rec), Detail: detail}
}

// DecodeOutcome returns a stored recommendation, with its explanation if that is wanted.
func DecodeOutcome(outcome store.Outcome, explained bool) (*schema.Recommendation, error) {
	rec := &schema.Recommendation{}
	if err := json.Unmarshal(outcome.Answer, rec); err != nil || !explained {
		return rec, err
	}
	err := store.Unpack(outcome.Detail, rec)
	engine.FillWhy(rec)
	return rec, err
}

// writeList writes JSON an item at a time, to a writer that cannot fail.
func writeList[T any](w io.Writer, list []T) {
	if list == nil {
		fmt.Fprint(w, "null")
		return
	}
	encoder := json.NewEncoder(w)
	fmt.Fprint(w, "[")
	for i := range list {
		if i > 0 {
			fmt.Fprint(w, ",")
		}
		if err := encoder.Encode(&list[i]); err != nil {
			panic(fmt.Sprintf("encoding a %T: %v", list[i], err))
		}
	}
	fmt.Fprint(w, "]")
}
