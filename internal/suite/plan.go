package suite

import (
	"fmt"
	"strings"
)

// PlanRef names the answer that a workbook or a CSV is of, so that results which are entered there find their way back.
// Release is empty for a draft. It is written as a path, which no spreadsheet takes for a number or a date as it would 4.10.
type PlanRef struct{ Project, Release string }

var (
	escapeSegment   = strings.NewReplacer("%", "%25", "/", "%2F")
	unescapeSegment = strings.NewReplacer("%25", "%", "%2F", "/")
)

// String is empty if there is no project.
func (p PlanRef) String() string {
	switch {
	case p.Project == "":
		return ""
	case p.Release == "":
		return escapeSegment.Replace(p.Project) + "/draft"
	}
	return escapeSegment.Replace(p.Project) + "/releases/" + escapeSegment.Replace(p.Release)
}

// ParsePlanRef reads what String wrote.
func ParsePlanRef(s string) (PlanRef, error) {
	switch parts := strings.Split(s, "/"); {
	case s == "":
		return PlanRef{}, nil
	case len(parts) == 2 && parts[1] == "draft":
		return PlanRef{Project: unescapeSegment.Replace(parts[0])}, nil
	case len(parts) == 3 && parts[1] == "releases":
		return PlanRef{Project: unescapeSegment.Replace(parts[0]), Release: unescapeSegment.Replace(parts[2])}, nil
	}
	return PlanRef{}, fmt.Errorf("%.60q is not of the form PROJECT/releases/NAME", s)
}
