// Command winnow-embedder-trigrams is a whole embedder, as a vendor would write
// one. It counts a test's character trigrams in a fixed number of buckets.
package main

import (
	"context"
	"hash/crc32"
	"strings"

	"github.com/winnow/winnow/plugins"
)

func main() {
	plugins.Serve(plugins.Embedder{
		Name:    "trigrams",
		Version: "1",
		Summary: "Hashed character trigrams",
		Options: []plugins.Option{{Name: "buckets", Default: "1024", Help: "length of a vector", PerRequest: true}},
		Open: func(_ context.Context, config plugins.Config) (plugins.Model, error) {
			buckets, err := config.Int("buckets", 16, 8192)
			return trigrams{buckets}, err
		},
	})
}

type trigrams struct{ buckets int }

func (t trigrams) Embed(_ context.Context, tests []string) ([]plugins.Vector, error) {
	vectors := make([]plugins.Vector, len(tests))
	for i, test := range tests {
		text, counts := []byte(" "+strings.ToLower(test)+" "), make([]float32, t.buckets)
		for at := 0; at+3 <= len(text); at++ {
			counts[crc32.ChecksumIEEE(text[at:at+3])%uint32(t.buckets)]++
		}
		vectors[i].Values = counts
	}
	return vectors, nil
}
