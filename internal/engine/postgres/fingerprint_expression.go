package postgres

import (
	"math"
	"slices"
	"strings"

	"github.com/cubbydb/cubby/internal/base/sqltext"
)

// typeWords can follow the first word of a type's name.
var typeWords = []string{
	"varying", "precision", "with", "without", "time", "zone", "year", "month", "day", "hour", "minute", "second", "to",
}

// settled spells a definition so that it reads the same after the server has printed and parsed it again.
// That trip flattens a chain of ANDs or ORs, moves a cast from an array to its elements, and names a
// column of a subquery for its cast.
func settled(definition string) string {
	nodes, _ := nest(sqltext.Head(definition, sqltext.Postgres, math.MaxInt).Tokens)
	nodes = settle(nodes)
	// A dump spells the lack of an inherited default as NULL, which the server may keep with a cast.
	if bare := withoutCasts(nodes); len(bare) == 1 && bare[0].Is("null") {
		return ""
	}
	var text strings.Builder
	spell(&text, nodes)
	return text.String()
}

// node is a token, or an opening bracket with all up to its match.
type node struct {
	sqltext.Token
	inside []node
}

// nest reads up to a closing bracket, and gives the tokens after that.
func nest(tokens []sqltext.Token) (nodes []node, rest []sqltext.Token) {
	for len(tokens) > 0 {
		next := node{Token: tokens[0]}
		tokens = tokens[1:]
		if next.Is(")", "]") {
			break
		}
		if next.Is("(", "[") {
			next.inside, tokens = nest(tokens)
		}
		nodes = append(nodes, next)
	}
	return nodes, tokens
}

func spell(text *strings.Builder, nodes []node) {
	for _, n := range nodes {
		text.WriteByte(byte(n.Kind))
		text.WriteString(n.Value)
		if n.Is("(", "[") {
			spell(text, n.inside)
			text.WriteByte(')')
		}
	}
}

func settle(nodes []node) []node {
	var out []node
	for i := 0; i < len(nodes); i++ {
		n := nodes[i]
		n.inside = settle(n.inside)
		switch cast := castLength(nodes[i:]); {
		case cast > 0:
			if !endsInArray(out) {
				out = append(out, nodes[i:i+cast]...)
			}
			i += cast - 1
			if at(nodes, i+1).Is("as") {
				i += 2
			}
		case n.Is("as") && at(nodes, i+1).Value == "?column?":
			i++
		case n.Is("[") && at(nodes, i-1).Is("array"):
			n.inside = bareElements(n.inside)
			out = append(out, n)
		case n.Is("(") && (isOneValue(n.inside) || i == 0 && isChain(n.inside, at(nodes, 1))):
			out = append(out, n.inside...)
		default:
			out = append(out, n)
		}
	}
	return out
}

// at is the node at i. Out of range, it is one that matches nothing.
func at(nodes []node, i int) node {
	if i < 0 || i >= len(nodes) {
		return node{Token: sqltext.Token{Kind: sqltext.String}}
	}
	return nodes[i]
}

// castLength is how many nodes the cast at the start has, or zero.
func castLength(nodes []node) int {
	if !at(nodes, 0).Is(":") || !at(nodes, 1).Is(":") || len(nodes) < 3 {
		return 0
	}
	length := 3
	if at(nodes, length).Is(".") {
		length += 2
	}
	for at(nodes, length).Is(typeWords...) || at(nodes, length).Is("(", "[") {
		length++
	}
	return min(length, len(nodes))
}

func endsInArray(nodes []node) bool {
	return at(nodes, len(nodes)-2).Is("array") && at(nodes, len(nodes)-1).Is("[")
}

// isOneValue is true for an array, and for what is already in parentheses.
func isOneValue(nodes []node) bool {
	return len(nodes) == 2 && endsInArray(nodes) || len(nodes) == 1 && nodes[0].Is("(")
}

// isChain reports whether nodes are joined by the same AND or OR that follows them, as in (a AND b) AND c.
func isChain(nodes []node, next node) bool {
	has := func(word string) bool { return slices.ContainsFunc(nodes, func(n node) bool { return n.Is(word) }) }
	return next.Is("or") && has("or") || next.Is("and") && has("and") && !has("or")
}

// bareElements takes the casts and the parentheses off an array's elements.
func bareElements(nodes []node) []node {
	var out []node
	for _, n := range withoutCasts(nodes) {
		if n.Is("(") {
			out = append(out, bareElements(n.inside)...)
		} else {
			out = append(out, n)
		}
	}
	return out
}

func withoutCasts(nodes []node) []node {
	var out []node
	for i := 0; i < len(nodes); i++ {
		if cast := castLength(nodes[i:]); cast > 0 {
			i += cast - 1
		} else {
			out = append(out, nodes[i])
		}
	}
	return out
}
