package jsonrow_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cubbydb/cubby/internal/base/jsonrow"
)

func TestValuesStayExact(t *testing.T) {
	for name, c := range map[string]struct {
		value   *string
		literal bool
		want    string
	}{
		"null":                 {value: nil, literal: true, want: `null`},
		"text":                 {value: new(`say "hi"`), want: `"say \"hi\""`},
		"digits in a text":     {value: new("42"), want: `"42"`},
		"number":               {value: new("-1.50"), literal: true, want: `-1.50`},
		"boolean":              {value: new("true"), literal: true, want: `true`},
		"longest exact number": {value: new("999999999999999"), literal: true, want: `999999999999999`},
		"number that rounds":   {value: new("9007199254740993"), literal: true, want: `"9007199254740993"`},
		"number outside JSON":  {value: new("NaN"), literal: true, want: `"NaN"`},
	} {
		var row jsonrow.Object
		row.Add("v", c.value, c.literal)
		assert.Equal(t, `{"v":`+c.want+`}`, string(row.JSON()), name)
	}
}

func TestColumnsKeepTheirOrderAndRepeatedNamesAreNumbered(t *testing.T) {
	var row jsonrow.Object
	assert.Equal(t, `{}`, string(row.JSON()))
	for _, name := range []string{"z", "a", "a_2", "a"} {
		row.Add(name, nil, false)
	}
	assert.Equal(t, `{"z":null,"a":null,"a_2":null,"a_3":null}`, string(row.JSON()))
}
