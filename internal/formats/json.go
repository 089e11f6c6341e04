package formats

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/winnow/winnow/internal/formats/limit"
	"github.com/winnow/winnow/internal/history/event"
)

var looksLikeJSON = regexp.MustCompile(`^(\{\s*["}]|\[\s*[\[{\]]|\[\s*$|\{\s*$)`)

// wrapped is JSON or XML below a comment or a Markdown fence, which would else be split at its commas.
var wrapped = regexp.MustCompile("^(?:(?:```|//|#|/\\*)[^\\n]*\\n\\s*)+(?:(?:\\[\\s*)?\\{\\s*\"|<\\?xml)")

// Object is a JSON object whose keys are found in any letter case.
type Object map[string]any

func (o Object) get(key string) any {
	if value, ok := o[key]; ok {
		return value
	}
	for _, k := range slices.Sorted(maps.Keys(o)) {
		if strings.EqualFold(k, key) {
			return o[k]
		}
	}
	return nil
}

func (o Object) text(key string) string {
	switch value := o.get(key).(type) {
	case string:
		return trim(value)
	case float64:
		return strconv.FormatFloat(value, 'f', -1, 64)
	case bool:
		return strconv.FormatBool(value)
	}
	return ""
}

func (o Object) object(key string) Object {
	value, _ := o.get(key).(map[string]any)
	return value
}

func (o Object) objects(key string) (objects []Object) {
	list, _ := o.get(key).([]any)
	for _, item := range list {
		if object, ok := item.(map[string]any); ok {
			objects = append(objects, object)
		}
	}
	return objects
}

// jsonReader streams the records of a file: a list of them, a list within an
// object, or one after another as in JSON Lines.
type jsonReader struct {
	*source
	decoder *json.Decoder
	window  *limit.Reader
	events  *eventLog
}

var (
	listKeys   = words("cases value workitems data items results result entities events")
	errLongOne = fmt.Errorf("one record is larger than the limit of %d MiB", 4*limit.RowBytes>>20)
)

func (s *source) readJSON(r io.Reader) error {
	j := &jsonReader{source: s, window: &limit.Reader{From: r, Left: 4 * limit.RowBytes, Err: errLongOne}, events: newEventLog()}
	j.decoder = json.NewDecoder(j.window)
	for {
		err := j.value(0)
		var syntax *json.SyntaxError
		switch {
		case errors.Is(err, io.EOF) && s.Format == "":
			return fmt.Errorf("%w: JSON with no TestRail case, Azure DevOps work item, runner's result or Winnow event", errUnknown)
		case errors.Is(err, io.EOF):
			return j.events.fold(s)
		case errors.As(err, &syntax) || errors.Is(err, io.ErrUnexpectedEOF):
			return fmt.Errorf("record %d: invalid JSON near byte %d: %w", s.Rows+1, j.decoder.InputOffset(), err)
		case err != nil:
			return fmt.Errorf("record %d: %w", s.Rows+1, err)
		}
	}
}

// value reads one list or object. Only at the top may the input end.
func (j *jsonReader) value(depth int) error {
	j.window.Left = 4 * limit.RowBytes
	token, err := j.decoder.Token()
	switch {
	case err != nil:
		return err
	case depth > limit.Depth:
		return limit.ErrDeep
	case token == json.Delim('['):
		for err == nil && j.decoder.More() {
			err = j.value(depth + 1)
		}
	case token == json.Delim('{'):
		err = j.object(depth)
	default:
		return nil
	}
	if err == nil {
		_, err = j.decoder.Token()
	}
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

// object reads the members of a record, or of a page whose list holds the records.
func (j *jsonReader) object(depth int) error {
	raw, before := map[string]json.RawMessage{}, j.Rows
	for j.decoder.More() {
		token, err := j.decoder.Token()
		if err != nil {
			return err
		}
		name, _ := token.(string)
		if key := strings.ToLower(name); listKeys[key] && (key != "data" || j.listFollows()) {
			if err := j.value(depth + 1); err != nil {
				return err
			}
			continue
		}
		var member json.RawMessage
		if err := j.decoder.Decode(&member); err != nil {
			return err
		}
		if raw[name] = member; event.TooDeep(member, limit.Depth) {
			return limit.ErrDeep
		}
	}
	whole := event.JSON(raw)
	if raw["specversion"] != nil {
		j.Format = eventsFormat
		if err := j.events.add(whole); err != nil {
			return err
		}
		j.Rows++
		return nil
	}
	var o Object
	if err := json.Unmarshal(whole, &o); err != nil {
		return err
	}
	j.record(o, j.Rows-before, depth)
	return nil
}

// listFollows looks past the colon for a list.
func (j *jsonReader) listFollows() bool {
	ahead := make([]byte, 32)
	n, _ := j.decoder.Buffered().Read(ahead)
	return bytes.HasPrefix(bytes.TrimLeft(ahead[:n], ": \t\r\n"), []byte("["))
}

// record reads an object. held is how many records its lists had.
func (j *jsonReader) record(o Object, held, depth int) {
	place := "record " + strconv.Itoa(j.Rows+1)
	number := func(key string) int {
		n, _ := strconv.Atoi(o.text(key)) // 0 if it has none
		return n
	}
	for name := range o {
		j.noteMember(name)
	}
	switch {
	case held > 0:
		if o.object("_links").text("next")+o.object("_links").text("prev")+o.text("nextLink")+o.text("continuationToken") != "" &&
			o.text("isLastBatch") != "true" || number("offset") > 0 || number("count") > held || number("total") > held {
			j.warn(partial)
		}
	case isAllureResult(o):
		j.Format = "Allure JSON"
		j.Rows++
		j.allure(o, place)
	case o.object("fields") != nil:
		j.Format, j.Rows = "Azure DevOps JSON", j.Rows+1
		j.workItem(o, place)
	case o.get("title") != nil && (depth > 0 || o.get("id") != nil || o.get("steps") != nil): // a lone title may be any document's
		j.Format, j.Rows = "TestRail JSON", j.Rows+1
		j.testRailObject(o, place)
	case depth > 0 && len(o) > 0:
		j.warn("records of no known kind were not read", place)
	}
}
