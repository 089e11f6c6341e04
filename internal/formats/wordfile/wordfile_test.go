package wordfile

import (
	"bytes"
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/winnow/winnow/plugins"
)

const plain = "lamp 1 -0.5\nвход 0.25 2\n"

func read(t *testing.T, text string) *File {
	t.Helper()
	f, err := Read(strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func TestEveryFormGivesTheSameVectors(t *testing.T) {
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(plain)
	for name, text := range map[string]string{
		"GloVe":           plain,
		"wego":            "lamp 1.000000 -0.500000 \nвход 0.250000 2.000000 \n",
		"word2vec":        "2 2\n" + plain,
		"Windows":         "\ufeff2 2\r\nlamp 1 -0.5\r\nвход 0.25 2",
		"UTF-16":          utf16,
		"tabs and blanks": "\nlamp\t1\t-5e-1\n\nвход  +.25  2\n\n",
		"a word twice":    plain + "lamp 9 9\n",
	} {
		t.Run(name, func(t *testing.T) {
			if got := read(t, text).vectors; !reflect.DeepEqual(got, map[string][]float32{"lamp": {1, -0.5}, "вход": {0.25, 2}}) {
				t.Error(got)
			}
		})
	}
}

func TestOddWords(t *testing.T) {
	for text, word := range map[string]string{"3 1 2\n": "3", "3 4.5\n": "3", plain + ". . . 1 2\n": ". . .", "a\u00a0b 1 2\n": "a\u00a0b"} {
		if f := read(t, text); f.vectors[word] == nil {
			t.Errorf("%q gave %v", text, f.vectors)
		}
	}
}

func TestErrorsNameTheLine(t *testing.T) {
	for text, want := range map[string]string{
		"":                                   "line 1: there are no vectors",
		"2 2\n":                              "line 1: there are no vectors",
		"3 2\n" + plain:                      "line 3: the file ends after 2 of the 3 words",
		"2 3\n" + plain:                      "line 2: 2 values, where 3 are expected",
		plain + "a 1\n":                      "line 3: 1 values, where 2 are expected",
		plain + "a 1 2 3\n":                  "line 3: 3 values, where 2 are expected",
		plain + "a 1 2 b 3 4\n":              "line 3: 5 values, where 2 are expected",
		plain + "a 1 NaN\n":                  `line 3: "NaN" is not a finite number`,
		plain + "a 1 1e39\n":                 `line 3: "1e39" is not a finite number`,
		"a 0,5 1,5\n":                        `line 1: "0,5" is not a finite number`,
		"a,0.5,1.5\n":                        "line 1: 0 values",
		"1 2\na \x00\x00\x80?\x00\x00\x00@":  "is this a text file",
		plain + strings.Repeat("x", maxLine): "line 3: it is longer than",
	} {
		if _, err := Read(strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %q", text, err, want)
		}
	}
}

func TestLookingUp(t *testing.T) {
	f := read(t, plain+"Lamp 3 4\n")
	got, _ := f.Embed(t.Context(), []string{"Lamp", "LAMP", "unknown"})
	if want := []plugins.Vector{{Values: []float32{3, 4}}, {Values: []float32{1, -0.5}}, {}}; !reflect.DeepEqual(got, want) {
		t.Error(got)
	}
	if f.Weights() == read(t, plain).Weights() {
		t.Error("two files have the same weights")
	}
}

func TestWriteLeavesOutWordsWithNoVector(t *testing.T) {
	var b strings.Builder
	err := Write(&b, []string{"lamp", "unknown", "вход"}, []plugins.Vector{{Values: []float32{1, -0.5}}, {}, {Values: []float32{0.25, 2}}})
	if err != nil || b.String() != plain {
		t.Errorf("%q, %v", b.String(), err)
	}
}

// FuzzRead checks that whatever is read is sound, and is read the same once written.
func FuzzRead(f *testing.F) {
	for _, seed := range []string{plain, "2 2\n" + plain, plain + "a b 1e-40 0x1p3\r\n", "\xff\xfea\x00 \x001\x00", "1 99999999999\na 1\n"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := Read(bytes.NewReader(data))
		if err != nil {
			if !strings.HasPrefix(err.Error(), "line ") {
				t.Error(err)
			}
			return
		}
		words := slices.Sorted(maps.Keys(file.vectors))
		vectors, _ := file.Embed(t.Context(), words)
		for _, v := range vectors {
			if len(v.Values) == 0 || len(v.Values) != len(vectors[0].Values) || slices.ContainsFunc(v.Values, func(x float32) bool { return !(math.Abs(float64(x)) <= math.MaxFloat32) }) {
				t.Fatalf("an unsound vector: %v", v.Values)
			}
		}
		// The first line gives the length, so it must be a plain word's.
		first := "first" + strings.Repeat(" 0", len(vectors[0].Values)) + "\n"
		written := bytes.NewBufferString(first)
		if err := Write(written, words, vectors); err != nil {
			t.Fatal(err)
		}
		again := read(t, written.String())
		delete(again.vectors, "first")
		if delete(file.vectors, "first"); !reflect.DeepEqual(again.vectors, file.vectors) {
			t.Errorf("read %v, then %v", file.vectors, again.vectors)
		}
	})
}
