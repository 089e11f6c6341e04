package changes

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/parse/headers"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/schema"
)

// ticketLists are the members in which trackers wrap a list of tickets.
var ticketLists = strings.Fields("changes issues value workitems items commits")

// readJSON reads tickets in a list, in a list within an object, or one after another as in JSON Lines.
func (l *List) readJSON(text []byte) error {
	l.Format = "JSON"
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	lineAt := plain.LineCounter(text)
	for {
		start := len(text) - len(bytes.TrimLeft(text[decoder.InputOffset():], " \t\r\n"))
		place := fmt.Sprint("line ", lineAt(start))
		var value any
		err := decoder.Decode(&value)
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return fmt.Errorf("%s: what starts there is not valid JSON: %w", place, err)
		}
		if err := l.addJSON(place, value); err != nil {
			return err
		}
	}
}

func (l *List) addJSON(place string, value any) error {
	if list, ok := value.([]any); ok {
		for i, item := range list {
			if err := l.addJSON(fmt.Sprint(place, ", record ", i+1), item); err != nil {
				return err
			}
		}
		return nil
	}
	object, ok := value.(map[string]any)
	if !ok {
		return fmt.Errorf("%s: must be an object, with text or a title", place)
	}
	if plain.Object(object).Get("specversion") != nil {
		if plain.Object(object).Text("type") != schema.ChangeRecorded {
			return nil
		}
		object = plain.Object(object).Object("data")
		l.areEvents = true
	}
	fields := fieldsOfTicket(object)
	c := ticket(func(name string) []string { return textsOf(fields[name]) }).change()
	for _, name := range ticketLists {
		if list, ok := fields[name].([]any); ok && c.Text == "" {
			return l.addJSON(place, list)
		}
	}
	return l.add(place, c)
}

// fieldsOfTicket returns an object's members by their headers.Key, with those that Jira, Azure DevOps and GitHub nest.
func fieldsOfTicket(o plain.Object) map[string]any {
	fields := map[string]any{}
	for _, members := range []plain.Object{o.Object("commit"), o.Object("fields"), o} {
		for _, name := range slices.Sorted(maps.Keys(members)) {
			fields[headers.Key(name)] = members[name]
		}
	}
	return fields
}

// textsOf returns a value's text, or that of each item of a list.
func textsOf(value any) (texts []string) {
	switch value := value.(type) {
	case string:
		return []string{value}
	case json.Number:
		return []string{value.String()}
	case []any:
		for _, item := range value {
			texts = append(texts, textsOf(item)...)
		}
	case map[string]any:
		// A named thing, such as a component or a file, or a node of Jira's rich text.
		for _, name := range []string{"name", "filename", "path", "text", "content"} {
			texts = append(texts, textsOf(value[name])...)
		}
		return []string{strings.Join(plain.NonEmpty(texts...), " ")}
	}
	return texts
}
