package main

import (
	"encoding/csv"
	"io"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/winnow/winnow/internal/report"
)

func similarityCommand() *cobra.Command {
	var p pipeline
	cmd := &cobra.Command{
		Use: "similarity FILE...", Short: "Print the similarity of every pair of tests, as CSV", Args: cobra.MinimumNArgs(1),
		Long:    "Print the similarity of every pair of tests, from 0 to 1, in the order of the file.\nWith no --embedder it is the RTM paper's TF-IDF.",
		Example: "  winnow similarity tests.csv --embedder word2vec -o pairs.csv",
		RunE: func(cmd *cobra.Command, paths []string) error {
			if p.settings.Embedder == "" {
				p.settings.Embedder = "tfidf"
			}
			if err := p.embed(cmd.Context(), paths); err != nil {
				return err
			}
			defer p.progress.clear()
			order, header := make([]int, len(p.read.Tests)), []string{"id"}
			for i, t := range p.read.Tests {
				order[i], _ = p.embedded.Find(t.ID)
				header = append(header, report.Inert(t.ID))
			}
			return p.output.write(func(w io.Writer) error {
				out, cells := csv.NewWriter(w), make([]string, len(header))
				if err := out.Write(header); err != nil {
					return err
				}
				space := p.embedded.Space
				err := space.Rows(order, func(row int, distances []float32) error {
					cells[0] = header[row+1]
					for column, j := range order {
						cells[column+1] = strconv.FormatFloat(space.Similarity(distances[j]), 'f', 8, 64)
					}
					if err := cmd.Context().Err(); err != nil {
						return err
					}
					if p.output.path != "" {
						p.progress.show("comparing", row+1, len(order))
					}
					return out.Write(cells)
				})
				out.Flush()
				return err
			})
		},
	}
	p.output.pathFlag(cmd.Flags())
	embedderFlags(cmd.Flags(), &p.settings)
	p.input.flags(cmd.Flags())
	p.plugins.flags(cmd.Flags())
	return cmd
}
