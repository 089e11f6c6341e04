package sealed

import (
	"bytes"
	"cmp"
	"encoding/gob"
	"os"
	"slices"
	"sync"

	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/internal/formats/changes"
	"github.com/winnow/winnow/internal/formats/parse/limit"
)

// Serve reads one file and ends the process, if that was started as a reader. Otherwise it returns at once.
func Serve(args []string) {
	if !slices.Equal(args, []string{argument}) {
		return
	}
	// Where the service and its reader share a limit on memory, Linux is to end the reader.
	_ = os.WriteFile("/proc/self/oom_score_adj", []byte("1000"), 0) // other systems have no such file
	var q request
	if err := gob.NewDecoder(os.Stdin).Decode(&q); err != nil {
		os.Exit(2)
	}
	// The reader may finish just as it is stopped, and only the first of the two may reply.
	var replying sync.Mutex
	answer := func(r *reply, err error) {
		replying.Lock()
		if err != nil {
			r.Refusal = limit.Brief(err)
		}
		if err := gob.NewEncoder(os.Stdout).Encode(r); err != nil {
			os.Exit(2)
		}
		os.Exit(0)
	}
	answer(q.read(&limit.Watch{MostSize: mostSize, Abort: func(err error) { answer(&reply{}, err) }}))
}

func (q *request) read(watch *limit.Watch) (*reply, error) {
	r := &reply{}
	if q.Suite == nil {
		options := *cmp.Or(q.Changes, &changes.Options{})
		options.Watch = watch
		list, err := changes.ReadFrom(q.Name, bytes.NewReader(q.Content), options)
		if err == nil {
			r.Changes = *list
		}
		return r, err
	}
	q.Suite.Watch = watch
	q.Suite.SheetsFound = &r.Suite.Sheets
	x, err := formats.ReadOne(q.Name, bytes.NewReader(q.Content), *q.Suite)
	if err != nil {
		return r, err
	}
	r.Suite.Summary = x.Summary()
	r.Suite.Files = x.Files
	r.Suite.Warnings = x.Warnings
	r.Suite.Partial = x.Partial
	r.Suite.Size = x.Size()
	if x.Size() <= q.MostSize {
		r.Suite.Changes = x.Changes()
	}
	return r, nil
}
