package match

import (
	"math"
	"slices"
	"testing"
)

func TestTheCosineOfMeanings(t *testing.T) {
	east := NewMeaning([]float32{2, 0})
	known := &Meanings{Vectors: map[string]Meaning{"slope": NewMeaning([]float32{3, 4})}}
	for name, c := range map[string]struct {
		a, b Meaning
		want float64
	}{
		"leaves their lengths out":     {east, known.Of("slope"), 0.6},
		"is 0 for a vector of zeros":   {NewMeaning([]float32{0, 0}), east, 0},
		"is 0 for an unknown gist":     {east, known.Of("other"), 0},
		"is 0 where there is no model": {east, (*Meanings)(nil).Of("slope"), 0},
	} {
		if got := float64(c.a.Cosine(c.b)); !(math.Abs(got-c.want) < 1e-6) {
			t.Errorf("it %s: got %v", name, got)
		}
	}
}

func TestAkinTestsAreAlikeAndNearTheBest(t *testing.T) {
	for name, c := range map[string]struct {
		cosines []float64
		want    []int32
	}{
		"none far behind":     {[]float64{0.8, 0.9, 0.7}, []int32{0, 1}},
		"none that is unlike": {[]float64{0.49, 0.51}, []int32{1}},
	} {
		var tests []Meaning
		for _, cosine := range c.cosines {
			tests = append(tests, NewMeaning([]float32{float32(cosine), float32(math.Sqrt(1 - cosine*cosine))}))
		}
		var got []int32
		for _, hit := range Akin(NewMeaning([]float32{1, 0}), tests) {
			got = append(got, hit.Test)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v", name, got)
		}
	}
}
