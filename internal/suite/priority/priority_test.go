package priority

import (
	"strings"
	"testing"
)

func TestScalesRunFromHighestToLowest(t *testing.T) {
	own := Scale{"Gold", "Silver", "Low", "High"}
	for name, c := range map[string]struct {
		scale  Scale
		values string
	}{
		"words":        {nil, "Critical,High,Medium,low,Trivial"},
		"Jira":         {nil, "Blocker,Major,Minor"},
		"numbers":      {nil, "P0,P1,P2,P3,P4"},
		"TestRail":     {nil, "4 - Must Test,3 - Test If Time,1 - Don't Test"},
		"ASIL":         {nil, "ASIL D,ASIL-C,ASIL B(D),ASIL A,QM"},
		"SIL":          {nil, "SIL 4,SIL 3,SIL 2,SIL 1"},
		"DAL":          {nil, "DAL A,DAL B,DAL C,DAL D,DAL E"},
		"a team's own": {own, "gold,Silver,Low,High"},
	} {
		t.Run(name, func(t *testing.T) {
			above := Level(3)
			for value := range strings.SplitSeq(c.values, ",") {
				level, known := c.scale.Of(value)
				if !known || level >= above {
					t.Errorf("%s is %v, after %v; known: %t", value, level, above, known)
				}
				above = level
			}
		})
	}
}

func TestAnUnknownValueIsUsual(t *testing.T) {
	if level, known := Scale(nil).Of("Gold"); known || level != 0 {
		t.Errorf("got %v, %t", level, known)
	}
}
