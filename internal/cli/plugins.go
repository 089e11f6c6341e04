package cli

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/winnow/winnow/embedders/fasttext"
	"github.com/winnow/winnow/embedders/glove"
	"github.com/winnow/winnow/embedders/minilm"
	"github.com/winnow/winnow/embedders/openai"
	"github.com/winnow/winnow/embedders/pretrained"
	"github.com/winnow/winnow/embedders/tfidf"
	"github.com/winnow/winnow/embedders/vectors"
	"github.com/winnow/winnow/embedders/wego"
	"github.com/winnow/winnow/embedders/word2vec"
	"github.com/winnow/winnow/internal/formats/sealed"
	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/plugins"
	"github.com/winnow/winnow/plugins/host"
)

// builtin are the embedders that this binary serves, each in a process of its own.
var builtin = []plugins.Embedder{
	tfidf.Embedder(), word2vec.Embedder(), glove.Embedder(), fasttext.Embedder(), vectors.Embedder(), wego.Embedder(), openai.Embedder(),
	minilm.Embedder(pretrained.Named("minilm")), minilm.Embedder(pretrained.Named("minilm-multilingual")),
}

const serveArgument = "serve-embedder"

// ServeBuiltin serves an embedder until its host is done with it, if the host has started this process as one. It reports whether it did.
// If the service has started it as the reader of a file, it does not return.
func ServeBuiltin(args []string) bool {
	sealed.Serve(args)
	for _, e := range builtin {
		if slices.Equal(args, []string{serveArgument, e.Name}) {
			plugins.Serve(e)
			return true
		}
	}
	return false
}

// grants is the environment that Winnow's own plugins need.
var grants = []string{
	"openai:OPENAI_API_KEY", "titan:AWS_*", "sentence-transformers:HF_*", "longt5:HF_*", "use:HF_*",
	pretrained.RootVariable, "XDG_CACHE_HOME", "LOCALAPPDATA", // where pretrained models are
}

// pluginFlags is the operator's configuration of plugins.
type pluginFlags struct{ config host.Config }

func (p *pluginFlags) flags(f *pflag.FlagSet) {
	section(f, "Plugins", func(f *pflag.FlagSet) {
		c := &p.config
		pairs(f, "option", "an embedder's option, as `KEY=VALUE` or EMBEDDER.KEY=VALUE", into(&c.Options))
		f.StringArrayVar(&c.Dirs, "plugin-dir", nil, "a `DIR` of programs named winnow-embedder-NAME, beside winnow's own folder")
		f.StringArrayVar(&c.Env, "plugin-env", nil, "let plugins see an environment variable, as `NAME` or EMBEDDER:NAME")
		pairs(f, "plugin-sha256", "run a plugin only with this checksum, as `EMBEDDER=HEX`", into(&c.Checksums))
		f.DurationVar(&c.Timeout, "plugin-timeout", 10*time.Minute, "the longest that one call to a plugin may take")
	})
}

func (p *pluginFlags) hostConfig() (host.Config, error) {
	c := p.config
	for _, dir := range c.Dirs {
		if _, err := os.ReadDir(dir); err != nil {
			return c, fmt.Errorf("--plugin-dir: %w", err)
		}
	}
	self, err := os.Executable()
	c.Dirs = append(c.Dirs, filepath.Dir(self))
	c.Env = append(c.Env, grants...)
	c.Builtin = map[string][]string{}
	for _, e := range builtin {
		c.Builtin[e.Name] = []string{self, serveArgument, e.Name}
	}
	return c, err
}

func (p *pluginFlags) host(log *slog.Logger) (*host.Host, error) {
	c, err := p.hostConfig()
	c.Log = log
	plugs := host.New(c)
	for name := range c.Checksums {
		if plugs.Commands()[name] == nil { // a misspelt name would pin nothing
			return nil, usagef("--plugin-sha256: there is no embedder %q", name)
		}
	}
	return plugs, err
}

func pluginsCommand(con *Console) *cobra.Command {
	var p pluginFlags
	cmd := group("plugins", "List embedders, or check that one keeps the protocol", &cobra.Command{
		Use: "list", Short: "List the embedders that are installed, with their options", Args: cobra.NoArgs,
		Example: "  winnow plugins list --plugin-dir ./plugins",
		RunE:    func(cmd *cobra.Command, _ []string) error { return listPlugins(cmd.Context(), con, &p) },
	}, &cobra.Command{
		Use: "check PATH", Short: "Run the conformance suite on a plugin's program, or on an installed embedder", Args: cobra.ExactArgs(1),
		Example: "  winnow plugins check ./winnow-embedder-mine\n  winnow plugins check fasttext",
		RunE:    func(cmd *cobra.Command, args []string) error { return checkPlugin(cmd.Context(), con, &p, args[0]) },
	})
	p.flags(cmd.PersistentFlags())
	return cmd
}

func listPlugins(ctx context.Context, con *Console, p *pluginFlags) error {
	plugs, err := p.host(nil)
	if err != nil {
		return err
	}
	defer plugs.Close()
	t := con.table()
	fmt.Fprintf(t, "%s\tThe default: tfidf with features=phrases\n", settings.Phrases)
	for _, name := range slices.Sorted(maps.Keys(plugs.Commands())) {
		e, err := plugs.Describe(ctx, name)
		if err != nil {
			fmt.Fprintf(t, "%s\tbroken: %s\n", name, report.Printable(err.Error()))
			continue
		}
		level := "test"
		if e.Level == plugins.Words {
			level = "word"
		}
		fmt.Fprintf(t, "%s\t%s (version %s, %s-level)\n", name, e.Summary, e.Version, level)
		for _, o := range e.Options {
			help := o.Help
			if !o.PerRequest {
				help += " (operator only)"
			}
			fmt.Fprintf(t, "\t  %s=%s: %s\n", o.Name, o.Default, help)
		}
	}
	return t.Flush()
}

func checkPlugin(ctx context.Context, con *Console, p *pluginFlags, target string) error {
	config, err := p.hostConfig()
	if err != nil {
		return err
	}
	if p.config.Timeout == 10*time.Minute { // the checks are small, and a plugin that hangs should say so soon
		config.Timeout = time.Minute
	}
	for _, f := range host.Check(ctx, config, target) {
		if f.Err != nil {
			fmt.Fprintln(con.out(), "FAIL ", f.Check)
			return errors.Join(fmt.Errorf("%s does not conform", target), f.Err)
		}
		fmt.Fprintln(con.out(), "ok   ", f.Check)
	}
	return nil
}
