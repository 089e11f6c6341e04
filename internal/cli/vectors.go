package cli

import (
	"cmp"
	"context"
	"io"
	"net/http"

	"github.com/spf13/cobra"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/formats/wordfile"
	"github.com/winnow/winnow/internal/web/api"
	"github.com/winnow/winnow/plugins"
)

type vectorWriter struct {
	pipeline
	project string
	server  serverFlags
}

func vectorsCommand(con *Console) *cobra.Command {
	v := vectorWriter{pipeline: newPipeline(con)}
	cmd := &cobra.Command{
		Use:   "vectors FILE... | --project NAME",
		Short: "Write word vectors as text: trained on a suite, or as a project maintains them",
		Long:  "Write `word v1 v2 ...` on each line, as wego and the embedder vectors read it.\nThe default embedder is word2vec.",
		Example: `  winnow vectors tests.csv --embedder fasttext -o words.txt
  winnow vectors --project brakes --embedder glove -o words.txt`,
		RunE: func(cmd *cobra.Command, paths []string) error {
			v.settings.Embedder = cmp.Or(v.settings.Embedder, "word2vec")
			switch {
			case len(paths) > 0: // whatever project the environment names for other commands
				return v.withEngine(cmd.Context(), paths, func(e engine.Engine) error { return v.train(cmd.Context(), e) })
			case v.project == "":
				return usagef("give files to train on, or --project")
			}
			return v.export(cmd.Context())
		},
	}
	f := cmd.Flags()
	v.output.pathFlag(f)
	f.StringVar(&v.project, "project", "", "export the current model of the service's project with this `NAME`")
	v.server.flags(f)
	embedderFlags(f, &v.settings)
	v.input.flags(f)
	v.plugins.flags(f)
	return cmd
}

func (v *vectorWriter) train(ctx context.Context, e engine.Engine) error {
	if v.plan.Embedder.Level != plugins.Words {
		return usagef("%s embeds whole tests, and has no word vectors; try word2vec, glove or fasttext", v.settings.Embedder)
	}
	job := engine.NewJob(v.plan, engine.TextsByID(v.read.Tests))
	embedding, err := engine.Fresh(e.Plugins, e.Progress)(ctx, job)
	v.progress.clear()
	if err := cmp.Or(err, job.CheckWords(embedding)); err != nil {
		return err
	}
	return v.output.write(func(w io.Writer) error { return wordfile.Write(w, job.Inputs, embedding.Vectors) })
}

func (v *vectorWriter) export(ctx context.Context) error {
	if v.settings.Preprocess != "" || v.settings.Seed != nil || len(v.plugins.config.Options) > 0 {
		return usagef("--project exports a model as it is, so it takes no --preprocess, --seed or --option")
	}
	c, err := v.server.client()
	if err != nil {
		return err
	}
	vectors, err := c.Compute(ctx, http.MethodGet, api.Path(v.project, "models", v.settings.Embedder, "vectors"), nil)
	if err != nil {
		return err
	}
	return v.output.write(func(w io.Writer) error {
		_, err := w.Write(vectors)
		return err
	})
}
