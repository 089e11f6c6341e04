package ledger

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/schema"
)

// edits reads steps such as "A=text", "A=text/title" and "-A" as a log.
func edits(steps string) (headers []Header) {
	for step := range strings.FieldsSeq(steps) {
		seq := int64(len(headers) + 1)
		id, content, _ := strings.Cut(step, "=")
		text, title, _ := strings.Cut(content, "/")
		h := Header{Seq: seq, Type: schema.TestUpserted, Entity: id, Position: Position{Offset: seq}, Text: Fingerprint(text), Title: Fingerprint(title)}
		if deleted, isDeletion := strings.CutPrefix(id, "-"); isDeletion {
			h.Type = schema.TestDeleted
			h.Entity = deleted
		}
		headers = append(headers, h)
	}
	return headers
}

func TestWhichTestsAreRenamed(t *testing.T) {
	for steps, want := range map[string]string{
		"A=x -A B=x":           "[{A B 1}]",
		"A=x B=x -A":           "[{A B 1}]",
		"A=y A=x -A B=x B=z":   "[{A B 2}]",
		"A=x -A B=x -B C=x":    "[{A C 1} {B C 3}]",
		"A=x/t -A B=x/u C=x/t": "[{A C 1}]",
		"A=x/t -A B=x/u C=x/v": "[]",
		"B=x A=x -A":           "[]",
		"A=x -A B=y":           "[]",
		"A=x -A B=x -B":        "[]",
		"A=x -A B=x A=x":       "[]",
		"A= -A B=":             "[]",
	} {
		if got := fmt.Sprint(Fold(edits(steps)).Current().Renames()); got != want {
			t.Errorf("%s gives %s; want %s", steps, got, want)
		}
	}
}

func TestTheLastTextOfADeletedTestIsNotPruned(t *testing.T) {
	if got := Fold(edits("A=y A=x -A")).Current().Revivable(); !slices.Equal(got, []int64{2}) {
		t.Errorf("got %v", got)
	}
}
