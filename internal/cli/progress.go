package cli

import (
	"time"

	"github.com/schollz/progressbar/v3"
)

// progress draws a bar on a terminal. Elsewhere, as in the log of a CI job, it writes a line now and then.
type progress struct {
	*Console
	ofBytes bool

	stage string
	bar   *progressbar.ProgressBar
	// said is when the stage began, or its last line was written.
	said time.Time
}

// show is a engine.Progress.
func (p *progress) show(stage string, done, total int) {
	const lineEvery = 10 * time.Second
	if stage != p.stage {
		p.begin(stage, total)
	}
	switch {
	case p.bar != nil:
		_ = p.bar.Set(done) // a bar that cannot be drawn is no reason to stop
	case total > 0 && time.Since(p.said) > lineEvery:
		p.say("%s: %d of %d", stage, done, total)
		p.said = time.Now()
	}
}

func (p *progress) begin(stage string, total int) {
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
	p.bar = progressbar.NewOptions(total,
		progressbar.OptionSetWriter(p.Stderr),
		progressbar.OptionSetDescription(stage),
		progressbar.OptionShowBytes(p.ofBytes),
		progressbar.OptionThrottle(frame),
		progressbar.OptionSetSpinnerChangeInterval(frame),
		progressbar.OptionClearOnFinish(),
	)
}

func (p *progress) clear() {
	if p.bar != nil {
		_ = p.bar.Finish()
	}
	*p = progress{Console: p.Console, ofBytes: p.ofBytes}
}
