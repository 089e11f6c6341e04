// Package parallel spreads a loop over the cores.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// For calls body(i) for each i below n, in no fixed order.
func For(n int, body func(i int)) {
	Workers(n, func() func(int) { return body })
}

// Workers is For with scratch space: each goroutine calls start once, and runs
// its part of the loop with the body that start returns.
func Workers(n int, start func() func(i int)) {
	workers := min(runtime.GOMAXPROCS(0), n)
	step := max(1, n/(64*max(workers, 1)))
	var next atomic.Int64
	var wg sync.WaitGroup
	for range workers {
		wg.Go(func() {
			body := start()
			for {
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
	wg.Wait()
}
