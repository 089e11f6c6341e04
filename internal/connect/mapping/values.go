package mapping

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"
	"unicode/utf8"

	"cel.dev/cel-go/common/types"
	"cel.dev/cel-go/common/types/ref"
	"cel.dev/cel-go/common/types/traits"

	"github.com/winnow/winnow/internal/history/event"
)

// readJSON returns a key or a value as expressions see it. A tombstone is nil.
func readJSON(framed []byte, contentType string) (value any, err error) {
	if len(framed) == 0 {
		return value, nil
	}
	data, err := event.Unframe(framed, contentType)
	switch {
	case err != nil:
		return nil, err
	case len(data) > event.MaxBytes || event.TooDeep(data, event.MaxDepth):
		return nil, fmt.Errorf("it is %w: the limits are %d bytes and %d levels of nesting", event.ErrTooLarge, event.MaxBytes, event.MaxDepth)
	case !utf8.Valid(data):
		return nil, errors.New("it is not JSON in UTF-8; Avro and Protobuf are not read")
	}
	if err := json.Unmarshal(data, new(json.RawMessage)); err != nil {
		return nil, fmt.Errorf("it is not JSON: %w", err)
	}
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	err = decoder.Decode(&value)
	return simplified(value), err
}

// readKey reads JSON, or else text. Such as 1.10 is text, since as a number it would be another key.
func readKey(framed []byte) any {
	key, err := readJSON(framed, "")
	if _, isInexact := key.(float64); err != nil || isInexact {
		return strings.ToValidUTF8(string(framed), "\uFFFD")
	}
	return key
}

// simplified makes whole numbers integers, and leaves out the members that are null, so that has() tells of both.
func simplified(value any) any {
	switch value := value.(type) {
	case json.Number:
		if whole, err := value.Int64(); err == nil {
			return whole
		}
		number, _ := value.Float64() // infinite if it is too large
		return number
	case []any:
		for i := range value {
			value[i] = simplified(value[i])
		}
	case map[string]any:
		for name, member := range value {
			if member == nil {
				delete(value, name)
			} else {
				value[name] = simplified(member)
			}
		}
	}
	return value
}

// plainValue returns a value of CEL as JSON would hold it.
func plainValue(value ref.Val) (result any, err error) {
	switch value := value.(type) {
	case types.Null:
	case *types.Optional:
		if value.HasValue() {
			return plainValue(value.GetValue())
		}
	case types.String, types.Int, types.Uint, types.Bool:
		result = value.Value()
	case types.Double:
		if math.IsNaN(float64(value)) || math.IsInf(float64(value), 0) {
			return nil, fmt.Errorf("%v is no number that an event can have", value)
		}
		result = value.Value()
	case types.Timestamp:
		result = value.UTC().Format(time.RFC3339Nano)
	case types.Duration:
		result = value.Seconds()
	case traits.Mapper:
		return plainMap(value)
	case traits.Lister:
		return plainList(value)
	default:
		err = fmt.Errorf("an event can have no value of the type %s", value.Type().TypeName())
	}
	return result, err
}

func plainList(list traits.Lister) ([]any, error) {
	all := []any{}
	for items := list.Iterator(); items.HasNext() == types.True; {
		item, err := plainValue(items.Next())
		if err != nil {
			return nil, err
		}
		all = append(all, item)
	}
	return all, nil
}

func plainMap(members traits.Mapper) (map[string]any, error) {
	all := map[string]any{}
	for names := members.Iterator(); names.HasNext() == types.True; {
		name := names.Next()
		member, err := plainValue(members.Get(name))
		if err != nil {
			return nil, err
		}
		all[fmt.Sprint(name.Value())] = member
	}
	return all, nil
}
