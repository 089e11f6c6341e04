package memo

import (
	"errors"
	"testing"
)

type input struct {
	Name    string
	hidden  []int32
	Weights map[string]float64
	Next    *input
	Scratch int `memo:"-"`
}

func TestKeys(t *testing.T) {
	base := func() input {
		return input{Name: "a", hidden: []int32{1, 2}, Weights: map[string]float64{"x": 1, "y": 2, "z": 3}, Next: &input{}}
	}
	for name, c := range map[string]struct {
		change func(*input)
		equal  bool
	}{
		"nothing":                    {func(*input) {}, true},
		"a field that is left out":   {func(in *input) { in.Scratch = 1 }, true},
		"a string":                   {func(in *input) { in.Name = "b" }, false},
		"an unexported field":        {func(in *input) { in.hidden[1] = 3 }, false},
		"which key has which value":  {func(in *input) { in.Weights = map[string]float64{"x": 2, "y": 1, "z": 3} }, false},
		"what a pointer leads to":    {func(in *input) { in.Next.Name = "b" }, false},
		"whether there is a pointer": {func(in *input) { in.Next = nil }, false},
	} {
		t.Run(name, func(t *testing.T) {
			changed := base()
			c.change(&changed)
			if equal := KeyOf(base()) == KeyOf(changed); equal != c.equal {
				t.Errorf("the keys are equal: %v", equal)
			}
		})
	}
	t.Run("where one list ends", func(t *testing.T) {
		if KeyOf([]string{"a", "b"}, []string{}) == KeyOf([]string{"a"}, []string{"b"}) {
			t.Error("the keys are equal")
		}
	})
}

func TestCache(t *testing.T) {
	var cache Cache[int, int]
	calls := 0
	square := func(n int) (int, error) {
		calls++
		if n < 0 {
			return 0, errors.New("negative")
		}
		return n * n, nil
	}
	for _, step := range []struct {
		name      string
		inputs    []int
		wantCalls int
	}{
		{"a result is remembered", []int{3, 3}, 1},
		{"an error is not", []int{-1, -1}, 2},
		{"the oldest is forgotten", []int{4, 5, 6, 7, 7, 3}, 5},
	} {
		calls = 0
		for _, n := range step.inputs {
			if got, err := cache.Get(n, square); err == nil && got != n*n {
				t.Errorf("%s: %d gave %d", step.name, n, got)
			}
		}
		if calls != step.wantCalls {
			t.Errorf("%s: %d calls, want %d", step.name, calls, step.wantCalls)
		}
	}
}
