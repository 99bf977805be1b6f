package postgres

import (
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAllThatADefinitionKeepsCountsTowardsTheLimit(t *testing.T) {
	mebibyte := make([]byte, 1<<20)
	typed := &prepared{}
	typed.types.Store(&mebibyte)

	for name, large := range map[string]definition{
		"text":           {statement: &prepared{text: string(mebibyte)}},
		"types":          {statement: typed},
		"parameters":     {statement: &prepared{}, parameters: mebibyte},
		"result formats": {statement: &prepared{}, resultFormats: mebibyte},
	} {
		kept := newDefinitions()
		var refusal error
		for i := 0; refusal == nil && i <= 2*maxDefinedBytes/len(mebibyte); i++ {
			refusal = kept.define(strconv.Itoa(i), new(large), 0)
		}
		assert.ErrorContains(t, refusal, "at most 64 MiB", name)
	}
}
