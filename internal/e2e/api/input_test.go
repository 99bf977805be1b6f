package api_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
)

func TestBadBodiesNameTheCauseAndLeaveNothing(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	key := user.NewKey(t, "")
	for body, cause := range map[string]string{
		``:                         "name is required",
		`{"name":null}`:            "name is required",
		`{"name":"-a"}`:            "start with a letter or digit",
		`{"name":"a b"}`:           "only letters",
		`{"name":"a\n"}`:           "only letters",
		`{"name":"caf\u00e9"}`:     "only letters",
		`{"name":"a\u0000"}`:       "only letters",
		`{"name":"a';DROP"}`:       "only letters",
		`{"name":7}`:               "name: expected a string",
		`{"name":"a","engine":[]}`: "engine: expected a string",
		`["a"]`:                    "JSON object",
		`{"name":"a"`:              "not valid JSON",
		`{"name":"a"} x`:           "not valid JSON",
		`name=a`:                   "not valid JSON",
		"{\"name\":\"\xe9\"}":      "UTF-8",

		`{"name":"` + strings.Repeat("a", 64) + `"}`: "63 characters",
	} {
		assert.Contains(t, key.Post(byKey+"/databases", body).WantCode(t, 400, "").Text("error"), cause, body)
	}
	for _, size := range []int{64 << 10, 8 << 20} {
		answer := key.Post(byKey+"/databases", `{"name":"a","pad":%q}`, strings.Repeat("x", size))
		assert.Contains(t, answer.WantCode(t, 413, "").Text("error"), "64 KiB")
	}
	key.With("Content-Encoding", "gzip").Post(byKey+"/databases", `{"name":"a"}`).WantCode(t, 415, "")

	assert.Zero(t, user.Usage(t).Int("data.slots.used"))
	longest := key.Post(byKey+"/databases", `{"name":%q}`, strings.Repeat("a", 63)).Want(t, 201)
	assert.Regexp(t, `_1$`, longest.Database().DBName)
}

func TestAPathThatOnlyLooksLikeAnUploadsHasTheUsualLimit(t *testing.T) {
	t.Parallel()
	form := cubby.NewUser(t).Cookie.With("Content-Type", "application/x-www-form-urlencoded")
	form.Post("/dashboard/database/packs/imports", "pad="+strings.Repeat("x", 64<<10)).Want(t, 413)
}

func TestBodiesAsPeopleSendThem(t *testing.T) {
	t.Parallel()
	user := cubby.NewUser(t)
	path := byCookie + "/keys/" + user.NewKey(t, "").ID
	form := user.Cookie.With("Content-Type", "application/x-www-form-urlencoded")
	for i, e := range []encoding.Encoding{
		unicode.UTF8,
		unicode.UTF8BOM,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		label := fmt.Sprint("café 🐻 ", i)
		body, err := e.NewEncoder().String(`{"label":"` + label + `","unknown":1}` + "\r\n")
		require.NoError(t, err)
		assert.Equal(t, label, form.Patch(path, body).Want(t, 200).Text("data.label"))
	}
}

func TestUnknownRoutesAnswerInKind(t *testing.T) {
	t.Parallel()
	anyone := cubby.Anonymous()
	for _, path := range []string{byKey, byKey + "/nope", byCookie + "/nope"} {
		assert.Equal(t, "false", anyone.Get(path).WantCode(t, 404, "NOT_FOUND").Text("ok"))
	}
	assert.Equal(t, "false", anyone.Put(byKey+"/databases", "").Want(t, 405).Text("ok"))
	assert.False(t, anyone.Get(access+"/nope").WantCode(t, 404, "NOT_FOUND").JSON("ok").Exists())
	assert.Contains(t, anyone.Get("/nope").Want(t, 404).Header.Get("Content-Type"), "text/html")
	anyone.With("Cookie", "other_app="+strings.Repeat("x", 12_000)).Get(access+"/version").Want(t, 200)
}
