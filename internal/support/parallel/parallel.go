// Package parallel spreads work over the cores. A panic in that work comes up in
// the caller's goroutine, where it can be recovered.
package parallel

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// Panic is what the caller panics with, when one of its goroutines did.
type Panic struct {
	Cause any
	Stack []byte
}

func (p *Panic) Error() string { return fmt.Sprintf("%v\n\n%s", p.Cause, p.Stack) }

// Group runs functions side by side. The zero Group is ready for use.
type Group struct {
	running sync.WaitGroup
	first   atomic.Pointer[Panic]
}

// Go starts work.
func (g *Group) Go(work func()) {
	g.running.Go(func() {
		defer func() {
			switch cause := recover().(type) {
			case nil:
			case *Panic:
				g.first.CompareAndSwap(nil, cause)
			default:
				g.first.CompareAndSwap(nil, &Panic{cause, debug.Stack()})
			}
		}()
		work()
	})
}

// Wait returns when all work has ended. If any panicked, so does Wait.
func (g *Group) Wait() {
	g.running.Wait()
	if p := g.first.Load(); p != nil {
		panic(p)
	}
}

// For calls body(i) for each i below n, in no fixed order.
func For(n int, body func(i int)) {
	Workers(n, func() func(int) { return body })
}

// Workers is For with scratch space: each goroutine calls start once, and runs
// its part of the loop with the body that start returns.
func Workers(n int, start func() func(i int)) { spread(n, runtime.GOMAXPROCS(0), start) }

// Beside is Workers for work that runs beside more urgent work, to which it leaves a core.
func Beside(n int, start func() func(i int)) { spread(n, max(1, runtime.GOMAXPROCS(0)-1), start) }

func spread(n, cores int, start func() func(i int)) {
	workers := min(cores, n)
	step := max(1, n/(64*max(workers, 1)))
	var next atomic.Int64
	var g Group
	for range workers {
		g.Go(func() {
			body := start()
			for g.first.Load() == nil {
				end := int(next.Add(int64(step)))
				if end-step >= n {
					return
				}
				for i := end - step; i < min(end, n); i++ {
					body(i)
				}
			}
		})
	}
	g.Wait()
}
