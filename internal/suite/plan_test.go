package suite

import "testing"

func TestAPlanRefReadsAsItWasWritten(t *testing.T) {
	for _, ref := range []PlanRef{{}, {Project: "brakes"}, {"brakes", "4.10"}, {"a/releases/b", "50%2F/draft"}} {
		if got, err := ParsePlanRef(ref.String()); got != ref || err != nil {
			t.Errorf("%q reads as %+v, %v", ref, got, err)
		}
	}
	if _, err := ParsePlanRef("Regression plan"); err == nil {
		t.Error("any text is taken for one")
	}
}
