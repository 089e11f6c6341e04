package event

import (
	"encoding/json"
	"reflect"

	quickjson "github.com/go-json-experiment/json/v1"
)

// decodeJSON is json.Unmarshal into a pointer to a zero value. It tries the next version of that package first, which reads
// the same and is several times as quick on long text. The errors are those of this version, since users are shown them.
func decodeJSON(data []byte, into any) error {
	if quickjson.Unmarshal(data, into) == nil {
		return nil
	}
	reflect.ValueOf(into).Elem().SetZero()
	return json.Unmarshal(data, into)
}
