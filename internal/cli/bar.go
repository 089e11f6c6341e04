package cli

import (
	"time"

	"github.com/schollz/progressbar/v3"
)

// bar shows progress on a terminal. Elsewhere, as in the log of a CI job, it writes a line now and then.
type bar struct {
	*Console
	ofBytes bool

	stage string
	drawn *progressbar.ProgressBar
	// said is when the stage began, or its last line was written.
	said time.Time
}

// show is a engine.Progress.
func (p *bar) show(stage string, done, total int) {
	const lineEvery = 10 * time.Second
	if stage != p.stage {
		p.begin(stage, total)
	}
	switch {
	case p.drawn != nil:
		_ = p.drawn.Set(done) // a bar that cannot be drawn is no reason to stop
	case total > 0 && time.Since(p.said) > lineEvery:
		p.say("%s: %d of %d", stage, done, total)
		p.said = time.Now()
	}
}

func (p *bar) begin(stage string, total int) {
	const frame = 100 * time.Millisecond
	p.clear()
	p.stage = stage
	p.said = time.Now()
	if !isTerminal(p.Stderr) {
		return
	}
	if total == 0 {
		total = -1 // a spinner
	}
	p.drawn = progressbar.NewOptions(total,
		progressbar.OptionSetWriter(p.Stderr),
		progressbar.OptionSetDescription(stage),
		progressbar.OptionShowBytes(p.ofBytes),
		progressbar.OptionThrottle(frame),
		progressbar.OptionSetSpinnerChangeInterval(frame),
		progressbar.OptionClearOnFinish(),
	)
}

func (p *bar) clear() {
	if p.drawn != nil {
		_ = p.drawn.Finish()
	}
	*p = bar{Console: p.Console, ofBytes: p.ofBytes}
}
