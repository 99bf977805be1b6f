//go:build ruleguard

// Package lintrules holds Cubby's own style rules. golangci-lint reads this file; nothing compiles it.
package lintrules

import "github.com/quasilyte/go-ruleguard/dsl"

// cmp.Or reads as if it stopped at the first error, but every argument has run by then.
func errorThroughCmpOr(m dsl.Matcher) {
	m.Match(`cmp.Or($*_)`, `cmp.Or[$_]($*_)`, `cmp.Or($_...)`, `cmp.Or[$_]($_...)`).
		Where(m["$$"].Type.Implements("error")).
		Report("check each error as it comes: cmp.Or is for defaults")
}

func chainOnSuccess(m dsl.Matcher) {
	m.Match(
		`if err == nil { $*_; err = $_; $*_ }`,
		`if err == nil { $*_; $_, err = $*_; $*_ }`,
		`if $_; err == nil { $*_; err = $_; $*_ }`,
		`if $_; err == nil { $*_; $_, err = $*_; $*_ }`,
	).Report("return early on an error, so that the happy path runs down the left margin")
}

func mapAsCondition(m dsl.Matcher) {
	m.Match(`map[bool]$_{$*_}[$_]`).Report("write an if")
}

func errorByItsText(m dsl.Matcher) {
	m.Match(`strings.$_($err.Error(), $_)`).
		Where(m["err"].Type.Implements("error") && m["$$"].Type.Is("bool")).
		Report("tell errors apart by their type or code")
}

func stateOutsideItsPackage(m dsl.Matcher) {
	m.Match(
		`$_.Hold.IsZero()`, `$_.AwaitsBackup`, `$_.Overgrown >= $_`, `$_.Overgrown > $_`,
		`$_.OwnerSuspended`, `$_.OwnerOverQuota`, `$_.OwnerOverQuotaShown`,
	).
		Where(!m.File().PkgPath.Matches(`/internal/(store|hosting/state)(_test)?$`)).
		Report("ask package state what a database's condition means")
}
