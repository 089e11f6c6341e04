package evaluate

import (
	"testing"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

func TestAStandInMustFindAllTheFaultsOfASkippedTest(t *testing.T) {
	s := &suite.Suite{}
	for id, defects := range map[string][]string{"kept": {"F", "G"}, "covered": {"F"}, "partly": {"F", "H"}, "passing": nil} {
		s.Tests = append(s.Tests, suite.Test{ID: id, Title: id})
		s.Results = append(s.Results, suite.Result{Test: id, Status: suite.Failed, Defects: defects})
	}
	c, err := New("c", s)
	if err != nil {
		t.Fatal(err)
	}
	got := c.StandIns([]schema.Dropped{{ID: "covered", Nearest: "kept"}, {ID: "partly", Nearest: "kept"}, {ID: "passing", Nearest: "kept"}})
	if want := (StandIns{Skipped: 3, Failing: 2, Matched: 1}); got != want {
		t.Errorf("got %+v", got)
	}
}
