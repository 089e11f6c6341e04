package sealed

import (
	"context"
	"errors"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/internal/formats/changes"
	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/formattest"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/testbed"
)

func TestMain(m *testing.M) {
	Serve(os.Args[1:])
	_ = os.Setenv("GORACE", "atexit_sleep_ms=0") // else each reader sleeps for a second under the race detector
	m.Run()
}

// slow takes the parser of Markdown minutes.
var slow = []byte("## TC-1 Door\n- " + strings.Repeat("[a](", 100_000))

func TestAReaderGivesTheSameEventsAsReadingInPlace(t *testing.T) {
	for _, file := range []string{formattest.PlainCSV, "Test,Status,Date\nT-1,Fail,2026-03-02 10:00\n", `<testsuite><testcase name="T"><failure/></testcase></testsuite>`} {
		got, err := ReadSuite(t.Context(), File{"file", []byte(file)}, document.Options{}, 10)
		testbed.Must(t, err)
		x, err := formats.ReadOne("file", strings.NewReader(file), document.Options{})
		testbed.Must(t, err)
		want := x.Changes()
		sameResults := reflect.DeepEqual(event.JSON(got.Changes.Results), event.JSON(want.Results)) && (x.Results == nil || got.Changes.Results[0].Key == x.Results[0].Key)
		if got.Summary != x.Summary() || len(want.Tests) > 0 && !reflect.DeepEqual(got.Changes.Tests, want.Tests) || !sameResults {
			t.Errorf("got %+v\nwant %+v", got.Changes, want)
		}
	}
}

func TestTooManyTestsAreOnlyCounted(t *testing.T) {
	got, err := ReadSuite(t.Context(), File{"file", []byte(formattest.TwoTests)}, document.Options{}, 1)
	if err != nil || got.Size != 2 || len(got.Changes.Tests) > 0 {
		t.Errorf("got %+v: %v", got, err)
	}
}

func TestARefusalStillNamesTheSheets(t *testing.T) {
	book := formattest.Workbook(t, formattest.Sheet{Name: "Menu", Rows: "soup|salad"})
	got, err := ReadSuite(t.Context(), File{"file", []byte(book)}, document.Options{}, 1)
	if !errors.As(err, new(*RefusalError)) || len(got.Sheets) != 1 {
		t.Errorf("got %+v: %v", got, err)
	}
}

func TestAReaderThatTakesTooLongIsStopped(t *testing.T) {
	_, err := ReadChanges(t.Context(), File{"notes.md", slow}, changes.Options{})
	if !errors.As(err, new(*RefusalError)) || !strings.Contains(err.Error(), "notes.md: reading takes more than 3 s") {
		t.Errorf("got %v", err)
	}
}

func TestAReaderEndsWithItsRequest(t *testing.T) {
	ctx, leave := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer leave()
	if _, err := ReadSuite(ctx, File{"tests.md", slow}, document.Options{}, 1); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
}
