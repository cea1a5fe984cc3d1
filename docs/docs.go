// Package docs holds the page of the manual that the program shows too, so that the two cannot differ.
package docs

import _ "embed" // for the page

// Expressions is expressions.md, from which `tailor help` takes its topics.
//
//go:embed expressions.md
var Expressions string
