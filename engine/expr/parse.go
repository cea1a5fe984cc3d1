package expr

import (
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/tailor-engine/tailor/rational"
)

// The limits of one expression.
const (
	MaxLength  = 4 << 20 // bytes, without those of texts in quotes
	MaxNesting = 200
	// maxChain limits a run such as a+b+c+…, which nests to the left.
	maxChain = 100_000
)

// Parse reads one expression. The label, such as "tau=", precedes the text in
// error messages.
func Parse(label, text string) (*Node, error) {
	p := &parser{source: &source{label, text}}
	if len(text) > MaxLength && unquotedLength(text) > MaxLength {
		return nil, rational.Errorf(rational.ErrLimit,
			"%.40s… is %d bytes long: the limit is %d", label+text, len(text), MaxLength)
	}
	p.advance()
	n := p.relation()
	if p.err == nil && p.token != "" {
		p.unexpected("an operator")
	}
	if p.err != nil {
		return nil, p.err
	}
	return n, nil
}

// unquotedLength counts the bytes outside quotes. A text in them may be a whole file, and costs little to read.
func unquotedLength(text string) (n int) {
	for {
		before, _, found := strings.Cut(text, `"`)
		quoted, err := strconv.QuotedPrefix(text[len(before):])
		if !found || err != nil {
			return n + len(text)
		}
		n, text = n+len(before)+len(`""`), text[len(before)+len(quoted):]
	}
}

// IsIdentifier reports whether s can name a parameter or a symbol.
func IsIdentifier(s string) bool {
	first, _ := utf8.DecodeRuneInString(s)
	return startsName(first) && strings.IndexFunc(s, func(r rune) bool { return !continuesName(r) }) < 0
}

func startsName(r rune) bool    { return r == '_' || unicode.IsLetter(r) }
func continuesName(r rune) bool { return startsName(r) || isDigit(r) }
func isDigit(r rune) bool       { return '0' <= r && r <= '9' }

// A parser stops at its first error: from then on the token is "".
type parser struct {
	*source
	token     string // "" at the end
	from, to  int    // the token's place
	consumed  int    // the end of the token before
	depth     int
	operators int
	err       error
}

var (
	relations   = []string{"<=", ">=", "==", "~=", "<", ">"}
	longSymbols = []string{"<=", ">=", "==", "~=", "..", "**"}
)

func (p *parser) peek(offset int) rune {
	r, _ := utf8.DecodeRuneInString(p.text[min(p.to+offset, len(p.text)):])
	return r
}

func (p *parser) skip(in func(rune) bool) {
	for in(p.peek(0)) {
		p.to += utf8.RuneLen(p.peek(0))
	}
}

func (p *parser) advance() {
	if p.err != nil {
		return
	}
	p.consumed = p.to
	p.skip(unicode.IsSpace)
	p.from = p.to
	switch r := p.peek(0); {
	case isDigit(r) || r == '.' && isDigit(p.peek(1)):
		p.scanDecimal()
	case startsName(r):
		for p.skip(continuesName); p.peek(0) == '.' && startsName(p.peek(1)); p.skip(continuesName) {
			p.to++
		}
	case r == '"':
		quoted, _ := strconv.QuotedPrefix(p.text[p.to:])
		p.to += max(len(quoted), 1)
	case slices.Contains(longSymbols, p.text[p.to:min(p.to+2, len(p.text))]):
		p.to += 2
	default:
		_, size := utf8.DecodeRuneInString(p.text[p.to:])
		p.to += size
	}
	p.token = p.text[p.from:p.to]
}

func (p *parser) scanDecimal() {
	p.skip(isDigit)
	if p.peek(0) == '.' && p.peek(1) != '.' {
		p.to++
		p.skip(isDigit)
	}
	if e := p.peek(0); e == 'e' || e == 'E' {
		length := 1
		if sign := p.peek(1); sign == '+' || sign == '-' {
			length++
		}
		if isDigit(p.peek(length)) {
			p.to += length
			p.skip(isDigit)
		}
	}
}

func (p *parser) fail(err error) {
	if p.err == nil {
		p.err = (&Node{source: p.source, from: p.from, to: p.to}).Blame(err)
		p.token = ""
	}
}

// advice explains the tokens that people type by habit.
var advice = map[string]string{
	",":  "a comma cannot stand here: write decimals with a point, as in 1.5, and lists in brackets, as in [1, 5]",
	"**": "write powers with ^",
	"=":  "compare with ==, <= or >=",
	"!":  "write factorial(n) for n!; a claim compares with ==, <= or >=",
	"%":  "there are no percentages: write 0.05 for 5%",
	"−":  "this is a typographic minus: write -",
	"–":  "this is a dash: write -",
	"×":  "write products with *",
	"·":  "write products with *",
	"≤":  "write <=",
	"≥":  "write >=",
}

func (p *parser) unexpected(want string) {
	first, _ := utf8.DecodeRuneInString(p.token)
	switch text, known := advice[p.token]; {
	case known:
		p.fail(rational.Errorf(rational.ErrDomain, "%s", text))
	case p.token == "":
		p.fail(rational.Errorf(rational.ErrDomain, "the text ends where %s should follow", want))
	case want == "an operator" && (startsName(first) || first == '('):
		p.fail(rational.Errorf(rational.ErrDomain,
			"an operator is missing before %.40q: write products with *", p.token))
	default:
		p.fail(rational.Errorf(rational.ErrDomain, "found %.40q where %s should stand", p.token, want))
	}
}

func (p *parser) accept(tokens ...string) (string, bool) {
	token := p.token
	if !slices.Contains(tokens, token) {
		return "", false
	}
	p.advance()
	return token, true
}

// node returns a node that reaches from a place to the last token consumed.
func (p *parser) node(from int, kind Kind, word string, args ...*Node) *Node {
	return &Node{kind, word, args, p.source, from, max(from, p.consumed)}
}

func (p *parser) relation() *Node {
	from := p.from
	left := p.span()
	if op, ok := p.accept(relations...); ok {
		return p.node(from, Relation, op, left, p.span())
	}
	return left
}

func (p *parser) span() *Node {
	from := p.from
	args := []*Node{p.sum()}
	if _, ok := p.accept(".."); !ok {
		return args[0]
	}
	args = append(args, p.sum())
	if _, ok := p.accept(":"); ok {
		args = append(args, p.sum())
	}
	return p.node(from, Range, "..", args...)
}

func (p *parser) sum() *Node     { return p.chain(p.product, "+", "-") }
func (p *parser) product() *Node { return p.chain(p.signed, "*", "/") }

func (p *parser) chain(operand func() *Node, operators ...string) *Node {
	from := p.from
	left := operand()
	defer func(outer int) { p.operators = outer }(p.operators)
	for {
		op, ok := p.accept(operators...)
		if !ok {
			return left
		}
		p.operators++
		if p.operators > maxChain {
			p.fail(rational.Errorf(rational.ErrLimit, "too many operators in a row: the limit is %d", maxChain))
		}
		left = p.node(from, Binary, op, left, operand())
	}
}

func (p *parser) signed() *Node {
	p.depth++
	defer func() { p.depth-- }()
	if p.depth > MaxNesting {
		p.fail(rational.Errorf(rational.ErrLimit,
			"the expression is nested too deeply: the limit is %d levels", MaxNesting))
	}
	from := p.from
	if sign, ok := p.accept("+", "-"); ok {
		if sign == "+" {
			return p.signed()
		}
		return p.node(from, Negation, "-", p.signed())
	}
	base := p.atom()
	if _, ok := p.accept("^"); ok {
		return p.node(from, Binary, "^", base, p.signed())
	}
	return base
}

func (p *parser) atom() *Node {
	from, token := p.from, p.token
	switch first, _ := utf8.DecodeRuneInString(token); {
	case isDigit(first) || first == '.' && token != "." && token != "..":
		p.advance()
		return p.node(from, Literal, token)
	case startsName(first):
		p.advance()
		if p.token == "(" {
			return p.node(from, Call, token, p.items(")")...)
		}
		return p.node(from, Name, token)
	case first == '"' && len(token) > 1:
		p.advance()
		text, _ := strconv.Unquote(token)
		return p.node(from, Text, text)
	case token == "[":
		return p.node(from, List, "", p.items("]")...)
	case token == "{":
		return p.node(from, Set, "", p.items("}")...)
	case token == "(":
		p.advance()
		inner := p.sum()
		if _, ok := p.accept(")"); !ok {
			p.unexpected(`")"`)
		}
		return inner
	}
	p.unexpected("a number or a name")
	return p.node(from, Literal, "0")
}

// items reads from an opening bracket through its closing one.
func (p *parser) items(closing string) []*Node {
	p.advance()
	if _, ok := p.accept(closing); ok {
		return nil
	}
	item := p.span
	if closing == ")" {
		item = p.argument
	}
	for args := []*Node{item()}; ; args = append(args, item()) {
		if token, _ := p.accept(",", closing); token != "," {
			if token == "" {
				p.unexpected(`"," or "` + closing + `"`)
			}
			return args
		}
	}
}

// argument reads an argument of a call, which may have a name.
func (p *parser) argument() *Node {
	from := p.from
	first := p.span()
	if first.Kind != Name || first.from != from || p.token != "=" {
		return first
	}
	p.advance()
	return p.node(from, Named, first.Word, p.span())
}
