package ingest_test

import (
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/internal/service/servicetest"
	"github.com/winnow/winnow/internal/testbed"
)

func TestADeadLetterIsKeptUntilItIsMended(t *testing.T) {
	t.Parallel()
	ctx := t.Context()
	r := servicetest.New(t, service.Config{})
	in := r.Ingest
	r.Log("test.upserted", fields{"id": "A", "seconds": "soon"})
	letters, err := in.DeadLetters(ctx, nil, 0, 10)
	if err != nil || len(letters) != 1 || letters[0].Project != r.Project || !strings.Contains(letters[0].Cause, "seconds") {
		t.Fatalf("the dead letters are %+v, %v", letters, err)
	}
	if _, err := in.Mended(letters[0], nil); err == nil {
		t.Error("it was taken as it is")
	}
	mended, err := in.Mended(letters[0], event.JSON(r.Event("test.upserted", fields{"id": "A", "seconds": 5})))
	testbed.Must(t, err)
	testbed.Must(t, in.Retry(ctx, letters[0].ID, mended))
	if letters, err = in.DeadLetters(ctx, nil, 0, 10); err != nil || len(letters) > 0 {
		t.Errorf("after the retry there are %+v, %v", letters, err)
	}
}
