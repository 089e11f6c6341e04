package limit

import (
	"context"
	"fmt"
	"runtime/metrics"
	"time"

	"github.com/winnow/winnow/internal/support/wait"
)

// What reading a file may take: so much for any file, and so much more for each of its bytes. Ordinary files take a fraction of that.
const (
	freeTime      = 3 * time.Second
	timePerByte   = time.Microsecond
	freeMemory    = 512 << 20
	memoryPerByte = 20
	// packing is how many bytes each of an archive counts for.
	packing = 8
)

// Watch bounds the processor time and the memory of reading, whatever a reader or its library does. It measures
// the whole process, so that should be doing nothing else. A nil Watch bounds nothing.
type Watch struct {
	// Abort must end the process, since nothing else can stop a reader.
	Abort func(error)
	// MostSize, unless 0, is the most bytes that are given more time and memory.
	MostSize int64

	// size counts the bytes of all files so far.
	size int64
	stop func()
}

// Begin bounds the reading of one file, until the next begins or End is called.
func (w *Watch) Begin(name string, size int64, isPacked bool) {
	if w == nil {
		return
	}
	if isPacked {
		size *= packing
	}
	w.size += size
	w.watch(name, size)
}

// BeginAll bounds what is done with all files together.
func (w *Watch) BeginAll() {
	if w != nil {
		w.watch("the files together", w.size)
	}
}

// End lifts the bounds.
func (w *Watch) End() {
	if w != nil && w.stop != nil {
		w.stop()
	}
}

func (w *Watch) watch(name string, size int64) {
	const interval = 20 * time.Millisecond
	w.End()
	ctx, stop := context.WithCancel(context.Background())
	w.stop = stop
	if w.MostSize > 0 {
		size = min(size, w.MostSize)
	}
	mostTime := freeTime + time.Duration(size)*timePerByte
	mostMemory := freeMemory + size*memoryPerByte
	startTime, startMemory := processorTime(), memoryInUse()
	go func() {
		for wait.For(ctx, interval) {
			const cause = "%s: reading takes more than %s, which no ordinary file of its size does"
			switch {
			case processorTime()-startTime > mostTime:
				w.Abort(fmt.Errorf(cause, name, fmt.Sprintf("%.0f s of processor time", mostTime.Seconds())))
				return
			case memoryInUse()-startMemory > mostMemory:
				w.Abort(fmt.Errorf(cause, name, fmt.Sprint(mostMemory>>20, " MiB of memory")))
				return
			}
		}
	}()
}

func memoryInUse() int64 {
	samples := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}, {Name: "/memory/classes/heap/stacks:bytes"}}
	metrics.Read(samples)
	return int64(samples[0].Value.Uint64() + samples[1].Value.Uint64())
}
