package parallel

import "iter"

// Ahead makes the items of a sequence on another goroutine, while the caller works on the earlier ones.
// No more than room of them wait. The goroutine has ended when the caller's loop has.
func Ahead[T any](items iter.Seq[T], room int) iter.Seq[T] {
	return func(yield func(T) bool) {
		made := make(chan T, room)
		stopped := make(chan struct{})
		var maker Group
		defer maker.Wait()
		defer close(stopped)
		maker.Go(func() {
			defer close(made)
			for item := range items {
				select {
				case made <- item:
				case <-stopped:
					return
				}
			}
		})
		for item := range made {
			if !yield(item) {
				return
			}
		}
	}
}
