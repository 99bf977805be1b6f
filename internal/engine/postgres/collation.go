package postgres

import (
	"context"
	"regexp"
	"strings"

	"github.com/jackc/pgx/v5"
	"golang.org/x/text/language"

	"github.com/cubbydb/cubby/internal/base/fault"
)

// icuVersion is the first in which a database can have an ICU locale.
const icuVersion = 15

// icuOptions matches the -u- part of a locale, with each of ICU's options for sorting.
var icuOptions = regexp.MustCompile(`^u(-(` +
	`co-(big5han|compat|dict|emoji|eor|gb2312|phonebk|phonetic|pinyin|search|searchjl|standard|stroke|trad|unihan|zhuyin)|` +
	`k[bckn](-true|-false)?|ka-(noignore|shifted)|kf-(upper|lower|false)|ks-(level[1-4]|identic)|` +
	`kv-(space|punct|symbol|currency)|kr(-(space|punct|symbol|currency|digit|arab|cyrl|grek|hang|hani|hebr|kana|latn))+` +
	`))+$`)

// FindCollation implements engine.Collator. ICU takes any text for a locale, and quietly sorts by its root rules
// if it knows no better, so the server's consent would prove nothing.
func (e *Engine) FindCollation(ctx context.Context, name string) (string, error) {
	tag, ok := parseLocale(name)
	if !ok {
		return "", noSuchLocale()
	}
	base, _, _ := tag.Raw()
	var version int
	var hasICU, known bool
	err := e.asAdmin(ctx, func(conn *pgx.Conn) error {
		version = majorVersion(conn)
		return conn.QueryRow(ctx, `
			SELECT count(*) > 0, bool_or(collname = $1) IS TRUE FROM pg_collation
			WHERE collprovider = 'i' AND collnamespace = 'pg_catalog'::regnamespace`, base.String()+"-x-icu").Scan(&hasICU, &known)
	})
	switch {
	case err != nil:
		return "", e.failure("look for a locale", err)
	case version < icuVersion || !hasICU:
		return "", fault.Field("collation",
			"This server cannot give a database a collation: that takes PostgreSQL 15 or later, with ICU.")
	case !known:
		return "", noSuchLocale()
	}
	return tag.String(), nil
}

// parseLocale also takes de_DE, and de-DE-x-icu, which is what COLLATE calls it.
func parseLocale(name string) (language.Tag, bool) {
	tag, err := language.Raw.Parse(strings.TrimSuffix(name, "-x-icu"))
	if err != nil {
		return tag, false
	}
	for _, extension := range tag.Extensions() {
		if !icuOptions.MatchString(extension.String()) {
			return tag, false
		}
	}
	return tag, true
}

func noSuchLocale() error {
	return fault.Field("collation",
		"On PostgreSQL a collation is an ICU locale that the server knows, such as en-US, sv or de-u-co-phonebk. "+
			"Leave it out for the server's own.")
}
