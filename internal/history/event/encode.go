package event

import (
	"bytes"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	quickjson "github.com/go-json-experiment/json/v1"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// JSON is json.Marshal for Winnow's own types, which always encode. It leaves <, > and & as they are.
func JSON(value any) []byte {
	var b bytes.Buffer
	encoder := json.NewEncoder(&b)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		panic(fmt.Sprintf("encoding a %T: %v", value, err))
	}
	return b.Bytes()[:b.Len()-1]
}

// New returns an event of this moment.
func New(source, id, eventType string, data any) schema.Event {
	return schema.Event{
		SpecVersion: "1.0", ID: id, Source: source, Type: eventType,
		Time: time.Now().UTC().Format(time.RFC3339Nano), Data: JSON(data),
	}
}

// NewID returns an id that no other event has.
func NewID() string { return rand.Text() }

// Value reads the data of a checked event as a suite.Test, suite.Requirement, suite.Result, suite.ProductChange,
// schema.Configuration, schema.Release, schema.Approval, schema.Withdrawal, schema.Waiver, schema.Dismissal or schema.Cancellation.
// The other types have none.
func Value(eventType string, data []byte) (value any, err error) {
	switch eventType {
	case schema.TestUpserted:
		var t testData
		err = quickjson.Unmarshal(data, &t)
		value = t.value()
	case schema.RequirementUpserted:
		var r requirementData
		err = quickjson.Unmarshal(data, &r)
		value = r.value()
	case schema.ResultRecorded:
		var r resultData
		err = quickjson.Unmarshal(data, &r)
		value = r.value()
	case schema.ChangeRecorded:
		return as[suite.ProductChange](data)
	case schema.ProjectConfigured:
		var c configurationData
		err = quickjson.Unmarshal(data, &c)
		value = c.value()
	case schema.ReleaseRequested:
		return as[schema.Release](data)
	case schema.ReleaseApproved:
		return as[schema.Approval](data)
	case schema.ReleaseWithdrawn:
		return as[schema.Withdrawal](data)
	case schema.TestWaived:
		return as[schema.Waiver](data)
	case schema.FindingDismissed:
		return as[schema.Dismissal](data)
	case schema.ReleaseCancelled:
		return as[schema.Cancellation](data)
	}
	return value, err
}

func as[T any](data []byte) (any, error) {
	var value T
	err := json.Unmarshal(data, &value)
	// An earlier version took the event, and passed over a field that has since been given a type.
	if errors.As(err, new(*json.UnmarshalTypeError)) {
		return value, nil
	}
	return value, err
}

// SameValue reports whether two values that Value returned say the same.
func SameValue(a, b any) bool {
	normal := func(value any) []byte {
		if t, ok := value.(suite.Test); ok && len(t.Requirements) == 0 {
			t.Requirements = nil
			value = t
		}
		return JSON(value)
	}
	return bytes.Equal(normal(a), normal(b))
}
