package scenarios

import (
	"reflect"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/suite"
)

func TestTagsOfQaseAndAllure(t *testing.T) {
	for tags, want := range map[string]suite.Test{
		"@QaseID=2,3":                     {ID: "2", Labels: []string{"id:3"}},
		"@Q-7":                            {ID: "7"},
		"@allure.id:41":                   {ID: "41"},
		"@AllureId=41":                    {ID: "41"},
		"@allure.label.story:S-1":         {Requirements: []string{"S-1"}},
		"@tmsLink=T-4":                    {ID: "T-4", Labels: []string{"tmsLink=T-4"}},
		"@tms:T-4 @allure.id=9":           {ID: "9", Labels: []string{"tms:T-4"}},
		"@severity=critical":              {Priority: "critical", Labels: []string{"severity=critical"}},
		`@QaseFields={"priority":"high"}`: {Priority: "high", Labels: []string{`QaseFields={"priority":"high"}`}},
	} {
		t.Run(tags, func(t *testing.T) {
			var got suite.Test
			ReadTags(&got, nil, strings.Fields(tags))
			if len(got.Labels) == 0 {
				got.Labels = nil
			}
			if !reflect.DeepEqual(got, want) {
				t.Errorf("read %+v, want %+v", got, want)
			}
		})
	}
}
