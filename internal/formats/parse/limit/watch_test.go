package limit

import (
	"errors"
	"runtime"
	"strings"
	"testing"
	"unicode/utf8"
)

func TestAWatchStopsWhatTakesTooMuchMemory(t *testing.T) {
	aborted := make(chan error, 1)
	w := &Watch{Abort: func(err error) { aborted <- err }, MostSize: 1}
	w.Begin("big.csv", Bytes, false)
	defer w.End()
	held := make([]byte, 2*freeMemory)
	if err := <-aborted; !strings.Contains(err.Error(), "big.csv: reading takes more than 512 MiB") {
		t.Errorf("got %v", err)
	}
	runtime.KeepAlive(held)
}

func TestALongErrorKeepsItsEnds(t *testing.T) {
	got := Brief(errors.New("a.csv: " + strings.Repeat("é", 1<<20) + "; name the sheet"))
	if len(got) > 5000 || !utf8.ValidString(got) || !strings.HasPrefix(got, "a.csv") || !strings.HasSuffix(got, "the sheet") {
		t.Errorf("got %d bytes: %.40s", len(got), got)
	}
}
