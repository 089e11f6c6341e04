// Package memo remembers results by their inputs. A key is made from every field
// of an input, so a field that is added later cannot be forgotten.
package memo

import (
	"crypto/sha256"
	"encoding/binary"
	"hash"
	"math"
	"reflect"
	"slices"
	"sync"
)

// Key is equal for equal inputs. It may differ between builds, so it must not be stored.
type Key [sha256.Size]byte

// KeyOf returns the key of plain data: numbers, strings, and slices, maps, structs
// and pointers of those. It leaves out a field that is tagged `memo:"-"`, and panics on any other kind.
func KeyOf(inputs ...any) Key {
	w := writer{sum: sha256.New()}
	for _, input := range inputs {
		w.value(reflect.ValueOf(input))
	}
	w.sum.Write(w.pending)
	return Key(w.sum.Sum(nil))
}

type writer struct {
	sum     hash.Hash
	pending []byte
}

func (w *writer) number(n uint64) {
	const flushAt = 1 << 14
	w.pending = binary.AppendUvarint(w.pending, n)
	if w.sum != nil && len(w.pending) > flushAt {
		w.sum.Write(w.pending)
		w.pending = w.pending[:0]
	}
}

func (w *writer) flag(set bool) {
	if set {
		w.number(1)
	} else {
		w.number(0)
	}
}

func (w *writer) value(v reflect.Value) {
	switch kind := v.Kind(); {
	case v.CanInt():
		w.number(uint64(v.Int()))
	case v.CanUint():
		w.number(v.Uint())
	case v.CanFloat():
		w.number(math.Float64bits(v.Float()))
	case kind == reflect.Bool:
		w.flag(v.Bool())
	case kind == reflect.String:
		w.number(uint64(v.Len()))
		w.pending = append(w.pending, v.String()...)
	case kind == reflect.Slice || kind == reflect.Array:
		w.number(uint64(v.Len()))
		for i := range v.Len() {
			w.value(v.Index(i))
		}
	case kind == reflect.Struct:
		for _, i := range fieldsOf(v.Type()) {
			w.value(v.Field(i))
		}
	case kind == reflect.Pointer:
		w.flag(v.IsNil())
		if !v.IsNil() {
			w.value(v.Elem())
		}
	case kind == reflect.Map:
		w.entries(v)
	default:
		panic("memo: no key can be made of a " + v.Type().String())
	}
}

func (w *writer) entries(m reflect.Value) {
	entries := make([]string, 0, m.Len())
	for key, value := range m.Seq2() {
		var entry writer
		entry.value(key)
		entry.value(value)
		entries = append(entries, string(entry.pending))
	}
	slices.Sort(entries)
	w.value(reflect.ValueOf(entries))
}

// fields has the result of fieldsOf for each type.
var fields sync.Map

// fieldsOf returns the numbers of those fields of a struct that go into a key.
func fieldsOf(t reflect.Type) []int {
	if known, ok := fields.Load(t); ok {
		numbers, _ := known.([]int)
		return numbers
	}
	var numbers []int
	for i := range t.NumField() {
		if t.Field(i).Tag.Get("memo") != "-" {
			numbers = append(numbers, i)
		}
	}
	fields.Store(t, numbers)
	return numbers
}
