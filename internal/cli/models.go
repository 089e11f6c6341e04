package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/winnow/winnow/embedders/pretrained"
	"github.com/winnow/winnow/internal/support/httpclient"
)

// modelFlags say where pretrained models are kept, and where they come from.
type modelFlags struct {
	*Console
	root, hub string
}

func modelsCommand(con *Console) *cobra.Command {
	m := modelFlags{Console: con}
	pull := &cobra.Command{
		Use:     "pull MODEL",
		Short:   "Fetch a model from the model hub, and check it",
		Long:    "Fetch a model: " + modelNames() + ". Files that are there and sound are left alone.",
		Example: "  winnow models pull minilm\n  winnow minimize tests.csv --embedder minilm",
		Args:    cobra.ExactArgs(1),
		RunE:    func(cmd *cobra.Command, args []string) error { return m.pull(cmd.Context(), args[0]) },
	}
	pull.Flags().StringVar(&m.hub, "hub", "", "`URL` of the model hub or a mirror (default HF_ENDPOINT, or else "+pretrained.DefaultHub+")")
	list := &cobra.Command{
		Use:     "list",
		Short:   "List the models, and check those that are here",
		Example: "  winnow models list",
		Args:    cobra.NoArgs,
		RunE:    func(*cobra.Command, []string) error { return m.list() },
	}
	cmd := group("models", "Fetch or list the pretrained models that Winnow runs itself", pull, list)
	cmd.PersistentFlags().StringVar(&m.root, "models-dir", "", "the `DIR` with a folder for each model (default in the user's cache)")
	return cmd
}

func modelNames() string {
	var names []string
	for _, model := range pretrained.All {
		names = append(names, model.Name)
	}
	return strings.Join(names, " or ")
}

func (m *modelFlags) pull(ctx context.Context, name string) error {
	model := pretrained.Named(name)
	if model == nil {
		return usagef("there is no model %q; pull %s", name, modelNames())
	}
	hub, err := httpclient.ParseURL(cmp.Or(m.hub, m.Getenv("HF_ENDPOINT"), pretrained.DefaultHub))
	if err != nil {
		return usagef("--hub: %v", err)
	}
	folder, err := model.Folder(m.root)
	if err != nil {
		return err
	}
	bar := bar{Console: m.Console, ofBytes: true}
	fetched, err := pretrained.Puller{Hub: hub, Silence: 5 * time.Minute, Progress: bar.show}.Pull(ctx, model, folder)
	bar.clear()
	if err != nil {
		return fmt.Errorf("%w\nWith no network, copy %s and %s of %s into %s", err, model.Weights.Name, model.Tokenizer.Name, model.Repository, folder)
	}
	if fetched > 0 {
		m.printf("Fetched %.1f MB.\n", float64(fetched)/1e6)
	}
	m.printf("%s is in %s, and its SHA-256 checksums are right.\n", name, folder)
	if m.root != "" && m.root != m.Getenv(pretrained.RootVariable) {
		m.printf("To use it, set %s=%s.\n", pretrained.RootVariable, m.root)
	}
	return nil
}

func (m *modelFlags) list() error {
	t := m.table()
	for _, model := range pretrained.All {
		folder, err := model.Folder(m.root)
		if err != nil {
			return err
		}
		state := "ready in " + folder
		err = model.Check(folder)
		if errors.Is(err, pretrained.ErrMissing) {
			state = "not pulled"
		} else if err != nil {
			state = err.Error()
		}
		fmt.Fprintf(t, "%s\t%s\n\t%.0f MB, %s\n", model.Name, model.Summary, float64(model.Weights.Size+model.Tokenizer.Size)/1e6, state)
	}
	return t.Flush()
}
