package event

import (
	"encoding/json"
	"reflect"
	"testing"
)

func FuzzQuickDecodingAgreesWithTheStandard(f *testing.F) {
	for _, seed := range []string{
		`{"project":"p","id":"T1","title":"Door","steps":"Open\nShut","requirements":["R1"],"seconds":1.5}`,
		`{"ID":"T1","id":"T2","TITLE":"x","unknown":[1,{"a":null}]}`,
		`{"id":"\ud83d","title":"\u0000 \ud83d\ude00","steps":null}`,
		"{\"id\":\"T\xff\"}",
		`{"id":7}`,
		`{"id":"T1","seconds":1e999}`,
		`{"id":"T1"} trailing`,
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var got, want testData
		gotErr := decodeJSON(data, &got)
		wantErr := json.Unmarshal(data, &want)
		if (gotErr == nil) != (wantErr == nil) {
			t.Fatalf("error = %v, want %v", gotErr, wantErr)
		}
		if !reflect.DeepEqual(got, want) {
			t.Errorf("decoded %+v, want %+v", got, want)
		}
	})
}
