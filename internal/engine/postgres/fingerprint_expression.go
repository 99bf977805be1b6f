package postgres

import (
	"slices"
	"strings"

	"github.com/cubbydb/cubby/internal/base/sqltext"
)

// typeWords can follow the first word of a type's name.
var typeWords = []string{
	"varying", "precision", "with", "without", "time", "zone", "year", "month", "day", "hour", "minute", "second", "to",
}

// madeUpNames are what the server calls a column that is only a number.
var madeUpNames = []string{"?column?", "int4", "numeric"}

// settled spells a definition so that it reads the same after the server has printed and parsed it again.
// That trip flattens a chain of ANDs or ORs, moves a cast from an array to its elements, makes one constant
// of a minus sign and a number, and names a column of a subquery for its cast.
func settled(definition string) string {
	nodes := settle(parseNodes(definition))
	// A dump spells the lack of an inherited default as NULL, which the server may keep with a cast.
	if bare := withoutCasts(nodes); len(bare) == 1 && bare[0].Is("null") {
		return ""
	}
	var text strings.Builder
	spell(&text, nodes)
	return text.String()
}

func settle(nodes []node) []node {
	var out []node
	for i := 0; i < len(nodes); i++ {
		n := nodes[i]
		n.inside = settle(n.inside)
		switch cast := castLength(nodes[i:]); {
		case isNegativeConstant(nodes[i:]):
			out = append(out, parseNodes(n.Value)...)
			i += castLength(nodes[i+1:])
		case cast > 0:
			if !endsInArray(out) {
				out = append(out, nodes[i:i+cast]...)
			}
			i += cast - 1
			if at(nodes, i+1).Is("as") {
				i += 2
			}
		case n.Is("as") && slices.Contains(madeUpNames, at(nodes, i+1).Value):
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

// isNegativeConstant recognises the way in which the server prints one: '-1'::integer.
func isNegativeConstant(nodes []node) bool {
	isNegative := nodes[0].Kind == sqltext.String && strings.HasPrefix(nodes[0].Value, "-")
	return isNegative && castLength(nodes[1:]) == len("::")+1 && nodes[3].Is("integer", "numeric")
}

// isOneValue is true for an array, a negative number, and what is already in parentheses.
func isOneValue(nodes []node) bool {
	if at(nodes, 0).Is("-") {
		return !slices.ContainsFunc(nodes[1:], func(n node) bool { return !n.Is(".") && !isNumber(n.Token) })
	}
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
