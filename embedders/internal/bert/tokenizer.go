package bert

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
)

// Tokenizer turns text into the numbers of a model's tokens. It is safe for concurrent use.
type Tokenizer struct {
	splitter splitter
	// special are the tokens, such as [SEP], that are taken wherever they are written.
	special []specialToken
	// opening and closing stand around each text.
	opening, closing int32
}

// splitter is one way to cut text into tokens.
type splitter interface {
	// split appends those of a text. It may stop once there are most in all.
	split(tokens []int32, text string, most int) []int32
}

type specialToken struct {
	ID      int32  `json:"id"`
	Content string `json:"content"`
}

type tokenizerFile struct {
	Special    []specialToken `json:"added_tokens"`
	Normalizer struct {
		Charsmap []byte `json:"precompiled_charsmap"`
	} `json:"normalizer"`
	Model struct {
		Type  string          `json:"type"`
		Vocab json.RawMessage `json:"vocab"`
	} `json:"model"`
}

// LoadTokenizer reads a tokenizer.json: that of an uncased BERT, or of XLM-RoBERTa.
func LoadTokenizer(data []byte) (*Tokenizer, error) {
	var file tokenizerFile
	if err := json.Unmarshal(data, &file); err != nil {
		return nil, err
	}
	numbers := map[string]int32{}
	for _, token := range file.Special {
		if token.Content == "" {
			return nil, errors.New("a special token is empty")
		}
		numbers[token.Content] = token.ID
	}
	switch file.Model.Type {
	case "WordPiece":
		pieces, err := newWordPieces(file.Model.Vocab, numbers["[UNK]"])
		return &Tokenizer{splitter: pieces, special: file.Special, opening: numbers["[CLS]"], closing: numbers["[SEP]"]}, err
	case "Unigram":
		pieces, err := newUnigrams(file.Model.Vocab, file.Normalizer.Charsmap, numbers["<unk>"])
		return &Tokenizer{splitter: pieces, special: file.Special, opening: numbers["<s>"], closing: numbers["</s>"]}, err
	}
	return nil, fmt.Errorf("its model is %q, and not WordPiece or Unigram", file.Model.Type)
}

// Tokens returns at most so many of a text, with its opening and closing. It is nil for a text that has none of its own.
func (t *Tokenizer) Tokens(text string, most int) []int32 {
	tokens := []int32{t.opening}
	for text != "" && len(tokens) < most {
		at, special := t.nextSpecial(text)
		tokens = t.splitter.split(tokens, text[:at], most)
		if special.Content != "" {
			tokens = append(tokens, special.ID)
		}
		text = text[at+len(special.Content):]
	}
	if len(tokens) == 1 {
		return nil
	}
	return append(tokens[:min(len(tokens), most-1)], t.closing)
}

// nextSpecial returns the end of the text if it has none.
func (t *Tokenizer) nextSpecial(text string) (first int, found specialToken) {
	first = len(text)
	for _, token := range t.special {
		at := strings.Index(text, token.Content)
		if at >= 0 && at < first {
			first = at
			found = token
		}
	}
	return first, found
}
