package postgres

import (
	"math"
	"strings"

	"github.com/cubbydb/cubby/internal/base/sqltext"
)

// node is a token, or an opening bracket with all up to its match.
type node struct {
	sqltext.Token
	inside []node
}

func parseNodes(text string) []node {
	nodes, _ := nest(sqltext.Head(text, sqltext.Postgres, math.MaxInt).Tokens)
	return nodes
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

// at is the node at i. Out of range, it is one that matches nothing.
func at(nodes []node, i int) node {
	if i < 0 || i >= len(nodes) {
		return node{Token: sqltext.Token{Kind: sqltext.String}}
	}
	return nodes[i]
}

func isNumber(token sqltext.Token) bool { return token.Kind == sqltext.Word && isDigit(token.Value[0]) }
