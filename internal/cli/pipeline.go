package cli

import (
	"cmp"
	"context"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/schema"
)

// pipeline is what minimize, similarity and vectors share: files in, and an engine to put them through.
type pipeline struct {
	*Console
	input    input
	output   output
	plugins  pluginFlags
	settings schema.Settings
	progress bar

	read *formats.Import
	plan *engine.Plan
}

func newPipeline(con *Console) pipeline {
	return pipeline{Console: con, input: input{Console: con}, output: output{Console: con}, progress: bar{Console: con}}
}

// withEngine checks the settings, reads the suite, and calls work. The engine's plugins end when that returns.
func (p *pipeline) withEngine(ctx context.Context, paths []string, work func(engine.Engine) error) error {
	if err := cmp.Or(checkSettings(p.settings), p.output.spare(paths, p.input.results())); err != nil {
		return err
	}
	plugs, err := p.plugins.host(nil)
	if err != nil {
		return err
	}
	defer plugs.Close()
	defer p.progress.clear()
	e := engine.Engine{Plugins: plugs, Progress: p.progress.show}
	p.plan, err = e.Plan(ctx, p.settings)
	if engine.IsRequestError(err) {
		return usageError{err}
	}
	if err != nil {
		return err
	}
	if p.read, err = p.input.readSuite(paths); err != nil {
		return err
	}
	return work(e)
}
