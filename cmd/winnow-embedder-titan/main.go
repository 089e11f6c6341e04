// Command winnow-embedder-titan is the plugin for Amazon Titan Text Embeddings V2.
package main

import (
	"github.com/winnow/winnow/embedders/titan"
	"github.com/winnow/winnow/plugins"
)

func main() { plugins.Serve(titan.Embedder()) }
