package answers

import (
	"testing"

	"github.com/winnow/winnow/schema"
)

func TestTheDraftsOfTwoProjectsAreNotConfused(t *testing.T) {
	t.Parallel()
	var cache reports
	for _, key := range []reportKey{{project: "p1", seq: 23, made: 7}, {project: "p12", seq: 3, made: 7}} {
		got, err := cache.get(key, func() (Answer, error) {
			return Answer{Recommendation: &schema.Recommendation{Project: key.project}}, nil
		})
		if err != nil || got.Recommendation.Project != key.project {
			t.Errorf("%s got the draft of %s: %v", key.project, got.Recommendation.Project, err)
		}
	}
}
