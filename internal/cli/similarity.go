package cli

import (
	"cmp"
	"context"
	"encoding/csv"
	"io"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/internal/suite/settings"
)

type comparer struct {
	pipeline
	embedded *engine.Embedded
}

func similarityCommand(con *Console) *cobra.Command {
	c := comparer{pipeline: newPipeline(con)}
	cmd := &cobra.Command{
		Use:     "similarity FILE...",
		Short:   "Print the similarity of every pair of tests, as CSV",
		Long:    "Print the similarity of every pair of tests, from 0 to 1, in the order of the file.\nWith no --embedder it is the RTM paper's TF-IDF.",
		Example: "  winnow similarity tests.csv --embedder word2vec -o pairs.csv",
		Args:    cobra.MinimumNArgs(1),
		RunE:    func(cmd *cobra.Command, paths []string) error { return c.run(cmd.Context(), paths) },
	}
	c.output.pathFlag(cmd.Flags())
	embedderFlags(cmd.Flags(), &c.settings)
	c.input.flags(cmd.Flags())
	c.plugins.flags(cmd.Flags())
	return cmd
}

func (c *comparer) run(ctx context.Context, paths []string) error {
	c.settings.Embedder = cmp.Or(c.settings.Embedder, settings.DefaultEmbedder)
	err := c.withEngine(ctx, paths, func(e engine.Engine) error {
		prepared, err := e.Prepare(ctx, engine.Question{Tests: c.read.Tests, Settings: c.settings})
		if err == nil {
			c.embedded = prepared.Embedded
		}
		return err
	})
	if err != nil {
		return err
	}
	defer c.progress.clear()
	return c.output.write(func(w io.Writer) error { return c.writePairs(ctx, csv.NewWriter(w)) })
}

func (c *comparer) writePairs(ctx context.Context, out *csv.Writer) error {
	defer out.Flush()
	order := make([]int, len(c.read.Tests))
	header := []string{"id"}
	for i, t := range c.read.Tests {
		order[i], _ = c.embedded.Find(t.ID)
		header = append(header, report.Inert(t.ID))
	}
	if err := out.Write(header); err != nil {
		return err
	}

	space := c.embedded.Space
	cells := make([]string, len(header))
	return space.Rows(order, func(row int, distances []float32) error {
		cells[0] = header[row+1]
		for column, other := range order {
			cells[column+1] = strconv.FormatFloat(space.Similarity(distances[other]), 'f', 8, 64)
		}
		if c.output.path != "" {
			c.progress.show("comparing", row+1, len(order))
		}
		return cmp.Or(ctx.Err(), out.Write(cells))
	})
}
