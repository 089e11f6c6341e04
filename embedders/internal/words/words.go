// Package words holds what the trainers of word vectors share: a vocabulary kept
// by difference, tables of named vectors, and their stored form.
package words

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/gob"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/winnow/winnow/internal/support/kernel"
	"github.com/winnow/winnow/plugins"
)

// Settings are the options that every trainer has.
type Settings struct {
	Dim, Window, Epochs int
	Seed                int64
}

// Options describes Settings, with a trainer's own defaults.
func Options(window, epochs int) []plugins.Option {
	return []plugins.Option{
		{Name: "dim", Default: "300", Help: "length of a word's vector", PerRequest: true},
		{Name: "window", Default: strconv.Itoa(window), Help: "words on each side that count as context", PerRequest: true},
		{Name: "epochs", Default: strconv.Itoa(epochs), Help: "passes over the tests", PerRequest: true},
	}
}

// ReadSettings reads the options that Options describes.
func ReadSettings(c plugins.Config) (Settings, error) {
	dim, dimErr := c.Int("dim", 2, 1024)
	window, windowErr := c.Int("window", 1, 50)
	epochs, epochsErr := c.Int("epochs", 1, 500)
	return Settings{dim, window, epochs, c.Seed}, cmp.Or(dimErr, windowErr, epochsErr)
}

// Vocabulary counts how often each word occurs. No word is dropped for being rare.
type Vocabulary map[string]int

// Learn adds and removes tests, and returns the words that are left, commonest
// first, with the added tests as places in that list.
func (v Vocabulary) Learn(added, removed []string) (words []string, tests [][]int32) {
	// Each token is looked up once: numbered as it comes, and renumbered at the end.
	numbers, tests := map[string]int32{}, make([][]int32, len(added))
	var counts []int
	for i, test := range added {
		tests[i] = make([]int32, 0, strings.Count(test, " ")+1)
		for word := range strings.SplitSeq(test, " ") {
			number, ok := numbers[word]
			if word == "" {
				continue
			} else if !ok {
				number, numbers[word], counts = int32(len(counts)), int32(len(counts)), append(counts, 0)
			}
			counts[number]++
			tests[i] = append(tests[i], number)
		}
	}
	for word, number := range numbers {
		v[strings.Clone(word)] += counts[number]
	}
	for _, test := range removed {
		for word := range strings.FieldsSeq(test) {
			if v[word]--; v[word] <= 0 {
				delete(v, word)
			}
		}
	}
	words = slices.SortedFunc(maps.Keys(v), func(a, b string) int { return cmp.Or(v[b]-v[a], cmp.Compare(a, b)) })
	places := make([]int32, len(counts))
	for place, word := range words {
		if number, ok := numbers[word]; ok {
			places[number] = int32(place)
		}
	}
	for _, test := range tests {
		for k, number := range test {
			test[k] = places[number]
		}
	}
	return words, tests
}

// Table is a matrix whose rows have names.
type Table struct {
	kernel.Matrix
	Names []string
	rows  map[string]int32
}

// Find returns the row with the given name.
func (t *Table) Find(name string) (int32, bool) {
	row, ok := t.rows[name]
	return row, ok
}

// Reshape gives the table exactly the given rows. Those it had keep their values,
// and start sets the new ones, which begin as zeros.
func (t *Table) Reshape(names []string, dim int, start func(name string, row []float32)) {
	next := Table{Matrix: kernel.NewMatrix(len(names), dim), Names: names, rows: make(map[string]int32, len(names))}
	for i, name := range names {
		next.rows[name] = int32(i)
		if old, ok := t.rows[name]; ok {
			copy(next.Row(i), t.Row(int(old)))
		} else if start != nil {
			start(name, next.Row(i))
		}
	}
	*t = next
}

// Uniform returns a start for Reshape that draws dim values from ±limit. They
// depend only on the seed and the name, not on when the name arrives.
func Uniform(seed int64, dim int, limit float32) func(string, []float32) {
	return func(name string, row []float32) {
		rng := rand.NewPCG(uint64(seed), xxhash.Sum64String(name))
		for k := range row[:dim] {
			row[k] = (float32(int32(rng.Uint64()>>40))/(1<<23) - 1) * limit
		}
	}
}

type storedTable struct {
	Names []string
	Dim   int
	Data  []byte
}

// GobEncode implements gob.GobEncoder. Floats go as raw bytes, which gob's own coding would slow tenfold.
func (t *Table) GobEncode() ([]byte, error) {
	return Encode(storedTable{t.Names, t.Dim, pack(t.Data)})
}

// GobDecode implements gob.GobDecoder.
func (t *Table) GobDecode(data []byte) error {
	var stored storedTable
	if err := Decode(data, &stored); err != nil {
		return err
	}
	if t.Reshape(stored.Names, stored.Dim, nil); len(stored.Data) != 4*len(t.Data) {
		return fmt.Errorf("%d bytes for %d values", len(stored.Data), len(t.Data))
	}
	for i := range t.Data {
		t.Data[i] = math.Float32frombits(binary.LittleEndian.Uint32(stored.Data[4*i:]))
	}
	return nil
}

func pack(values []float32) []byte {
	packed := make([]byte, 0, 4*len(values))
	for _, v := range values {
		packed = binary.LittleEndian.AppendUint32(packed, math.Float32bits(v))
	}
	return packed
}

// Encode returns the stored form of a model's exported fields.
func Encode(model any) ([]byte, error) {
	var b bytes.Buffer
	err := gob.NewEncoder(&b).Encode(model)
	return b.Bytes(), err
}

// Decode restores what Encode stored. An empty state leaves the model as it is.
func Decode(state []byte, model any) error {
	if len(state) == 0 {
		return nil
	}
	if err := gob.NewDecoder(bytes.NewReader(state)).Decode(model); err != nil {
		return fmt.Errorf("its stored state is damaged: %w", err)
	}
	return nil
}
