package engine

import (
	"slices"
	"testing"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

func TestTheCurvePassesThroughTheAnswersOwnRisk(t *testing.T) {
	recommend := planner(t)
	tests := sampleTests(t)
	facts := Facts{Release: suite.Release{Changes: []suite.ProductChange{{ID: "c", Text: "security access"}}}}
	for _, budget := range []string{"46m", "50m", "1h", "37", "100%"} {
		rec := recommend(tests, schema.Settings{Budget: budget}, facts)
		own := schema.Point{Tests: len(rec.Selected), Seconds: rec.Time.Selected, Caught: rec.Risk.Caught}
		whole := schema.Point{Tests: rec.Total, Seconds: rec.Time.Total, Caught: 1}
		if !slices.Contains(rec.Curve, own) || rec.Curve[len(rec.Curve)-1] != whole || len(rec.Curve) < curveSteps/2 {
			t.Errorf("at %s the answer is %+v, and the curve %+v", budget, own, rec.Curve)
		}
		for i, p := range rec.Curve[1:] {
			if before := rec.Curve[i]; p.Caught < before.Caught || p.Seconds <= before.Seconds {
				t.Errorf("at %s, %+v follows %+v", budget, p, before)
			}
		}
	}
}
