package bert

import (
	"bytes"
	"encoding/binary"
	"errors"
	"strings"
	"unicode/utf8"
)

// charsmap is SentencePiece's table of characters that are written another way. It is
// a double-array trie (Aoe, 1989), whose leaves point to replacements that end in NUL.
type charsmap struct {
	trie         []byte
	replacements []byte
}

// readCharsmap takes the length of the trie, the trie and the replacements. With none at all, nothing is replaced.
func readCharsmap(data []byte) (charsmap, error) {
	const prefix = 4
	if len(data) == 0 {
		return charsmap{}, nil
	}
	if len(data) < prefix || int(binary.LittleEndian.Uint32(data)) > len(data)-prefix {
		return charsmap{}, errors.New("its table of characters is cut short")
	}
	end := prefix + binary.LittleEndian.Uint32(data)
	return charsmap{trie: data[prefix:end], replacements: data[end:]}, nil
}

// unit is a node of the trie.
type unit uint32

func (u unit) label() uint32  { return uint32(u) & (1<<31 | 0xFF) }
func (u unit) hasLeaf() bool  { return u>>8&1 == 1 }
func (u unit) value() int     { return int(u &^ (1 << 31)) }
func (u unit) offset() uint32 { return uint32(u >> 10 << (u & (1 << 9) >> 6)) }

func (c charsmap) unit(at uint32) unit {
	if int(at) >= len(c.trie)/4 {
		return 1 << 31 // which has no byte for its label
	}
	return unit(binary.LittleEndian.Uint32(c.trie[4*at:]))
}

// longest returns the replacement for the longest start of a text that has one, and the length of that start, or 0.
func (c charsmap) longest(text string) (replacement []byte, length int) {
	at := c.unit(0).offset()
	for i := range len(text) {
		at ^= uint32(text[i])
		node := c.unit(at)
		if node.label() != uint32(text[i]) || text[i] == 0 {
			break
		}
		at ^= node.offset()
		if node.hasLeaf() {
			rest := c.replacements[min(c.unit(at).value(), len(c.replacements)):]
			replacement, _, _ = bytes.Cut(rest, []byte{0})
			length = i + 1
		}
	}
	return replacement, length
}

func (c charsmap) normalize(text string) string {
	var out strings.Builder
	for text != "" {
		replacement, length := c.longest(text)
		if length == 0 {
			_, length = utf8.DecodeRuneInString(text)
			out.WriteString(text[:length])
		}
		out.Write(replacement)
		text = text[length:]
	}
	return out.String()
}
