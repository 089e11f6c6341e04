package formats

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/winnow/winnow/internal/formats/cases"
	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/limit"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/formats/runs"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/support/parallel"
)

// wrapped is JSON or XML below a comment or a Markdown fence, which would else be split at its commas.
var wrapped = regexp.MustCompile("^(?:(?:```|//|#|/\\*)[^\\n]*\\n\\s*)+(?:(?:\\[\\s*)?\\{\\s*\"|<\\?xml)")

// jsonReader streams the records of a file: a list of them, a list within an
// object, or one after another as in JSON Lines.
type jsonReader struct {
	*document.Document
	decoder *json.Decoder
	window  *limit.Reader
	events  *eventLog
	// waiting has the events that are yet to be decoded, which all cores then do. waitingBytes is their size.
	waiting      []waitingEvent
	waitingBytes int
}

type waitingEvent struct {
	// after is how many records came before it.
	after   int
	members map[string]json.RawMessage
}

var (
	listKeys   = plain.Words("cases value workitems data items results result entities events")
	errLongOne = fmt.Errorf("one record is larger than the limit of %d MiB", 4*limit.RowBytes>>20)
)

func readJSON(doc *document.Document, r io.Reader) error {
	j := &jsonReader{Document: doc, window: &limit.Reader{From: r, Left: 4 * limit.RowBytes, Err: errLongOne}, events: newEventLog()}
	j.decoder = json.NewDecoder(j.window)
	for {
		err := j.value(0)
		if err != nil {
			err = cmp.Or(j.addEvents(), err)
		}
		var syntax *json.SyntaxError
		switch {
		case errors.Is(err, io.EOF) && doc.Format == "":
			return fmt.Errorf("%w: JSON with no TestRail case, Azure DevOps work item, runner's result or Winnow event", document.ErrUnknownFormat)
		case errors.Is(err, io.EOF):
			return j.events.fold(doc)
		case errors.As(err, &syntax) || errors.Is(err, io.ErrUnexpectedEOF):
			return fmt.Errorf("record %d: invalid JSON near byte %d: %w", doc.Rows+1, j.decoder.InputOffset(), err)
		case err != nil:
			return fmt.Errorf("record %d: %w", doc.Rows+1, err)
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
	if raw["specversion"] != nil {
		return j.event(raw)
	}
	var o plain.Object
	if err := json.Unmarshal(event.JSON(raw), &o); err != nil {
		return err
	}
	j.record(o, j.Rows-before, depth)
	return nil
}

func (j *jsonReader) event(members map[string]json.RawMessage) error {
	const batchBytes = 1 << 20
	j.Format = eventsFormat
	j.waiting = append(j.waiting, waitingEvent{j.Rows, members})
	j.Rows++
	for name, member := range members {
		j.waitingBytes += len(name) + len(member)
	}
	if j.waitingBytes < batchBytes {
		return nil
	}
	return j.addEvents()
}

// addEvents logs those that are waiting. After an error, Rows counts the records before the one at fault.
func (j *jsonReader) addEvents() error {
	waiting := j.waiting
	j.waiting = nil
	j.waitingBytes = 0
	decoded := make([]decodedEvent, len(waiting))
	parallel.For(len(waiting), func(i int) { decoded[i] = decodeEvent(event.JSON(waiting[i].members)) })
	for i := range decoded {
		if err := j.events.add(&decoded[i]); err != nil {
			j.Rows = waiting[i].after
			return err
		}
	}
	return nil
}

// listFollows looks past the colon for a list.
func (j *jsonReader) listFollows() bool {
	ahead := make([]byte, 32)
	n, _ := j.decoder.Buffered().Read(ahead)
	return bytes.HasPrefix(bytes.TrimLeft(ahead[:n], ": \t\r\n"), []byte("["))
}

// record reads an object. held is how many records its lists had.
func (j *jsonReader) record(o plain.Object, held, depth int) {
	place := "record " + strconv.Itoa(j.Rows+1)
	number := func(key string) int {
		n, _ := strconv.Atoi(o.Text(key)) // 0 if it has none
		return n
	}
	for name := range o {
		j.NoteMember(name)
	}
	switch {
	case held > 0:
		if o.Object("_links").Text("next")+o.Object("_links").Text("prev")+o.Text("nextLink")+o.Text("continuationToken") != "" &&
			o.Text("isLastBatch") != "true" || number("offset") > 0 || number("count") > held || number("total") > held {
			j.Warn(document.PartialListing)
		}
	case runs.IsAllureResult(o):
		j.Format = "Allure JSON"
		j.Rows++
		runs.Allure(j.Document, o, place)
	case o.Object("fields") != nil:
		j.Format, j.Rows = "Azure DevOps JSON", j.Rows+1
		cases.WorkItem(j.Document, o, place)
	case o.Get("title") != nil && (depth > 0 || o.Get("id") != nil || o.Get("steps") != nil): // a lone title may be any document's
		j.Format, j.Rows = "TestRail JSON", j.Rows+1
		cases.TestRailObject(j.Document, o, place)
	case depth > 0 && len(o) > 0:
		j.Warn("records of no known kind were not read", place)
	}
}
