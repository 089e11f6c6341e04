// Package api has the bodies of HTTP answers that both the service and its clients
// know. schema/openapi.yaml is their public description.
package api

import (
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/winnow/winnow/internal/engine/results"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// The states of a request for a release.
const (
	Accepted = "accepted" // sent to the topic, and not yet read back
	Pending  = "pending"
	Answered = "answered"
	Failed   = "failed"
)

// WarningHeader says, percent-encoded, what a list for a runner lacks. The list itself has no room for that.
const WarningHeader = "Winnow-Warning"

// Named is what a result says of its test.
type Named struct {
	Test     string   `json:"test"`
	Class    string   `json:"class,omitempty"`
	Location string   `json:"location,omitempty"`
	IDs      []string `json:"ids,omitempty"`
}

// NamedBy returns that of a result.
func NamedBy(r *suite.Result) Named {
	return Named{Test: r.Test, Class: r.Class, Location: r.Location, IDs: r.IDs}
}

// MatchRequest asks which tests some results would be of.
type MatchRequest struct {
	Results []Named `json:"results"`
}

// MatchAnswer has a match for each result, in order.
type MatchAnswer struct {
	Matches []results.Match `json:"matches"`
}

// Repeat says whether sending the event of a result would add nothing.
type Repeat struct {
	Repeat bool `json:"repeat"`
	// Status is the status of the result which is logged under the event's id, if there is one and it still has its data.
	Status string `json:"status,omitempty"`
}

// Repeated are results that were taken for repeats.
type Repeated []suite.Result

// RepeatedAmong returns the results that are repeats. The lists are in the same order.
func RepeatedAmong(reported []suite.Result, repeats []Repeat) (repeated Repeated) {
	for i, r := range repeats {
		if r.Repeat {
			repeated = append(repeated, reported[i])
		}
	}
	return repeated
}

// Note counts and names them.
func (r Repeated) Note() string {
	names := make([]string, len(r))
	for i := range r {
		names[i] = fmt.Sprintf("%.100s (%s)", r[i].Test, r[i].Status)
	}
	return fmt.Sprintf("%s had been sent before, and a repeat counts once: %s", suite.Count(len(r), "result"), suite.Join(names))
}

// Sent is what the imports of one source have brought to a project.
type Sent struct {
	// Since is when the first of them was logged, if there is one.
	Since time.Time `json:"since,omitzero"`
	// Tests are those that they have upserted, and not deleted since.
	Tests []string `json:"tests"`
}

// ReleaseSummary is one request for a release.
type ReleaseSummary struct {
	Release   string         `json:"release"`
	Request   schema.Request `json:"request"`
	State     string         `json:"state"`
	Requested time.Time      `json:"requested"`
	// Stands is true of the recommendation that counts for its release: the one approved last, or else the latest.
	Stands   bool              `json:"stands,omitempty"`
	Approval *schema.Signature `json:"approval,omitempty"`
	// Withdrawn is set once the request has been undone.
	Withdrawn *schema.Signature `json:"withdrawn,omitempty"`
	// Line is the first release of its line, unless that is the main one. Chain is the first candidate that it continues.
	Line  string `json:"line,omitempty"`
	Chain string `json:"chain,omitempty"`
}

// Path returns the API's path for a project, and for what lies under it.
func Path(project string, more ...string) string {
	path := "/v1/projects"
	for _, segment := range append([]string{project}, more...) {
		segment = url.PathEscape(segment)
		if strings.Trim(segment, ".") == "" {
			segment = strings.ReplaceAll(segment, ".", "%2E")
		}
		path += "/" + segment
	}
	return path
}

// Limits say what a service takes, so that a client can check before it sends.
type Limits struct {
	// EventBytes is the largest event, in JSON.
	EventBytes int `json:"event_bytes"`
	// ProjectBytes is the most data that an answer may be made from.
	ProjectBytes int `json:"project_bytes"`
}

// ImportEffect lists the changes of an import that lost to earlier ones, and so had no effect.
type ImportEffect struct {
	LostTests        []string `json:"lost_tests"`
	LostRequirements []string `json:"lost_requirements"`
	// Failed says that the import was closed before all of it had been sent.
	Failed bool `json:"failed,omitempty"`
}

// Err is nil if the whole import took effect. remedy says how to make it do so.
func (e ImportEffect) Err(remedy string) error {
	if e.Failed {
		return errors.New("the import was closed as failed: what arrived of it stays, and nothing was replaced")
	}
	var lost string
	switch tests, requirements := e.LostTests, e.LostRequirements; {
	case len(tests) > 0 && len(requirements) > 0:
		lost = listed(tests, "test") + " and " + listed(requirements, "requirement")
	case len(tests) > 0:
		lost = listed(tests, "test")
	case len(requirements) > 0:
		lost = listed(requirements, "requirement")
	default:
		return nil
	}
	return fmt.Errorf("%s did not take effect: the project has a change to each with a higher version or a later time, "+
		"or a newer import replaced it. The rest took effect; %s",
		lost, remedy)
}

func listed(ids []string, noun string) string {
	return fmt.Sprintf("%s (%s)", suite.Count(len(ids), noun), suite.Join(ids))
}
