package parallel

import (
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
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

func TestAheadKeepsTheOrder(t *testing.T) {
	want := []int{3, 1, 4, 1, 5, 9, 2, 6}
	if got := slices.Collect(Ahead(slices.Values(want), 2)); !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestAheadEndsWithItsReader(t *testing.T) {
	const room = 2
	made, hasEnded := 0, false
	endless := func(yield func(int) bool) {
		for made++; yield(made); made++ {
			runtime.Gosched()
		}
		hasEnded = true
	}
	for range Ahead(endless, room) {
		break
	}
	if !hasEnded || made > 1+room+1 {
		t.Errorf("it has ended: %v, after %d items", hasEnded, made)
	}
}

func TestAPanicAheadComesUpInTheReader(t *testing.T) {
	defer func() {
		if p, _ := recover().(*Panic); p == nil || p.Cause != "broken" {
			t.Errorf("recovered %v", p)
		}
	}()
	for range Ahead(func(func(int) bool) { panic("broken") }, 1) {
		t.Error("there is an item")
	}
}

func TestWorkBesideLeavesACore(t *testing.T) {
	for cores, want := range map[int]int64{1: 1, 4: 3} {
		before := runtime.GOMAXPROCS(cores)
		var workers, done atomic.Int64
		Beside(100, func() func(int) {
			workers.Add(1)
			return func(int) { done.Add(1) }
		})
		runtime.GOMAXPROCS(before)
		if workers.Load() != want || done.Load() != 100 {
			t.Errorf("on %d cores %d workers did %d", cores, workers.Load(), done.Load())
		}
	}
}
