package bert

import (
	"slices"
	"strings"
	"testing"
)

const wordPieceFile = `{
	"added_tokens": [{"id": 1, "content": "[UNK]"}, {"id": 2, "content": "[CLS]"}, {"id": 3, "content": "[SEP]"}],
	"model": {"type": "WordPiece", "vocab": {"door": 4, "##s": 5, "do": 6, "##or": 7, "cafe": 8, "$": 9, "门": 10, "a": 11, "##a": 12}}}`

const unigramFile = `{
	"added_tokens": [{"id": 0, "content": "<s>"}, {"id": 1, "content": "</s>"}, {"id": 2, "content": "<unk>"}],
	"model": {"type": "Unigram", "vocab": [["<s>", 0], ["</s>", 0], ["<unk>", 0], ["▁", -1], ["▁doo", -9], ["▁do", -2], ["or", -2], ["r", -1]]}}`

func TestTokens(t *testing.T) {
	for _, c := range []struct {
		name, file, text string
		want             []int32
	}{
		{"the longest piece first", wordPieceFile, "Doors", []int32{2, 4, 5, 3}},
		{"no accents or control characters", wordPieceFile, "CAF\u200bÉ\tdo", []int32{2, 8, 6, 3}},
		{"signs and ideographs stand alone", wordPieceFile, "do$门门", []int32{2, 6, 9, 10, 10, 3}},
		{"a word with an unknown part is unknown", wordPieceFile, "doorx do", []int32{2, 1, 6, 3}},
		{"and so is a very long one", wordPieceFile, strings.Repeat("a", 101), []int32{2, 1, 3}},
		{"a special token as it is written", wordPieceFile, "do[SEP]do", []int32{2, 6, 3, 6, 3}},
		{"a long text is cut", wordPieceFile, strings.Repeat("do ", 20), []int32{2, 6, 6, 6, 6, 6, 6, 3}},
		{"nothing", wordPieceFile, " \n\x00", nil},
		{"the likeliest pieces", unigramFile, "door  do", []int32{0, 5, 6, 5, 1}},
		{"a run of unknown characters", unigramFile, "ж€r", []int32{0, 3, 2, 7, 1}},
	} {
		t.Run(c.name, func(t *testing.T) {
			tokenizer, err := LoadTokenizer([]byte(c.file))
			if err != nil {
				t.Fatal(err)
			}
			if got := tokenizer.Tokens(c.text, 8); !slices.Equal(got, c.want) {
				t.Errorf("got %v, want %v", got, c.want)
			}
		})
	}
}
