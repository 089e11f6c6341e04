package bert

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

const tinyWidth, tinyInner, tinyHeads, tinyLayers, tinyWords = 64, 96, 2, 2, 11

// tiny is a random model. Its methods compute it the plain way, in float64.
type tiny map[string][][]float64

func newTiny() tiny {
	rng := rand.New(rand.NewPCG(1, 2))
	m := tiny{}
	add := func(name string, rows, columns int) {
		for range rows {
			row := make([]float64, columns)
			for k := range row {
				row[k] = float64(float32(rng.NormFloat64() / 3))
			}
			m[name] = append(m[name], row)
		}
	}
	add("embeddings.word_embeddings.weight", tinyWords, tinyWidth)
	add("embeddings.position_embeddings.weight", 300, tinyWidth)
	add("embeddings.token_type_embeddings.weight", 2, tinyWidth)
	norms := []string{"embeddings"}
	for l := range tinyLayers {
		layer := fmt.Sprint("encoder.layer.", l, ".")
		for _, name := range []string{"attention.self.query", "attention.self.key", "attention.self.value", "attention.output.dense"} {
			add(layer+name+".weight", tinyWidth, tinyWidth)
			add(layer+name+".bias", 1, tinyWidth)
		}
		add(layer+"intermediate.dense.weight", tinyInner, tinyWidth)
		add(layer+"intermediate.dense.bias", 1, tinyInner)
		add(layer+"output.dense.weight", tinyWidth, tinyInner)
		add(layer+"output.dense.bias", 1, tinyWidth)
		norms = append(norms, layer+"attention.output", layer+"output")
	}
	for _, name := range norms {
		add(name+".LayerNorm.weight", 1, tinyWidth)
		add(name+".LayerNorm.bias", 1, tinyWidth)
	}
	return m
}

func (m tiny) file() []byte {
	header := map[string]tensorHeader{}
	var data []byte
	for name, rows := range m {
		from := len(data)
		for _, v := range slices.Concat(rows...) {
			data = binary.LittleEndian.AppendUint32(data, math.Float32bits(float32(v)))
		}
		header[name] = tensorHeader{Type: "F32", Shape: []int{len(rows), len(rows[0])}, Offsets: [2]int{from, len(data)}}
	}
	encoded, _ := json.Marshal(header)
	return slices.Concat(binary.LittleEndian.AppendUint64(nil, uint64(len(encoded))), encoded, data)
}

func (m tiny) dense(name string, in []float64) []float64 {
	out := slices.Clone(m[name+".bias"][0])
	for i, weights := range m[name+".weight"] {
		out[i] += floats.Dot(weights, in)
	}
	return out
}

func (m tiny) normOfSum(name string, parts ...[]float64) []float64 {
	sum := make([]float64, tinyWidth)
	for _, part := range parts {
		floats.Add(sum, part)
	}
	mean, deviation := stat.PopMeanStdDev(sum, nil)
	for k := range sum {
		sum[k] = (sum[k]-mean)/deviation*m[name+".LayerNorm.weight"][0][k] + m[name+".LayerNorm.bias"][0][k]
	}
	return sum
}

func (m tiny) layer(name string, hidden [][]float64) (next [][]float64) {
	const width = tinyWidth / tinyHeads
	var keys, values [][]float64
	for _, token := range hidden {
		keys = append(keys, m.dense(name+"attention.self.key", token))
		values = append(values, m.dense(name+"attention.self.value", token))
	}
	for _, token := range hidden {
		query := m.dense(name+"attention.self.query", token)
		mixed := make([]float64, tinyWidth)
		for left := 0; left < tinyWidth; left += width {
			weights := make([]float64, len(hidden))
			for j := range weights {
				weights[j] = math.Exp(floats.Dot(query[left:][:width], keys[j][left:][:width]) / math.Sqrt(width))
			}
			total := floats.Sum(weights)
			for j, weight := range weights {
				floats.AddScaled(mixed[left:][:width], weight/total, values[j][left:][:width])
			}
		}
		attended := m.normOfSum(name+"attention.output", token, m.dense(name+"attention.output.dense", mixed))
		wide := m.dense(name+"intermediate.dense", attended)
		for k, v := range wide {
			wide[k] = v * math.Erfc(-v/math.Sqrt2) / 2
		}
		next = append(next, m.normOfSum(name+"output", attended, m.dense(name+"output.dense", wide)))
	}
	return next
}

func (m tiny) encode(text []int32) []float64 {
	var hidden [][]float64
	for position, word := range text {
		hidden = append(hidden, m.normOfSum("embeddings", m["embeddings.word_embeddings.weight"][word],
			m["embeddings.position_embeddings.weight"][position], m["embeddings.token_type_embeddings.weight"][0]))
	}
	for l := range tinyLayers {
		hidden = m.layer(fmt.Sprint("encoder.layer.", l, "."), hidden)
	}
	mean := make([]float64, tinyWidth)
	for _, token := range hidden {
		floats.AddScaled(mean, 1/float64(len(hidden)), token)
	}
	return mean
}

func TestEncodeAgreesWithPlainLoops(t *testing.T) {
	plain := newTiny()
	model, err := Load(plain.file(), tinyHeads)
	if err != nil {
		t.Fatal(err)
	}
	var texts [][]int32
	for _, length := range []int{1, 2, 7, 33, 270, 5, 128, 128} {
		text := make([]int32, length)
		for i := range text {
			text[i] = int32((i*i + length) % tinyWords)
		}
		texts = append(texts, text)
	}
	together, err := model.Encode(t.Context(), texts)
	if err != nil {
		t.Fatal(err)
	}
	for i, text := range texts {
		t.Run(fmt.Sprint(len(text), " tokens"), func(t *testing.T) {
			for k, want := range plain.encode(text) {
				if !(math.Abs(float64(together[i][k])-want) < 2e-4) {
					t.Fatalf("value %d is %v, want %v", k, together[i][k], want)
				}
			}
			alone, err := model.Encode(t.Context(), texts[i:i+1])
			if err != nil || !slices.Equal(alone[0], together[i]) {
				t.Errorf("its vector depends on the other texts (%v)", err)
			}
		})
	}
}

func TestLoadNamesWhatIsWrong(t *testing.T) {
	lacking := newTiny()
	delete(lacking, "encoder.layer.1.attention.self.key.weight")
	whole := newTiny().file()
	for want, file := range map[string][]byte{
		"not a safetensors file":            []byte("version https://example.org/pointer"),
		"layer.1.attention.self.key.weight": lacking.file(),
		"of the right shape":                whole[:len(whole)/2],
	} {
		t.Run(want, func(t *testing.T) {
			if _, err := Load(file, tinyHeads); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v", err)
			}
		})
	}
}
