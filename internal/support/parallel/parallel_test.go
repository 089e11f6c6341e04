package parallel

import (
	"slices"
	"strings"
	"testing"
)

func TestForVisitsEachOnce(t *testing.T) {
	visits := make([]int, 1000)
	For(len(visits), func(i int) { visits[i]++ })
	if slices.Min(visits) != 1 || slices.Max(visits) != 1 {
		t.Errorf("visits go from %d to %d", slices.Min(visits), slices.Max(visits))
	}
}

func TestAPanicReachesTheCaller(t *testing.T) {
	explode := func(int) { panic("boom") }
	for name, work := range map[string]func(){
		"from a loop":        func() { For(100, explode) },
		"from a nested loop": func() { For(4, func(int) { For(4, explode) }) },
		"from a group": func() {
			var g Group
			g.Go(func() { explode(0) })
			g.Wait()
		},
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				p, _ := recover().(*Panic)
				if p == nil || p.Cause != "boom" || !strings.Contains(string(p.Stack), "parallel_test.go") {
					t.Errorf("recovered %v", p)
				}
			}()
			work()
		})
	}
}
