package state

import (
	"bytes"
	"context"
	"errors"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/store"
)

const (
	// foldBatch is how many headers are read at once.
	foldBatch = 5000
	// Unsettled is how many of the latest entries stay apart, for a request that another partition brings late.
	Unsettled = 10_000
	// mostLost bounds how many entries that lost on arrival are remembered, to be reported.
	mostLost = 50_000
)

// Load starts the Ledger from the stored checkpoint, unless it has been started.
func (p *Project) Load(ctx context.Context) error {
	if p.Ledger != nil {
		return nil
	}
	packed, err := p.db.Checkpoint(ctx, p.Name)
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return err
	}
	p.Ledger = &ledger.Log{}
	// A checkpoint that is missing, damaged or of another format only costs the time to fold again.
	if saved, err := store.Decompress(packed); err == nil {
		if loaded, err := ledger.Load(bytes.NewReader(saved)); err == nil {
			p.Ledger = loaded
		}
	}
	p.checkpointed = p.Ledger.SettledSeq()
	return nil
}

// Fold moves the Ledger forward to a Seq, and returns the last of the entries that lost on arrival.
// It keeps the entries that were logged after a request apart, unless that is nil.
func (p *Project) Fold(ctx context.Context, upTo int64, request *ledger.Position) (lost []*ledger.Header, err error) {
	if err := p.Load(ctx); err != nil {
		return nil, err
	}
	return p.foldInto(ctx, p.Ledger, upTo, request)
}

func (p *Project) foldInto(ctx context.Context, log *ledger.Log, upTo int64, request *ledger.Position) (lost []*ledger.Header, err error) {
	for log.Seq() < upTo {
		next := min(upTo, log.Seq()+foldBatch)
		headers, err := p.db.Headers(ctx, p.Name, log.Seq(), next)
		if err != nil {
			return nil, err
		}
		if len(lost) > mostLost {
			lost = lost[len(lost)-mostLost:]
		}
		lost = append(lost, log.Append(headers, next)...)
		log.Settle(Unsettled, request)
	}
	return lost, nil
}

// ViewAt returns what a request sees of the Ledger.
func (p *Project) ViewAt(ctx context.Context, request ledger.Position) (*ledger.View, error) {
	view, err := p.Ledger.At(request)
	if errors.Is(err, ledger.ErrSettled) {
		return p.ViewAnew(ctx, p.Ledger.Seq(), request)
	}
	return view, err
}

// ViewAnew folds the log from its start to a Seq, and returns what a request sees of it.
func (p *Project) ViewAnew(ctx context.Context, upTo int64, request ledger.Position) (*ledger.View, error) {
	log := &ledger.Log{}
	if _, err := p.foldInto(ctx, log, upTo, &request); err != nil {
		return nil, err
	}
	return log.At(request)
}

// SaveCheckpoint stores the Ledger, once loading it would be quicker than folding what it adds.
func (p *Project) SaveCheckpoint(ctx context.Context, lease *store.Lease) error {
	if p.Ledger.SettledSeq()-p.checkpointed < int64(max(p.Ledger.Weight(), Unsettled)) {
		return nil
	}
	var saved bytes.Buffer
	if err := p.Ledger.Save(&saved); err != nil {
		return err
	}
	if err := lease.SaveCheckpoint(ctx, store.Compress(saved.Bytes())); err != nil {
		return err
	}
	p.checkpointed = p.Ledger.SettledSeq()
	return nil
}
