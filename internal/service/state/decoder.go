package state

import (
	"cmp"
	"errors"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/support/parallel"
)

// decoder reads the data of entries on all cores, a few megabytes at a time.
type decoder struct {
	take    func(*ledger.Entry)
	waiting []*ledger.Entry
	data    [][]byte
	bytes   int
	taken   int
	err     error
}

func (d *decoder) add(h ledger.Header, data []byte) {
	const most = 4 << 20
	if data == nil {
		return
	}
	d.waiting = append(d.waiting, &ledger.Entry{Header: h})
	d.data = append(d.data, data)
	d.bytes += len(data)
	if d.bytes > most {
		d.flush()
	}
}

func (d *decoder) flush() {
	problems := make([]error, len(d.waiting))
	parallel.For(len(d.waiting), func(i int) {
		d.waiting[i].Value, problems[i] = event.Value(d.waiting[i].Type, d.data[i])
		d.waiting[i].Ignored = event.Ignored(d.waiting[i].Type, d.data[i])
	})
	d.err = cmp.Or(d.err, errors.Join(problems...))
	if d.err == nil {
		for _, c := range d.waiting {
			d.take(c)
		}
	}
	*d = decoder{take: d.take, taken: d.taken + len(d.waiting), err: d.err}
}
