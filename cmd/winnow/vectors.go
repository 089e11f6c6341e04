package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/winnow/winnow/internal/similarity"
	"github.com/winnow/winnow/internal/wordfile"
	"github.com/winnow/winnow/plugins"
)

func vectorsCommand() *cobra.Command {
	var p pipeline
	cmd := &cobra.Command{
		Use: "vectors FILE...", Short: "Train word vectors on a suite, and write them as text", Args: cobra.MinimumNArgs(1),
		Long:    "Write `word v1 v2 ...` on each line, as wego and the embedder vectors read it.\nThe default embedder is word2vec.",
		Example: "  winnow vectors tests.csv --embedder fasttext -o words.txt",
		RunE: func(cmd *cobra.Command, paths []string) error {
			if p.settings.Similarity = similarity.Cosine; p.settings.Embedder == "" { // no distances are needed
				p.settings.Embedder = "word2vec"
			}
			if err := p.embed(cmd.Context(), paths); err != nil {
				return err
			}
			if p.plan.Embedder.Level != plugins.Words {
				return usagef("%s embeds whole tests, and has no word vectors; try word2vec, glove or fasttext", p.settings.Embedder)
			}
			return p.output.write(func(w io.Writer) error { return wordfile.Write(w, p.embedded.Words, p.embedded.Vectors) })
		},
	}
	p.output.pathFlag(cmd.Flags())
	embedderFlags(cmd.Flags(), &p.settings)
	p.input.flags(cmd.Flags())
	p.plugins.flags(cmd.Flags())
	return cmd
}
