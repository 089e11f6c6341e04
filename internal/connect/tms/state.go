package tms

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/winnow/winnow/internal/history/event"
)

// state is what a sync remembers between runs, to spare itself work. If it is lost, the service
// says what the sync has sent, and the system which runs exist. Only Requests are known nowhere else.
type state struct {
	Format int `json:"format"`
	// Source names the system and both projects, so that a file serves one pair.
	Source string `json:"source"`
	// Since is when the first sync began. Releases from before it get no run.
	Since time.Time `json:"since"`
	// Recalled is true once the service has been asked what earlier syncs did.
	Recalled bool `json:"recalled"`
	// Tests has the digest of each test as last sent, or "" if it may not have arrived.
	Tests map[string]string `json:"tests"`
	// Results has each result as it was last sent, by its ID. Sendings counts the events that have had each ID and Form.
	Results  map[string]sentResult `json:"sent_results"`
	Sendings map[string]int        `json:"sendings"`
	// Requirements has those that the sync has defined, and false for those that it has deleted since.
	Requirements        map[string]bool `json:"requirements,omitempty"`
	ResendsRequirements bool            `json:"resends_requirements,omitempty"`
	Progress
	// Runs has, by marker, each run that is complete, and Attempts when one was last being created.
	Runs     map[string]string    `json:"runs"`
	Attempts map[string]time.Time `json:"attempts"`
	// Requests has, by event id, the releases to request after the next sync.
	Requests map[string]string `json:"requests"`
}

const stateFormat = 2

func loadState(path, source string) (*state, error) {
	s := &state{
		Format:   stateFormat,
		Source:   source,
		Since:    time.Now().Add(-time.Second),
		Results:  map[string]sentResult{},
		Sendings: map[string]int{},
		Progress: Progress{Finished: map[string]bool{}},
		Runs:     map[string]string{},
		Attempts: map[string]time.Time{},
		Requests: map[string]string{},
	}
	data, err := os.ReadFile(path) //nolint:gosec // the user names the file
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return s, nil
	case err != nil:
		return nil, err
	case json.Unmarshal(data, s) != nil || s.migrate(data) != nil || s.Format != stateFormat:
		return nil, fmt.Errorf("%s is damaged, or from a newer Winnow; delete it to sync everything again", path)
	case s.Source != source:
		return nil, fmt.Errorf("%s belongs to the sync of %s; give another --state", path, s.Source)
	}
	return s, nil
}

// migrate brings a state of format 1 up to date. data is its file.
func (s *state) migrate(data []byte) error {
	if s.Format != 1 {
		return nil
	}
	var old struct{ Results map[string]bool }
	if err := json.Unmarshal(data, &old); err != nil {
		return err
	}
	for name := range old.Results {
		s.Sendings[name] = 1
	}
	clear(s.Finished) // format 1 took some runs for read of which it had missed results, or their edits
	s.Format = 2
	return nil
}

// doubtWhatWasSent has results and requirements sent again, since the project may have been deleted.
func (s *state) doubtWhatWasSent() {
	clear(s.Results)
	clear(s.Sendings)
	clear(s.Finished)
	s.ResendsRequirements = len(s.Requirements) > 0
}

// save replaces the file in one step, so that a crash leaves the old state or the new. Only its owner can read it.
func (s *state) save(path string) error {
	file, err := os.CreateTemp(filepath.Dir(path), filepath.Base(path)+".new-")
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	_, err = file.Write(event.JSON(s))
	if err := errors.Join(err, file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), path)
}
