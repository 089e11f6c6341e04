package bert

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"
)

// tensors is a safetensors file: the length of a header in JSON, that header, and then the numbers.
type tensors struct {
	header map[string]tensorHeader
	data   []byte
	// err is the first that any lookup met. What a failed one returns is empty.
	err error
}

type tensorHeader struct {
	Type    string `json:"dtype"`
	Shape   []int  `json:"shape"`
	Offsets [2]int `json:"data_offsets"`
}

func readTensors(file []byte) (*tensors, error) {
	const prefix = 8
	if len(file) < prefix || binary.LittleEndian.Uint64(file) > uint64(len(file)-prefix) {
		return nil, errors.New("it is not a safetensors file")
	}
	end := prefix + binary.LittleEndian.Uint64(file)
	t := &tensors{data: file[end:]}
	if err := json.Unmarshal(file[prefix:end], &t.header); err != nil {
		return nil, fmt.Errorf("its header cannot be read: %w", err)
	}
	return t, nil
}

// table is a matrix of floats, as the file has them.
type table struct {
	data          []byte
	rows, columns int
}

func (t table) at(row, column int) float32 {
	return math.Float32frombits(binary.LittleEndian.Uint32(t.data[4*(row*t.columns+column):]))
}

// table returns a matrix, or a vector as one row. With columns above 0 it must have as many.
func (t *tensors) table(name string, columns int) table {
	h := t.header[name]
	shape := append([]int{1}, h.Shape...)
	from, to := h.Offsets[0], h.Offsets[1]
	if h.Type == "F32" && len(shape) > 1 && 0 <= from && from <= to && to <= len(t.data) {
		found := table{data: t.data[from:to], rows: shape[len(shape)-2], columns: shape[len(shape)-1]}
		if 4*found.rows*found.columns == to-from && (columns == 0 || columns == found.columns) {
			return found
		}
	}
	if t.err == nil {
		t.err = fmt.Errorf("it has no %s of the right shape, in float32", name)
	}
	return table{}
}

func (t *tensors) vector(name string, length int) []float32 {
	found := t.table(name, length)
	values := make([]float32, found.columns)
	for i := range values {
		values[i] = found.at(0, i)
	}
	return values
}
