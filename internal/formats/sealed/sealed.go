// Package sealed reads a user's file in a child process with bounds on its time and memory.
// Whatever a reader then does, the service goes on.
package sealed

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"time"

	"github.com/winnow/winnow/internal/formats/changes"
	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/support/child"
)

// argument makes the program a reader.
const argument = "read-sealed"

// Limits of one reading, beside those of limit.Watch.
const (
	// mostSize keeps a reader within 15 s of processor time and 752 MiB, whatever it is given.
	mostSize = 12 << 20
	// longest is for a reader that is stuck in some other way.
	longest = 2 * time.Minute
)

// File is one that a user has given.
type File struct {
	Name    string
	Content []byte
}

// Suite is what a file of tests, requirements or results does to a project.
type Suite struct {
	Changes  event.Update
	Summary  string
	Files    []document.Account
	Warnings []string
	Partial  bool
	// Size counts all that it gives or deletes. Changes is empty if that is more than was allowed.
	Size int
	// Sheets has those of a workbook, even if none could be read.
	Sheets []string
}

// RefusalError says why a file cannot be read. Any other error is no fault of the file's.
type RefusalError struct{ Cause string }

func (e *RefusalError) Error() string { return e.Cause }

// request has options of either kind.
type request struct {
	File
	Suite    *document.Options
	MostSize int
	Changes  *changes.Options
}

type reply struct {
	Suite   Suite
	Changes changes.List
	Refusal string
}

// ReadSuite is formats.ReadOne, for a file that gives or deletes at most so many things.
func ReadSuite(ctx context.Context, file File, options document.Options, mostSize int) (*Suite, error) {
	r, err := ask(ctx, &request{File: file, Suite: &options, MostSize: mostSize})
	for i := range r.Suite.Changes.Tests { // gob does not tell an empty list from none
		t := &r.Suite.Changes.Tests[i]
		t.Requirements = plain.Distinct(t.Requirements)
		t.Labels = plain.Distinct(t.Labels)
	}
	return &r.Suite, err
}

// ReadChanges is changes.ReadFrom.
func ReadChanges(ctx context.Context, file File, options changes.Options) (*changes.List, error) {
	r, err := ask(ctx, &request{File: file, Changes: &options})
	return &r.Changes, err
}

// ask starts a reader, which ends with ctx.
func ask(ctx context.Context, q *request) (*reply, error) {
	r := &reply{}
	self, err := os.Executable()
	if err != nil {
		return r, err
	}
	var in, out bytes.Buffer
	if err := gob.NewEncoder(&in).Encode(q); err != nil {
		return r, err
	}
	limited, cancel := context.WithTimeout(ctx, longest)
	defer cancel()
	cmd := exec.CommandContext(limited, self, argument) //nolint:gosec // it is this program
	cmd.Env = environment()
	cmd.Stdin = &in
	cmd.Stdout = &out
	child.Bind(cmd)
	runtime.LockOSThread() // the reader is killed when the thread that started it ends
	defer runtime.UnlockOSThread()
	err = cmd.Run()
	switch {
	case ctx.Err() != nil:
		return r, ctx.Err()
	case errors.As(err, new(*exec.ExitError)):
		return r, &RefusalError{fmt.Sprintf("%s: it cannot be read, since its reader crashed or ran out of memory or time (%v)", q.Name, err)}
	case err != nil:
		return r, fmt.Errorf("starting a reader: %w", err)
	}
	if err := gob.NewDecoder(&out).Decode(r); err != nil {
		return r, fmt.Errorf("the reader's reply: %w", err)
	}
	if r.Refusal != "" {
		return r, &RefusalError{r.Refusal}
	}
	return r, nil
}

// environment has what dates and the runtime depend on, and none of the service's secrets.
func environment() []string {
	kept := []string{"GOMAXPROCS=2"}
	for _, name := range []string{"TZ", "ZONEINFO", "TMPDIR", "TEMP", "SYSTEMROOT", "GORACE"} {
		if value, ok := os.LookupEnv(name); ok {
			kept = append(kept, name+"="+value)
		}
	}
	return kept
}
