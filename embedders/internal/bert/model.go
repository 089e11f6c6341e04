// Package bert runs BERT encoders (Devlin, Chang, Lee and Toutanova, 2019) in float32, as
// sentence-transformers uses them: a text's vector is the mean of its tokens' outputs.
package bert

import (
	"bytes"
	"fmt"
	"math"

	"github.com/winnow/winnow/internal/support/kernel"
)

// Model is an encoder's weights. It is safe for concurrent use.
type Model struct {
	width, inner, heads int

	words     table
	positions table
	// segment is added to every token, since a text has only one.
	segment []float32
	norm    norm
	layers  []layer
}

type layer struct {
	// query comes divided by the root of a head's width.
	query, key, value dense
	attended          dense
	attendedNorm      norm
	widen, narrow     dense
	narrowNorm        norm
}

type dense struct {
	weights kernel.Factor
	bias    []float32
}

type norm struct{ scale, shift []float32 }

// Load reads a safetensors file, which does not say how many heads of attention there are.
func Load(file []byte, heads int) (*Model, error) {
	t, err := readTensors(file)
	if err != nil {
		return nil, err
	}
	m := &Model{heads: heads, words: t.table("embeddings.word_embeddings.weight", 0)}
	m.width = m.words.columns
	m.inner = t.table("encoder.layer.0.intermediate.dense.bias", 0).columns
	if t.err != nil {
		return nil, t.err
	}
	if m.width%(heads*kernel.WidestPanel) != 0 || m.inner%kernel.WidestPanel != 0 {
		return nil, fmt.Errorf("the widths of its heads and layers must be multiples of %d", kernel.WidestPanel)
	}
	m.positions = t.table("embeddings.position_embeddings.weight", m.width)
	m.positions.data = bytes.Clone(m.positions.data) // so that the file need not stay in memory
	m.words.data = bytes.Clone(m.words.data)
	m.segment = t.vector("embeddings.token_type_embeddings.weight", m.width)
	m.norm = m.readNorm(t, "embeddings")
	for {
		name := fmt.Sprint("encoder.layer.", len(m.layers))
		if t.header[name+".output.dense.bias"].Type == "" {
			return m, t.err
		}
		m.layers = append(m.layers, m.readLayer(t, name))
	}
}

func (m *Model) readLayer(t *tensors, name string) layer {
	return layer{
		query:        t.dense(name+".attention.self.query", m.width, m.width, float32(1/math.Sqrt(float64(m.width/m.heads)))),
		key:          t.dense(name+".attention.self.key", m.width, m.width, 1),
		value:        t.dense(name+".attention.self.value", m.width, m.width, 1),
		attended:     t.dense(name+".attention.output.dense", m.width, m.width, 1),
		attendedNorm: m.readNorm(t, name+".attention.output"),
		widen:        t.dense(name+".intermediate.dense", m.width, m.inner, 1),
		narrow:       t.dense(name+".output.dense", m.inner, m.width, 1),
		narrowNorm:   m.readNorm(t, name+".output"),
	}
}

func (m *Model) readNorm(t *tensors, name string) norm {
	return norm{scale: t.vector(name+".LayerNorm.weight", m.width), shift: t.vector(name+".LayerNorm.bias", m.width)}
}

func (t *tensors) dense(name string, inputs, outputs int, scale float32) dense {
	weights := t.table(name+".weight", inputs)
	d := dense{bias: t.vector(name+".bias", outputs)}
	if t.err == nil && weights.rows != outputs {
		t.err = fmt.Errorf("its %s has %d outputs, not %d", name, weights.rows, outputs)
	}
	if t.err != nil {
		return dense{}
	}
	for i := range d.bias {
		d.bias[i] *= scale
	}
	d.weights = kernel.Pack(inputs, outputs, func(input, output int) float32 { return scale * weights.at(output, input) })
	return d
}
